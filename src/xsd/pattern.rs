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
    /// Under the `m` flag, for a text that ends in a newline. XPath sees no line after it, and `regex` does.
    at_final_newline: Option<Engine>,
}

impl Engine {
    fn backtracking(pattern: &str) -> Result<Engine, String> {
        let mut builder = fancy_regex::RegexBuilder::new(pattern);
        let built = builder.backtrack_limit(PATTERN_STEPS).delegate_size_limit(PATTERN_BYTES).build();
        built.map(Engine::Backtracking).map_err(|cause| cause.to_string())
    }
}

impl Pattern {
    /// The error says what is wrong with the pattern.
    pub fn new(source: &str, flags: &str) -> Result<Pattern, String> {
        let translation = translate(source, flags)?;
        let engine = if translation.has_back_references {
            Engine::backtracking(&translation.rust)?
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
        let before_the_end =
            translation.rust.replace("(?:^)", r"(?:^(?!\z))").replace("(?:$)", r"(?:$(?!\z))");
        let at_final_newline = (flags.contains('m') && before_the_end != translation.rust)
            .then(|| Engine::backtracking(&before_the_end))
            .transpose()?;
        let portable = translation.portable;
        Ok(Pattern { source: source.into(), flags: flags.into(), portable, engine, at_final_newline })
    }

    /// `None` if the match takes more steps than the limit.
    pub fn is_match(&self, text: &str) -> Option<bool> {
        match self.at_final_newline.as_ref().filter(|_| text.ends_with('\n')).unwrap_or(&self.engine) {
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
                // regexml lets `$` match after a final newline, which the next test rules out.
                for text in texts.into_iter().filter(|text| flags != "m" || !text.ends_with('\n')) {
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

    /// Functions and Operators 3.1, section 5.6.2, on the `m` flag.
    #[test]
    fn no_line_follows_a_final_newline() {
        for (source, text, expected) in [
            ("^$", "b\n", false),
            ("^(?:ab)*?$", "b\n", false),
            (r"\n^", "b\n", false),
            (r"\n$", "b\n", false),
            ("^[a-c-[a]]$", "a\nb\n", true),
            (r"^b\n", "b\n", true),
            ("^$", "b\n\n", true),
            ("^$", "\n", true),
            ("^$", "", true),
        ] {
            assert_eq!(
                Pattern::new(source, "m").unwrap().is_match(text),
                Some(expected),
                "{source} on {text:?}"
            );
        }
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
