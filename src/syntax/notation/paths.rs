//! The grammar of paths.

use super::lexer::{TokenKind, too_deep};
use super::parser::Parser;
use crate::base::error::ErrorKind;
use crate::base::error::Result;
use crate::base::limits::PATH_STEPS;
use crate::rdf::vocab::TYPE;
use crate::schema::{Const, IDENTITY, Path, PathId};

impl Parser<'_> {
    pub fn path(&mut self) -> Result<PathId> {
        let options = self.chain("|", Self::meet)?;
        self.joined(options, Path::Alternative)
    }

    fn add(&mut self, path: Path) -> Result<PathId> {
        let path = self.logic.add_path(path);
        if self.logic.of_path(path).steps > PATH_STEPS {
            return Err(self.error(
                ErrorKind::Limit,
                format_args!("the path has more steps than the limit of {PATH_STEPS}"),
            ));
        }
        Ok(path)
    }

    fn joined(&mut self, parts: Vec<PathId>, join: fn(Vec<PathId>) -> Path) -> Result<PathId> {
        if let [only] = parts[..] {
            Ok(only)
        } else {
            self.add(join(parts))
        }
    }

    fn meet(&mut self) -> Result<PathId> {
        let sequence = |this: &mut Self| {
            this.chain("/", Self::repeated)
                .and_then(|steps| this.joined(steps, Path::Sequence))
        };
        let mut left = sequence(self)?;
        while let Some(operator) = ["&", "\\"].into_iter().find(|operator| self.eat(operator)) {
            let right = sequence(self)?;
            left = self.add(if operator == "&" {
                Path::Intersection(left, right)
            } else {
                Path::Difference(left, right)
            })?;
        }
        Ok(left)
    }

    fn repeated(&mut self) -> Result<PathId> {
        if self.eat("^") || self.is_at(0, "^^") {
            let twice = self.eat("^^");
            let inner = self.nested(Self::repeated)?;
            return if twice {
                Ok(inner)
            } else {
                self.add(Path::Inverse(inner))
            };
        }
        let mut path = self.step()?;
        for _ in 0..crate::base::limits::NESTING {
            path = match ["*", "+", "⁺", "?", "⁻"]
                .into_iter()
                .find(|operator| self.eat(operator))
            {
                Some("*") => self.add(Path::ZeroOrMore(path))?,
                Some("?") => self.add(Path::ZeroOrOne(path))?,
                Some("⁻") => self.add(Path::Inverse(path))?,
                Some(_) => self.add(Path::OneOrMore(path))?,
                None => return Ok(path),
            };
        }
        Err(self.error(ErrorKind::Limit, too_deep()))
    }

    pub(super) fn predicate(&mut self) -> Result<Const> {
        let text = if self.eat("a") {
            TYPE.to_owned()
        } else {
            self.iri("a path")?
        };
        Ok(self.logic.term(&text))
    }

    pub(super) fn step(&mut self) -> Result<PathId> {
        let path = match self.peek().clone() {
            _ if self.is_product() => {
                let condition = self.nested(Self::primary)?;
                self.place += 1;
                let end = self.expect("{").and_then(|()| self.term())?;
                self.expect("}").map(|()| Path::Product(condition, end))?
            }
            _ if self.eat("id") => return Ok(IDENTITY),
            _ if self.is_pair() => Path::Pairs(vec![self.pair()?]),
            _ if self.eat("{") => Path::Pairs(self.list("}", Self::pair)?),
            _ if self.eat("(") => {
                let inner = self.nested(Self::path)?;
                return self.expect(")").map(|()| inner);
            }
            _ if self.eat("[") => {
                let condition = self.nested(Self::formula)?;
                self.expect("]").map(|()| Path::Filter(condition))?
            }
            TokenKind::Macro(name) => {
                let known = self.path_macros.get(&name).copied();
                return known
                    .ok_or_else(|| self.expected("a path that is defined above"))
                    .inspect(|_| self.place += 1);
            }
            _ => Path::Predicate(self.predicate()?),
        };
        self.add(path)
    }

    /// Whether `×` follows the name, call or bracket that begins here.
    fn is_product(&self) -> bool {
        let is_call = matches!(self.peek(), TokenKind::Word(_)) && self.is_at(1, "(");
        let after = self.tokens[self.place + usize::from(is_call)].last + 1 - self.place;
        self.is_at(after, "×") || self.is_at(after, "times")
    }

    fn is_pair(&self) -> bool {
        self.is_at(0, "(") && self.is_at(2, ",")
            || self.is_at(0, "(")
                && self.is_literal_at(1)
                && !self.is_at(2, "×")
                && !self.is_at(2, "times")
    }

    fn pair(&mut self) -> Result<(Const, Const)> {
        let from = self.expect("(").and_then(|()| self.term())?;
        let to = self.expect(",").and_then(|()| self.term())?;
        self.expect(")").map(|()| (from, to))
    }
}
