//! The terms for one list of conditions, gathered form by form.

use super::forms::{EXAMPLE_NAMESPACE, Form, letters};
use super::strings::{Language, Strings};
use super::values::{self, Range};
use crate::rdf::xsd::is_well_formed;
use crate::rdf::{Dictionary, Text, tagged_literal};
use crate::schema::{LINE_BREAKS, Test};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many more texts are tried than terms are wanted, since some turn out ill-formed or taken.
const SPARE_TEXTS: usize = 8;
/// The longest text that is made by padding a sample, without any automaton.
const MAX_PADDED_LENGTH: usize = 1 << 20;
/// The same for a number, which takes longer to compare.
const MAX_PADDED_DIGITS: usize = 1000;
/// The language tags that are tried before any is made up.
const COMMON_TAGS: [&str; 6] = ["en", "de", "fr", "nl", "es", "it"];

/// A test by its place among the pool's, and whether a term is to pass it.
pub type Condition = (usize, bool);

/// Some terms that meet a list of conditions.
#[derive(Clone, Debug, Default)]
pub struct Supply {
    pub terms: Vec<String>,
    /// Whether it is proved that no other term does, apart from the constants.
    pub is_all: bool,
}

/// A source of terms for the tests of one search.
pub struct Pool<'a> {
    tests: &'a IndexSet<Test>,
    /// The constants of the search. It places those itself, so the pool never gives one.
    constants: FxHashSet<&'a str>,
    /// All terms of the schemas. A made-up IRI is none of them.
    mentioned: &'a Dictionary,
    uses_rdf_12: bool,
    /// The most terms that any graph of the search can take.
    wanted: usize,
    known_strings: FxHashMap<Language, Strings>,
}

/// A list of conditions, sorted by what they look at.
struct Wishes<'a> {
    all: Vec<(&'a Test, bool)>,
    datatype: Option<&'a str>,
    ranges: Vec<Range<'a>>,
    /// What is asked of the text. A pattern that no automaton decides is left out.
    language: Language,
    /// Of those, the patterns that an automaton decides on most texts. They serve for guesses.
    hints: Vec<(String, bool)>,
}

impl Wishes<'_> {
    fn language_ranges(&self) -> impl Iterator<Item = &str> {
        let lists = self.all.iter().filter_map(|(test, _)| match test {
            Test::LanguageIn(ranges) => Some(ranges),
            _ => None,
        });
        lists.flatten().map(String::as_str)
    }

    /// Whether a term meets those of the conditions whose tests `applies` accepts.
    fn are_met(&self, term: &str, applies: impl Fn(&Test) -> bool) -> bool {
        let mut conditions = self.all.iter().filter(|(test, _)| applies(test));
        conditions.all(|(test, wanted)| test.passes(Text(term)) == Some(*wanted))
    }
}

impl<'a> Pool<'a> {
    pub fn new(
        tests: &'a IndexSet<Test>,
        constants: FxHashSet<&'a str>,
        mentioned: &'a Dictionary,
        uses_rdf_12: bool,
        wanted: usize,
    ) -> Pool<'a> {
        Pool {
            tests,
            constants,
            mentioned,
            uses_rdf_12,
            wanted,
            known_strings: FxHashMap::default(),
        }
    }

    /// Returns terms that meet the conditions, the most readable first.
    ///
    /// With `varied`, there are some of every form and near every limit and constant, for a node that
    /// must also compare in some way with others.
    pub fn supply(&mut self, conditions: &[Condition], varied: bool) -> Supply {
        let wishes = self.wishes(conditions);
        let mut terms = IndexSet::new();
        let mut is_all = true;
        let mut forms = Form::all(wishes.datatype, self.uses_rdf_12);
        // A pattern is most likely meant for a string, though an IRI could match it too.
        if !wishes.language.patterns.is_empty() {
            forms.sort_by_key(|form| form.xsd_name() != Some("string"));
        }
        for form in forms {
            if terms.len() >= self.wanted && !varied {
                break;
            }
            if may_fit(&form, &wishes) {
                let part = self.supply_of(&form, &wishes, varied);
                is_all &= part.is_all;
                terms.extend(part.terms);
            }
        }
        Supply {
            is_all: is_all && terms.len() < self.wanted,
            terms: terms.into_iter().collect(),
        }
    }

    fn wishes(&self, conditions: &[Condition]) -> Wishes<'a> {
        let tests = self.tests;
        let mut wishes = Wishes {
            all: Vec::new(),
            datatype: None,
            ranges: Vec::new(),
            hints: Vec::new(),
            language: Language {
                patterns: Vec::new(),
                min_length: 0,
                max_length: usize::MAX,
            },
        };
        let language = &mut wishes.language;
        for &(test, wanted) in conditions {
            wishes.all.push((&tests[test], wanted));
            match &tests[test] {
                Test::Datatype(datatype) if wanted => wishes.datatype = Some(datatype),
                Test::Range(bound, limit) => wishes.ranges.push((*bound, limit, wanted)),
                &Test::MinLength(n) if wanted => language.min_length = language.min_length.max(n),
                &Test::MinLength(n) => language.max_length = language.max_length.min(n - 1),
                Test::Pattern(pattern) => match pattern.as_regular() {
                    Some((regular, true)) => language.patterns.push((regular.into(), wanted)),
                    Some((regular, false)) => wishes.hints.push((regular.into(), wanted)),
                    None => {}
                },
                Test::SingleLine => {
                    let line_break = format!("[{}]", String::from_iter(LINE_BREAKS));
                    language.patterns.push((line_break, !wanted));
                }
                _ => {}
            }
        }
        wishes
    }

    /// Tries ordinary texts and those near the limits first, and automata only if these fall short.
    fn supply_of(&mut self, form: &Form, wishes: &Wishes<'a>, varied: bool) -> Supply {
        let nothing = Supply {
            terms: Vec::new(),
            is_all: true,
        };
        let variants = self.variants(form, wishes);
        if variants.is_empty() {
            return Supply {
                terms: Vec::new(),
                is_all: wishes.language_ranges().all(|it| it == "*" || is_tag(it)),
            };
        }
        let mut texts = self.likely_texts(form, wishes, varied);
        let terms = self.fitting(form, &texts, &variants, wishes, varied);
        if terms.len() >= self.wanted || !form.has_text() {
            return Supply {
                terms,
                is_all: false,
            };
        }
        if ranges_rule_out(form, &texts, wishes) || self.strings(&wishes.language, &[]).is_empty() {
            return nothing;
        }
        let mut patterns = form.patterns();
        let of_form = self.strings(&wishes.language, &patterns);
        if !wishes.hints.is_empty() {
            let mut hinted = wishes.language.clone();
            hinted.patterns.extend(wishes.hints.clone());
            texts.extend(self.strings(&hinted, &patterns).found);
        }
        if *form == Form::Iri {
            patterns.push(format!("^{}[a-z]", regex::escape(EXAMPLE_NAMESPACE)));
            texts.extend(self.strings(&wishes.language, &patterns).found);
        }
        let has_variants = matches!(form, Form::Tagged { .. } | Form::Unknown);
        let is_all = of_form.is_all && (of_form.found.is_empty() || !has_variants);
        texts.extend(of_form.found);
        Supply {
            terms: self.fitting(form, &texts, &variants, wishes, varied),
            is_all,
        }
    }

    /// The strings of a language that match some further patterns.
    fn strings(&mut self, language: &Language, further: &[String]) -> Strings {
        let mut language = language.clone();
        (language.patterns).extend(further.iter().map(|it| (it.clone(), true)));
        let wanted = self.wanted + SPARE_TEXTS;
        let known = self.known_strings.entry(language);
        known.or_insert_with_key(|it| it.strings(wanted)).clone()
    }

    fn likely_texts(&self, form: &Form, wishes: &Wishes<'a>, varied: bool) -> Vec<String> {
        let count = self.wanted + SPARE_TEXTS;
        let is_unheard_of = |text: &String| {
            let is_resource = matches!(form, Form::Iri | Form::Blank);
            !is_resource || self.mentioned.find(&form.term(text, "")).is_none()
        };
        let samples = (0..).map(|number| form.sample(number));
        let samples: Vec<String> = samples.filter(is_unheard_of).take(count).collect();
        let mut texts = Vec::new();
        if let Some(name) = form.xsd_name() {
            let own_limits = wishes.ranges.iter().map(|&(_, limit, _)| limit);
            texts = self.near(form, name, own_limits.collect());
        }
        texts.extend(samples.iter().cloned());
        if let Some(name) = form.xsd_name().filter(|_| varied) {
            let limits = self.tests.iter().filter_map(|test| match test {
                Test::Range(_, limit) => Some(limit.as_str()),
                _ => None,
            });
            let mut landmarks: Vec<&str> = limits.chain(self.constants.iter().copied()).collect();
            landmarks.sort_unstable();
            texts.extend(self.near(form, name, landmarks));
        }
        let min_length = wishes.language.min_length.min(MAX_PADDED_LENGTH);
        if form.xsd_name().is_some_and(values::is_numeric) {
            let min_length = min_length.min(MAX_PADDED_DIGITS);
            let padded = values::with_leading_zeros(&texts[..count], min_length, self.wanted);
            texts.extend(padded);
        } else if min_length > 0 {
            let padding = |text: &str| "a".repeat(min_length.saturating_sub(text.len()));
            texts.extend(samples.iter().map(|it| format!("{it}{}", padding(it))));
        }
        texts
    }

    fn near(&self, form: &Form, name: &str, landmarks: Vec<&str>) -> Vec<String> {
        let sample = form.term(&form.sample(0), "");
        let landmarks = landmarks.into_iter().map(Text);
        let comparable = landmarks.filter(|&it| values::are_comparable(Text(&sample), it));
        let limits: Vec<Text<'_>> = comparable.collect();
        if limits.is_empty() {
            return Vec::new();
        }
        values::near(name, &limits, self.wanted + 1)
    }

    /// The language tags or made-up datatypes to try. Other forms have one variant, which is empty.
    ///
    /// If the ranges are tags themselves and any tag fits, one of these does: a range with a private
    /// subtag lies in just the ranges that every tag in that range does.
    fn variants(&self, form: &Form, wishes: &Wishes<'a>) -> Vec<String> {
        let numbers = 0..self.wanted + SPARE_TEXTS;
        match form {
            Form::Tagged { .. } => {}
            Form::Unknown => return numbers.map(letters).collect(),
            _ => return vec![String::new()],
        }
        let mut tags: Vec<String> = wishes.language_ranges().map(String::from).collect();
        tags.extend(COMMON_TAGS.map(String::from));
        let stems: Vec<String> = tags.iter().map(|tag| format!("{tag}-x-")).collect();
        for stem in stems.iter().map(String::as_str).chain(["x-"]) {
            tags.extend(numbers.clone().map(|it| format!("{stem}{}", letters(it))));
        }
        let is_about_tags = |test: &Test| matches!(test, Test::LanguageIn(_));
        tags.retain(|tag| is_tag(tag) && wishes.are_met(&form.term("", tag), is_about_tags));
        tags.truncate(self.wanted);
        tags
    }

    /// The terms with these texts and variants that are well-formed and meet all conditions.
    fn fitting(
        &self,
        form: &Form,
        texts: &[String],
        variants: &[String],
        wishes: &Wishes<'a>,
        varied: bool,
    ) -> Vec<String> {
        let is_valid = |text: &&String| match form {
            Form::Iri => oxiri::Iri::parse(text.as_str()).is_ok(),
            Form::Typed(datatype) => is_well_formed(text, datatype),
            _ => true,
        };
        let mut terms = IndexSet::new();
        for variant in variants {
            let candidates = texts.iter().filter(is_valid);
            for term in candidates.map(|text| form.term(text, variant)) {
                if terms.len() >= self.wanted && !varied {
                    return terms.into_iter().collect();
                }
                if !self.constants.contains(term.as_str()) && wishes.are_met(&term, |_| true) {
                    terms.insert(term);
                }
            }
        }
        terms.into_iter().collect()
    }
}

fn is_tag(text: &str) -> bool {
    tagged_literal("", text, None).is_ok()
}

/// Whether a form passes the tests that treat all its terms alike, as the conditions want it to.
fn may_fit(form: &Form, wishes: &Wishes<'_>) -> bool {
    let sample = form.term(&form.sample(0), "en");
    let is_alike = |test: &Test| match test {
        Test::NodeKind(_) | Test::Datatype(_) => true,
        Test::LanguageIn(_) => !matches!(form, Form::Tagged { .. }),
        Test::Range(_, limit) => !values::are_comparable(Text(&sample), Text(limit)),
        Test::SingleLine => !Text(&sample).is_literal(),
        Test::MinLength(_) | Test::MaxLength(_) | Test::Pattern(_) => !form.has_text(),
    };
    wishes.are_met(&sample, is_alike)
}

/// Whether the ranges alone leave no term of a form. `texts` has those near their limits.
fn ranges_rule_out(form: &Form, texts: &[String], wishes: &Wishes<'_>) -> bool {
    let (Form::Typed(datatype), Some(name)) = (form, form.xsd_name()) else {
        return false;
    };
    if values::is_numeric(name) {
        let is_range = |test: &Test| matches!(test, Test::Range(..));
        let mut valid = texts.iter().filter(|it| is_well_formed(it, datatype));
        return !valid.any(|text| wishes.are_met(&form.term(text, ""), is_range));
    }
    let sample = form.term(&form.sample(0), "");
    let mut ranges = wishes.ranges.clone();
    ranges.retain(|&(_, limit, _)| values::are_comparable(Text(&sample), Text(limit)));
    values::contradict(&ranges, form.is_totally_ordered())
}
