//! The grammar of paths, with one method for each rule. From the loosest operator to the tightest:
//!
//! ```text
//! path     = meet { "|" meet }
//! meet     = sequence { ( "&" | "\" ) sequence }
//! sequence = repeated { "/" repeated }
//! repeated = "^" repeated | step { "*" | "+" | "?" | "⁻" }
//! step     = predicate | "id" | "(" path ")" | MACRO | "[" shape "]"
//!          | pair | "{" pair,… "}" | primary "times" "{" term "}"
//! ```
//!
//! Several kinds of step begin alike. They are told apart by looking ahead and never by
//! backtracking, which would take exponential time on nested brackets.

use super::lexer::{TokenKind, too_deep};
use super::parser::Parser;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::{NESTING, PATH_STEPS};
use crate::rdf::vocab::{REIFIES, TYPE};
use crate::schema::{Const, IDENTITY, Path, PathId};

impl Parser<'_> {
    /// Reads a whole path.
    pub fn path(&mut self) -> Result<PathId> {
        let options = self.chain("|", Self::meet)?;
        self.join_paths(options, Path::Alternative)
    }

    /// Reads intersections and differences, which group to the left.
    fn meet(&mut self) -> Result<PathId> {
        let mut left = self.sequence()?;
        while let Some(operator) = self.eat_one_of(&["&", "\\"]) {
            let right = self.sequence()?;
            left = self.add_path(match operator {
                "&" => Path::Intersection(left, right),
                _ => Path::Difference(left, right),
            })?;
        }
        Ok(left)
    }

    fn sequence(&mut self) -> Result<PathId> {
        let steps = self.chain("/", Self::repeated)?;
        self.join_paths(steps, Path::Sequence)
    }

    /// Reads a step with the operators before and after it.
    fn repeated(&mut self) -> Result<PathId> {
        // The lexer takes `^^` for one token, as before a datatype. Two inversions cancel out.
        if self.eat("^^") {
            return self.nested(Self::repeated);
        }
        if self.eat("^") {
            let inner = self.nested(Self::repeated)?;
            return self.add_path(Path::Inverse(inner));
        }
        let mut path = self.step()?;
        // Each operator nests the path one level deeper, though the parser does not recurse.
        for _ in 0..NESTING {
            let Some(operator) = self.eat_one_of(&["*", "+", "⁺", "?", "⁻"]) else {
                return Ok(path);
            };
            path = self.add_path(match operator {
                "*" => Path::ZeroOrMore(path),
                "?" => Path::ZeroOrOne(path),
                "⁻" => Path::Inverse(path),
                _ => Path::OneOrMore(path),
            })?;
        }
        Err(self.error(ErrorKind::Limit, too_deep()))
    }

    /// Reads a path that has no operator outside brackets.
    pub(super) fn step(&mut self) -> Result<PathId> {
        // A product may begin like any of the others, and a pair like a path in brackets.
        if self.is_at_product() {
            return self.product();
        }
        if self.is_at_pair() {
            let pair = self.constant_pair()?;
            return self.add_path(Path::Pairs(vec![pair]));
        }
        if self.eat("id") {
            return Ok(IDENTITY);
        }
        if self.eat("{") {
            let pairs = self.list("}", Self::constant_pair)?;
            return self.add_path(Path::Pairs(pairs));
        }
        if self.eat("(") {
            let inner = self.nested(Self::path)?;
            self.expect(")")?;
            return Ok(inner);
        }
        if self.eat("[") {
            let condition = self.nested(Self::formula)?;
            self.expect("]")?;
            return self.add_path(Path::Filter(condition));
        }
        if let TokenKind::Macro(name) = self.peek() {
            let Some(&path) = self.path_macros.get(name) else {
                return Err(self.expected("a path that is defined above"));
            };
            self.place += 1;
            return Ok(path);
        }
        // Without the bracket, these words are names in the default namespace.
        if self.is_at(1, "(") && self.eat("reifiers") {
            self.expect("(")?;
            let predicate = self.predicate_path()?;
            self.expect(")")?;
            let reifies = self.logic.predicate(REIFIES);
            return self.add_path(Path::Reifiers(predicate, reifies));
        }
        if self.is_at(1, "(") && self.eat("sameValues") {
            self.expect("(")?;
            let parts = self.nested(|this| this.list(")", Self::path))?;
            return self.add_path(Path::SameValues(parts));
        }
        self.predicate_path()
    }

    /// Reads a path that must be one predicate.
    pub(super) fn predicate_path(&mut self) -> Result<PathId> {
        let predicate = self.predicate()?;
        self.add_path(Path::Predicate(predicate))
    }

    /// Reads an IRI, or `a` for `rdf:type`.
    pub(super) fn predicate(&mut self) -> Result<Const> {
        self.iri_or_type("a path")
    }

    /// Reads an IRI or `a`. If there is neither, the error says that `what` was expected.
    pub(super) fn iri_or_type(&mut self, what: &str) -> Result<Const> {
        if self.eat("a") {
            return Ok(self.logic.term(TYPE));
        }
        let text = self.iri(what)?;
        Ok(self.logic.term(&text))
    }

    /// Whether `×` follows the name, call or bracket that begins here.
    fn is_at_product(&self) -> bool {
        let is_call = matches!(self.peek(), TokenKind::Word(_)) && self.is_at(1, "(");
        let last = self.tokens[self.place + usize::from(is_call)].last;
        self.is_times_at(last + 1 - self.place)
    }

    fn is_times_at(&self, distance: usize) -> bool {
        self.is_at(distance, "×") || self.is_at(distance, "times")
    }

    /// Reads `φ × { c }`.
    fn product(&mut self) -> Result<PathId> {
        let condition = self.nested(Self::primary)?;
        // This is the `×` that `is_at_product` has seen.
        self.place += 1;
        self.expect("{")?;
        let end = self.term()?;
        self.expect("}")?;
        self.add_path(Path::Product(condition, end))
    }

    /// Whether a pair of terms begins here. Its comma is the third token, unless the first term is
    /// a literal, which may take several. No path begins with a literal but a product such as
    /// `true × { c }`.
    fn is_at_pair(&self) -> bool {
        self.is_at(0, "(")
            && (self.is_at(2, ",")
                || self.is_at(1, "<<(")
                || (self.is_literal_at(1) && !self.is_times_at(2)))
    }

    /// Reads `(a, b)`.
    fn constant_pair(&mut self) -> Result<(Const, Const)> {
        self.expect("(")?;
        let from = self.term()?;
        self.expect(",")?;
        let to = self.term()?;
        self.expect(")")?;
        Ok((from, to))
    }

    /// Joins several paths by an operator. A single path stays as it is.
    fn join_paths(&mut self, parts: Vec<PathId>, join: fn(Vec<PathId>) -> Path) -> Result<PathId> {
        match parts[..] {
            [only] => Ok(only),
            _ => self.add_path(join(parts)),
        }
    }

    /// Adds a path to the schema, unless it has too many steps. With macros, a short text can stand
    /// for an exponentially long path.
    fn add_path(&mut self, path: Path) -> Result<PathId> {
        let path = self.logic.add_path(path);
        if self.logic.of_path(path).steps > PATH_STEPS {
            return Err(self.error(
                ErrorKind::Limit,
                format_args!("the path has more steps than the limit of {PATH_STEPS}"),
            ));
        }
        Ok(path)
    }
}
