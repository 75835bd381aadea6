//! The grammar of action files, which `docs/updates.md` describes. Each line is a directive or an
//! action.
//!
//! An action adds to or removes from a class the nodes that satisfy a shape, or to or from a
//! property the pairs of a path. Its sign comes before or after the class or property. The keywords
//! `class` and `property` say which of the two is meant, and without one that is told from the rest
//! of the line. The form with bare IRIs that Dominic Jäger uses in "SHACL validation of evolving
//! RDF graphs" is read too.

use super::lexer::TokenKind;
use super::parser::Parser;
use crate::base::error::{Error, ErrorKind, Result};
use crate::rdf::Prefixes;
use crate::rdf::vocab::TYPE;
use crate::schema::{Action, Logic, Path, PathId, ShapeId};

/// Reads the actions of a file. They may use the prefixes and shapes of `logic`, which must be a
/// finished schema or an empty one.
///
/// `scope` begins the labels of the file's blank nodes, and `base` resolves its relative IRIs.
/// `bindings` has the name of each variable and its value as the user wrote it. The names of the
/// variables that the file mentions are added to `used`.
pub fn read_actions(
    logic: &mut Logic,
    file: &str,
    text: &str,
    (scope, base): (&str, &str),
    (bindings, used): (&[(String, String)], &mut Vec<String>),
) -> Result<Vec<Action>> {
    let text: String = text.lines().map(|line| bracket_iris(line) + "\n").collect();
    let mut reader = ActionReader::new(Parser::new(logic, file, &text, scope, base)?);
    for token in &reader.parser.tokens {
        if let TokenKind::Variable(name) = &token.kind {
            used.push(name.clone());
        }
    }
    reader.actions(bindings)
}

/// Rewrites a line of Jäger's form, which is a sign and two terms, with its bare IRIs in angle
/// brackets. Returns any other line as it is.
fn bracket_iris(line: &str) -> String {
    // A `#` begins a comment only at the start of a word, since a bare IRI may have one inside.
    let words: Vec<&str> = line
        .split_whitespace()
        .take_while(|word| !word.starts_with('#'))
        .collect();
    let (sign, left, right) = match words[..] {
        [sign @ ("+" | "-"), left, right] | [left, sign @ ("+" | "-"), right] => {
            (sign, left, right)
        }
        [signed, right] if signed.starts_with(['+', '-']) => (&signed[..1], &signed[1..], right),
        _ => return line.to_owned(),
    };
    if !is_bare_iri(left) && !is_bare_iri(right) {
        return line.to_owned();
    }
    let bracketed = |word: &str| {
        if is_bare_iri(word) {
            format!("<{word}>")
        } else {
            word.to_owned()
        }
    };
    format!("{} {sign} {}", bracketed(left), bracketed(right))
}

/// Whether a word is an IRI without brackets, and not a prefixed name or part of another token.
fn is_bare_iri(word: &str) -> bool {
    (word.contains("://") || word.starts_with("urn:")) && !word.contains(['<', '"'])
}

/// A parser for one file of actions.
struct ActionReader<'a> {
    parser: Parser<'a>,
    /// How many shapes the schema had before. Parsing makes a shape of any name that it meets in a
    /// formula, so only those below this number are really the schema's.
    known_shapes: usize,
}

impl<'a> ActionReader<'a> {
    /// Declares the schema's prefixes to the parser.
    fn new(mut parser: Parser<'a>) -> ActionReader<'a> {
        for (prefix, namespace) in parser.logic.prefixes.iter() {
            parser.prefixes.insert(prefix.into(), namespace.into());
        }
        ActionReader {
            known_shapes: parser.logic.shapes.len(),
            parser,
        }
    }

    /// Reads all lines.
    fn actions(&mut self, bindings: &[(String, String)]) -> Result<Vec<Action>> {
        let mut actions = Vec::new();
        // A variable's value may use any prefix that is declared above the variable. So the values
        // are parsed only when they are needed, and again after each directive.
        let mut are_bindings_current = false;
        while self.parser.next_line() {
            if !are_bindings_current && self.line_has_variable() {
                self.bind(bindings)?;
                are_bindings_current = true;
            }
            if self.parser.directive()? {
                are_bindings_current = false;
            } else {
                actions.push(self.action()?);
                self.parser.eat_one_of(&[";", "."]);
            }
            if !self.parser.is_at_end() {
                return Err(self.parser.expected("an operator or the end of the line"));
            }
            self.check_uses()?;
        }
        Ok(actions)
    }

    /// The tokens from the current one to the end of its line.
    fn rest_of_line(&self) -> impl Iterator<Item = &TokenKind> {
        let tokens = &self.parser.tokens[self.parser.place..self.parser.stop];
        tokens.iter().map(|token| &token.kind)
    }

    fn line_has_variable(&self) -> bool {
        self.rest_of_line()
            .any(|token| matches!(token, TokenKind::Variable(_)))
    }

    /// Parses the value of each variable, with the prefixes that are declared so far.
    fn bind(&mut self, bindings: &[(String, String)]) -> Result<()> {
        let mut prefixes = Prefixes::default();
        for (prefix, namespace) in &self.parser.prefixes {
            prefixes.declare(prefix, namespace);
        }
        for (name, written) in bindings {
            let value = prefixes.parse(written).map_err(|error| {
                let cause = format!("the value of ?{name}: {}", error.message());
                self.parser.error(error.kind(), cause)
            })?;
            self.parser.bindings.insert(name.clone(), value);
        }
        Ok(())
    }

    /// Reads one action.
    fn action(&mut self) -> Result<Action> {
        let parser = &mut self.parser;
        let location = parser.location();
        let leading_sign = parser.eat_one_of(&["+", "-"]);
        let keyword = parser.eat_one_of(&["class", "property"]);
        let changed = parser.iri_or_type("a class or a property")?;
        let Some(sign) = leading_sign.or_else(|| parser.eat_one_of(&["+", "-"])) else {
            return Err(parser.expected("`+` or `-`"));
        };
        let adds = sign == "+";
        if !adds {
            self.refuse_blank_nodes()?;
        }
        let property_path = match keyword {
            Some("property") => Some(self.stated_path()?),
            Some(_) => None,
            None => self.implied_path(),
        };
        let (predicate, path) = match property_path {
            Some(path) => (changed, path),
            // An action on the class c with the shape φ is one on `rdf:type` with the path φ × {c}.
            None => {
                let condition = self.parser.formula()?;
                let logic = &mut *self.parser.logic;
                let rdf_type = logic.term(TYPE);
                (rdf_type, logic.add_path(Path::Product(condition, changed)))
            }
        };
        Ok(Action {
            adds,
            predicate,
            path,
            location,
        })
    }

    /// Fails at the first blank node in the rest of a line that removes something.
    fn refuse_blank_nodes(&mut self) -> Result<()> {
        let is_blank = |token: &TokenKind| matches!(token, TokenKind::Blank(_));
        let Some(distance) = self.rest_of_line().position(is_blank) else {
            return Ok(());
        };
        self.parser.place += distance;
        Err(self.parser.error(
            ErrorKind::IllFormed,
            "a blank node in an action is a new one, and removes nothing; \
            bind a variable to one of the data",
        ))
    }

    /// Reads the path of an action that has the keyword `property`. A shape's name alone stands for
    /// that shape's path, as it does without the keyword.
    fn stated_path(&mut self) -> Result<PathId> {
        let start = self.parser.place;
        let location = self.parser.location();
        let path = self.parser.path()?;
        let is_one_token = self.parser.place == start + 1;
        let shape = match self.shape_named_by(path) {
            Some(shape) if is_one_token => shape,
            _ => return Ok(path),
        };
        let logic = &*self.parser.logic;
        logic[shape].path.ok_or_else(|| {
            let name = logic.prefixes.short(logic.name(shape));
            let cause = format!(
                "{name} is a shape without a path; if it is a predicate too, write ({name})"
            );
            Error::new(ErrorKind::IllFormed, cause).at(location)
        })
    }

    /// Reads the path of an action that has no keyword, if it is an action on a property. Otherwise
    /// it reads nothing and returns `None`, and the rest of the line is to be read as a shape.
    fn implied_path(&mut self) -> Option<PathId> {
        let start = self.parser.place;
        let uses = self.parser.uses.len();
        let path = self.try_property_path();
        if path.is_none() {
            self.parser.place = start;
            self.parser.uses.truncate(uses);
        }
        path
    }

    /// Tries to read the rest of the line as the name of a property shape, or as a path that is
    /// more than one predicate. Any other single name is meant as a shape, and a variable as a
    /// node.
    fn try_property_path(&mut self) -> Option<PathId> {
        let parser = &mut self.parser;
        let is_variable = matches!(parser.peek(), TokenKind::Variable(_));
        let path = parser.path().ok()?;
        if !(parser.is_at_end() || parser.is_at(0, ";") || parser.is_at(0, ".")) {
            return None;
        }
        match self.parser.logic[path] {
            Path::Predicate(_) if is_variable => None,
            Path::Predicate(_) => self.parser.logic[self.shape_named_by(path)?].path,
            _ => Some(path),
        }
    }

    /// Returns the shape of the schema that has the same IRI as a path of one predicate.
    fn shape_named_by(&self, path: PathId) -> Option<ShapeId> {
        let logic = &*self.parser.logic;
        let Path::Predicate(name) = logic[path] else {
            return None;
        };
        let shape = logic.find_shape(logic.text(name).0)?;
        (shape.0 < self.known_shapes).then_some(shape)
    }

    /// Checks that each shape that the last line used is one of the schema's, and reaches no cycle.
    /// The nodes of a recursive shape would depend on the semantics.
    fn check_uses(&mut self) -> Result<()> {
        let logic = &*self.parser.logic;
        for (shape, location) in self.parser.uses.drain(..) {
            let name = logic.prefixes.short(logic.name(shape));
            let cause = if shape.0 >= self.known_shapes {
                format!(
                    "the schema has no shape {name}; give its definition with -s, \
                    or begin the line with `property` if it is a predicate"
                )
            } else if logic.is_recursive(logic.reference(shape)) {
                format!("{name} reaches a cycle of shapes, so an action cannot use it")
            } else {
                continue;
            };
            return Err(Error::new(ErrorKind::IllFormed, cause).at(location));
        }
        Ok(())
    }
}
