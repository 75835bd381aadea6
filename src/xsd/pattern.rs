//! A compiled `sh:pattern`. Matching takes linear time unless the pattern has back-references.

use super::translate::translate;
use crate::limits::{PATTERN_BYTES, PATTERN_STEPS};
use std::hash::{Hash, Hasher};

#[derive(Debug)]
enum Engine {
    Automaton(regex::Regex),
    Backtracking(fancy_regex::Regex),
}

#[derive(Debug)]
pub struct Pattern {
    pub source: String,
    pub flags: String,
    /// The pattern for a store whose engine may not be XPath's. It needs the `i` flag and no other.
    pub portable: Option<String>,
    engine: Engine,
}

impl Pattern {
    /// The error says what is wrong with the pattern.
    pub fn new(source: &str, flags: &str) -> Result<Pattern, String> {
        let translation = translate(source, flags)?;
        let engine = if translation.has_back_references {
            let mut builder = fancy_regex::RegexBuilder::new(&translation.rust);
            let built = builder.backtrack_limit(PATTERN_STEPS).delegate_size_limit(PATTERN_BYTES).build();
            Engine::Backtracking(built.map_err(|cause| cause.to_string())?)
        } else {
            let built = regex::RegexBuilder::new(&translation.rust)
                .size_limit(PATTERN_BYTES)
                .nest_limit(1000)
                .build();
            Engine::Automaton(built.map_err(|cause| {
                match cause {
                    regex::Error::CompiledTooBig(_) => {
                        format!("it compiles past the limit of {} MB", PATTERN_BYTES >> 20)
                    }
                    cause => cause
                        .to_string()
                        .lines()
                        .last()
                        .unwrap_or_default()
                        .trim_start_matches("error: ")
                        .to_owned(),
                }
            })?)
        };
        Ok(Pattern { source: source.into(), flags: flags.into(), portable: translation.portable, engine })
    }

    /// `None` if the match takes more steps than the limit.
    pub fn is_match(&self, text: &str) -> Option<bool> {
        match &self.engine {
            Engine::Automaton(regex) => Some(regex.is_match(text)),
            Engine::Backtracking(regex) => regex.is_match(text).ok(),
        }
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Pattern) -> bool {
        (&self.source, &self.flags) == (&other.source, &other.flags)
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.source, &self.flags).hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    /// regexml implements XPath's patterns directly.
    #[test]
    fn agrees_with_an_xpath_engine() {
        let patterns = [
            r"^[a-z-[aeiou]]+$",
            r"^\w+$",
            r"^\W$",
            r"\s",
            r"^\S+$",
            r"^.$",
            r"^\i\c*$",
            r"^\p{IsBasicLatin}+$",
            r"^\P{IsBasicLatin}",
            r"^(a|b)\1$",
            r"^\p{Lu}",
            r"^[^\d\s]{2,3}$",
            r"^[a&&b~]+$",
            r"^[+-]?\d$",
            r"a b",
            r"^b$",
            r"^[\-a]$",
            r"^(?:ab)*?$",
            r"^[^a-c-[x]]$",
            r"\$\^",
            r"^[ab\W]+$",
            r"<a#>",
        ];
        let texts = [
            "", "a", "b", "aa", "ab", "a b", "xyz", "x", "_", "$^", "é", "É", "\r", "\n", "\u{A0}", "a\nb",
            "b\n", "٣", "-3", "a:b", "&~", "-", "AA", "<a#>", "+",
        ];
        for source in patterns {
            for flags in ["", "s", "m", "x", "q"] {
                let ours = Pattern::new(source, flags).unwrap();
                let portable = ours.portable.as_ref().map(|text| regex::Regex::new(text).unwrap());
                let theirs = regexml::Regex::xpath(source, flags).unwrap();
                for text in texts {
                    let expected = theirs.is_match(text);
                    assert_eq!(ours.is_match(text), Some(expected), "{source} /{flags} on {text:?}");
                    assert!(
                        portable.as_ref().is_none_or(|regex| regex.is_match(text) == expected),
                        "{source}"
                    );
                }
            }
        }
        assert_eq!(Pattern::new(r"^(a)?b\1$", "i").unwrap().is_match("B"), Some(true));
    }

    #[test]
    fn refuses_what_xpath_does_not_have() {
        for source in [
            "(", ")", "[a", "[]", "a**", "*", r"\b", "(?=a)", r"\1", r"(a\1)", r"\p{Foo}", "[z-a]", "a{2,1}",
            "a{x}",
        ] {
            assert!(Pattern::new(source, "").is_err(), "{source}");
        }
        assert!(Pattern::new("a", "z").is_err());
    }
}
