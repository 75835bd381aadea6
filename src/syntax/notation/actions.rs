//! Action files: one action a line, in the notation or in Jäger's form with bare IRIs.

use super::lexer::{Token, TokenKind};
use super::parser::Parser;
use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
use crate::rdf::Prefixes;
use crate::rdf::vocab::TYPE;
use crate::schema::*;

/// The actions of a file. They may use the prefixes and shapes of `logic`, which is finished or empty. `used` takes
/// the names of their variables.
pub fn read_actions(
    logic: &mut Logic,
    file: &str,
    text: &str,
    (scope, base): (&str, &str),
    (bindings, used): (&[(String, String)], &mut Vec<String>),
) -> Result<Vec<Action>> {
    let (text, known) = (
        text.lines().map(bracketed).collect::<String>(),
        logic.shapes.len(),
    );
    let inherited: Vec<_> = logic
        .prefixes
        .iter()
        .map(|(p, iri)| (p.to_owned(), iri.to_owned()))
        .collect();
    let mut parser = Parser::new(logic, file, &text, scope, base)?;
    parser.prefixes.extend(inherited);
    let variable = |token: &Token| {
        if let TokenKind::Variable(name) = &token.kind {
            Some(name.clone())
        } else {
            None
        }
    };
    used.extend(parser.tokens.iter().filter_map(variable));
    let (mut actions, mut is_bound) = (Vec::new(), false);
    while parser.next_line() {
        // A value may use any prefix that is declared above its use.
        if parser.has_variable() && !std::mem::replace(&mut is_bound, true) {
            parser.bind(bindings)?;
        }
        if parser.directive()? {
            is_bound = false;
        } else {
            actions.push(parser.action(known)?);
            let _ = parser.eat(";") || parser.eat(".");
        }
        if *parser.peek() != TokenKind::End {
            return Err(parser.expected("an operator or the end of the line"));
        }
        parser.check_uses(known)?;
    }
    Ok(actions)
}

/// A line with its line break, and with the bare IRIs of Jäger's form in brackets.
fn bracketed(line: &str) -> String {
    let words: Vec<&str> = line
        .split_whitespace()
        .take_while(|word| !word.starts_with('#'))
        .collect();
    let (sign, left, right) = match words[..] {
        [sign @ ("+" | "-"), left, right] | [left, sign @ ("+" | "-"), right] => {
            (sign, left, right)
        }
        [signed, right] if signed.starts_with(['+', '-']) => (&signed[..1], &signed[1..], right),
        _ => return format!("{line}\n"),
    };
    let is_bare = |word: &str| {
        (word.contains("://") || word.starts_with("urn:")) && !word.contains(['<', '"'])
    };
    let term = |word: &str| {
        if is_bare(word) {
            format!("<{word}>")
        } else {
            word.to_owned()
        }
    };
    if is_bare(left) || is_bare(right) {
        format!("{} {sign} {}\n", term(left), term(right))
    } else {
        format!("{line}\n")
    }
}

impl Parser<'_> {
    fn has_variable(&self) -> bool {
        self.tokens[self.place..self.stop]
            .iter()
            .any(|token| matches!(token.kind, TokenKind::Variable(_)))
    }

    fn bind(&mut self, bindings: &[(String, String)]) -> Result<()> {
        let mut prefixes = Prefixes::default();
        self.prefixes
            .iter()
            .for_each(|(prefix, namespace)| prefixes.declare(prefix, namespace));
        for (name, typed) in bindings {
            let value = prefixes.parse(typed).map_err(|fault| {
                self.error(
                    fault.kind(),
                    format_args!("the value of ?{name}: {}", fault.message()),
                )
            })?;
            self.bindings.insert(name.clone(), value);
        }
        Ok(())
    }

    fn sign(&mut self) -> Option<bool> {
        ["+", "-"]
            .into_iter()
            .find(|sign| self.eat(sign))
            .map(|sign| sign == "+")
    }

    fn action(&mut self, known: usize) -> Result<Action> {
        let location = self.location();
        let leading = self.sign();
        let keyword = ["class", "property"]
            .into_iter()
            .find(|keyword| self.eat(keyword));
        let changed = if self.eat("a") {
            TYPE.to_owned()
        } else {
            self.iri("a class or a property")?
        };
        let changed = self.logic.term(&changed);
        let adds = leading
            .or_else(|| self.sign())
            .ok_or_else(|| self.expected("`+` or `-`"))?;
        let is_blank = |place: &usize| matches!(self.tokens[*place].kind, TokenKind::Blank(_));
        if let Some(place) = (self.place..self.stop).find(is_blank).filter(|_| !adds) {
            self.place = place;
            let cause = "a blank node in an action is a new one, and removes nothing; bind a variable to one of the data";
            return Err(self.error(ErrorKind::IllFormed, cause));
        }
        let path = match keyword {
            Some("property") => Some(self.stated_path(known)?),
            Some(_) => None,
            None => self.implied_path(known)?,
        };
        let (predicate, path) = match path {
            Some(path) => (changed, path),
            None => {
                let condition = self.formula()?;
                (
                    self.logic.term(TYPE),
                    self.logic.add_path(Path::Product(condition, changed)),
                )
            }
        };
        Ok(Action {
            adds,
            predicate,
            path,
            location,
        })
    }

    /// A shape's name alone stands for its path, as it does without the keyword.
    fn stated_path(&mut self, known: usize) -> Result<PathId> {
        let (start, location, path) = (self.place, self.location(), self.path()?);
        match self
            .named_shape(path, known)
            .filter(|_| self.place == start + 1)
        {
            None => Ok(path),
            Some(shape) => self.logic[shape].path.ok_or_else(|| {
                let name = self.logic.prefixes.short(self.logic.name(shape));
                let cause = format_args!(
                    "{name} is a shape without a path; if it is a predicate too, write ({name})"
                );
                Error::new(ErrorKind::IllFormed, cause).at(location)
            }),
        }
    }

    fn named_shape(&self, path: PathId, known: usize) -> Option<ShapeId> {
        let Path::Predicate(name) = self.logic[path] else {
            return None;
        };
        self.logic
            .find_shape(self.logic.text(name).0)
            .filter(|shape| shape.0 < known)
    }

    /// With no keyword, the rest of the line makes a property action if it is a property shape, or a path
    /// that cannot be read as a shape.
    fn implied_path(&mut self, known: usize) -> Result<Option<PathId>> {
        let (start, uses, is_variable) = (
            self.place,
            self.uses.len(),
            matches!(self.peek(), TokenKind::Variable(_)),
        );
        let is_over = |this: &Self| {
            *this.peek() == TokenKind::End || this.is_at(0, ";") || this.is_at(0, ".")
        };
        let path =
            self.path()
                .ok()
                .filter(|_| is_over(self))
                .and_then(|path| match &self.logic[path] {
                    Path::Predicate(_) if is_variable => None,
                    Path::Predicate(_) => self.logic[self.named_shape(path, known)?].path,
                    _ => Some(path),
                });
        if path.is_none() {
            self.place = start;
            self.uses.truncate(uses);
        }
        Ok(path)
    }

    fn check_uses(&mut self, known: usize) -> Result<()> {
        for (shape, location) in self.uses.drain(..) {
            let name = self.logic.prefixes.short(self.logic.name(shape));
            let cause = if shape.0 >= known {
                format!(
                    "the schema has no shape {name}; give its definition with -s, \
                    or begin the line with `property` if it is a predicate"
                )
            } else if self.logic.is_recursive(self.logic.reference(shape)) {
                format!("{name} reaches a cycle of shapes, so an action cannot use it")
            } else {
                continue;
            };
            return Err(Error::new(ErrorKind::IllFormed, cause).at(location));
        }
        Ok(())
    }
}
