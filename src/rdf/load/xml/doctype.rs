//! What comes before the first element, of which only the DOCTYPE's own declarations matter (XML 1.0, section 2.8).

use super::entities::Entities;
use crate::base::error::Error;
use crate::base::error::{Result, fail};
use rustc_hash::FxHashMap;

pub(super) struct Doctype {
    pub entities: Entities,
    /// By element: the attributes that have a default, with its text as written.
    pub defaults: FxHashMap<String, Vec<(String, String)>>,
}

/// Also gives the offset of the first element. An error comes with its offset.
pub(super) fn read(text: &str) -> Result<(Doctype, usize), (Error, usize)> {
    let mut doctype = Doctype {
        entities: Entities::new(text.len()),
        defaults: FxHashMap::default(),
    };
    let mut rest = text;
    match doctype.prolog(&mut rest) {
        Ok(()) => Ok((doctype, text.len() - rest.len())),
        Err(error) => Err((error, text.len() - rest.len())),
    }
}

impl Doctype {
    fn prolog(&mut self, rest: &mut &str) -> Result<()> {
        skip_remarks(rest)?;
        if rest
            .get(..9)
            .is_some_and(|start| start.eq_ignore_ascii_case("<!DOCTYPE"))
        {
            if words(rest)?.1 == '[' {
                self.declarations(rest, 0)?;
                words(rest)?;
            }
            skip_remarks(rest)?;
        }
        Ok(())
    }

    /// Reads up to `]`, or to the end of a parameter entity that stands within `depth` others.
    fn declarations(&mut self, rest: &mut &str, depth: usize) -> Result<()> {
        loop {
            skip_remarks(rest)?;
            if rest.is_empty() || rest.starts_with(']') {
                return Ok(());
            } else if let Some((name, after)) = rest
                .starts_with('%')
                .then(|| rest.split_once(';'))
                .flatten()
            {
                // What an external one declares is missed only if it is used, and that is an error.
                if self.entities.is_internal(name) {
                    let text = self.entities.get(name, depth)?.to_owned();
                    self.declarations(&mut text.as_str(), depth + 1)?;
                }
                *rest = after;
                continue;
            }
            let mut after = *rest;
            match words(&mut after)?.0[..] {
                ["<!ENTITY", "%", name, value, ..] => {
                    self.entities.declare(format!("%{name}"), unquoted(value))?
                }
                ["<!ENTITY", name, value, ..] => {
                    self.entities.declare(name.to_owned(), unquoted(value))?
                }
                ["<!ATTLIST", element, ref definitions @ ..] => {
                    self.attribute_list(element, definitions)
                }
                ["<!ELEMENT" | "<!NOTATION", ..] => {}
                _ => fail!(
                    Syntax,
                    "`{:.40}` is not a declaration",
                    rest.lines().next().unwrap_or_default()
                ),
            }
            *rest = after;
        }
    }

    /// Each definition is a name, a type, and then a default, `#REQUIRED` or `#IMPLIED`.
    fn attribute_list(&mut self, element: &str, words: &[&str]) {
        let ends =
            |word: &&str| unquoted(word).is_some() || ["#REQUIRED", "#IMPLIED"].contains(word);
        for definition in words.split_inclusive(ends) {
            if let [name, .., last] = definition
                && let Some(default) = unquoted(last)
            {
                self.defaults
                    .entry(element.to_owned())
                    .or_default()
                    .push(((*name).into(), default.into()));
            }
        }
    }
}

fn unquoted(word: &str) -> Option<&str> {
    word.starts_with(['"', '\''])
        .then(|| &word[1..word.len() - 1])
}

/// Passes white space, comments and processing instructions.
fn skip_remarks(rest: &mut &str) -> Result<()> {
    loop {
        *rest = rest.trim_start();
        let Some((start, end)) = [("<!--", "-->"), ("<?", "?>")]
            .into_iter()
            .find(|it| rest.starts_with(it.0))
        else {
            return Ok(());
        };
        let Some((_, after)) = rest[start.len()..].split_once(end) else {
            fail!(
                Syntax,
                "this `{start}` is never closed; the file may be cut short"
            )
        };
        *rest = after;
    }
}

/// The words and the quoted strings up to the next `>` or `[`, and which of those it is.
fn words<'a>(rest: &mut &'a str) -> Result<(Vec<&'a str>, char)> {
    let (mut words, mut text) = (Vec::new(), rest.trim_start());
    loop {
        let length = match text.chars().next() {
            Some(end @ ('>' | '[')) => {
                *rest = &text[1..];
                return Ok((words, end));
            }
            Some(quote @ ('"' | '\'')) => text[1..].find(quote).map(|length| length + 2),
            _ => text.find(|c: char| c.is_whitespace() || "\"'>[".contains(c)),
        };
        let Some(length) = length else {
            fail!(Syntax, "the DOCTYPE ends early; the file may be cut short")
        };
        words.push(&text[..length]);
        text = text[length..].trim_start();
    }
}
