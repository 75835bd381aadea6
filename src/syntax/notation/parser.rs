//! The parser's state, and terms. `shapes`, `paths` and `statements` hold the grammar.

use super::lexer::{Token, TokenKind, tokens, too_deep};
use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::limits::{NESTING, with_growing_stack};
use crate::rdf::spell;
use crate::rdf::unescape_iri;
use crate::rdf::vocab::{STANDARD_PREFIXES, typed};
use crate::schema::{Const, FormulaId, Logic, PathId, ShapeId};
use oxrdf::{Literal, NamedNode};
use rustc_hash::{FxHashMap, FxHashSet};

const KEYWORDS: &str = "not and or some all true false id times occurs prefix base shape path";

pub struct Parser<'a> {
    pub logic: &'a mut Logic,
    /// Prefixes and their namespaces. A later declaration replaces an earlier one.
    pub prefixes: FxHashMap<String, String>,
    /// Variables and their values' text.
    pub bindings: FxHashMap<String, String>,
    /// Each use of a shape by its name.
    pub uses: Vec<(ShapeId, Location)>,
    /// The tokens from this one on look like the end.
    pub stop: usize,
    pub place: usize,
    pub(super) tokens: Vec<Token>,
    pub(super) base: String,
    pub(super) scope: String,
    pub(super) shape_macros: FxHashMap<String, FormulaId>,
    pub(super) path_macros: FxHashMap<String, PathId>,
    /// The blank shapes that `property(…)` made.
    pub(super) properties: FxHashSet<ShapeId>,
    file: &'a str,
    text: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// `scope` begins the labels of blank nodes, and `base` resolves relative IRIs.
    pub fn new(
        logic: &'a mut Logic,
        file: &'a str,
        text: &'a str,
        scope: &str,
        base: &str,
    ) -> Result<Parser<'a>> {
        let tokens = tokens(file, text)?;
        let (bindings, uses, shape_macros, path_macros, properties) = Default::default();
        Ok(Parser {
            prefixes: STANDARD_PREFIXES
                .iter()
                .map(|&(prefix, iri)| (prefix.into(), iri.into()))
                .collect(),
            stop: tokens.len() - 1,
            base: base.into(),
            scope: scope.into(),
            place: 0,
            depth: 0,
            logic,
            bindings,
            uses,
            tokens,
            shape_macros,
            path_macros,
            properties,
            file,
            text,
        })
    }

    pub fn ahead(&self, distance: usize) -> &TokenKind {
        if self.place + distance < self.stop {
            &self.tokens[self.place + distance].kind
        } else {
            &TokenKind::End
        }
    }

    pub fn peek(&self) -> &TokenKind {
        self.ahead(0)
    }

    /// Whether the token at this distance is the given symbol or keyword.
    pub fn is_at(&self, distance: usize, wanted: &str) -> bool {
        match self.ahead(distance) {
            TokenKind::Symbol(symbol) => *symbol == wanted,
            TokenKind::Word(word) => word == wanted,
            _ => false,
        }
    }

    pub fn eat(&mut self, wanted: &str) -> bool {
        let found = self.is_at(0, wanted);
        self.place += usize::from(found);
        found
    }

    pub fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{wanted}`")))
        }
    }

    /// Makes the end of the current line look like the end of the text. False if nothing is left.
    pub fn next_line(&mut self) -> bool {
        let (line, rest) = (
            self.tokens[self.place].line,
            &self.tokens[self.place..self.tokens.len() - 1],
        );
        self.stop = self.place + rest.iter().take_while(|token| token.line == line).count();
        self.stop > self.place
    }

    pub fn location(&self) -> Location {
        match self
            .place
            .checked_sub(1)
            .map(|previous| &self.tokens[previous])
        {
            Some(last) if self.place >= self.stop => Location::new(
                self.file,
                Some(last.line),
                Some(last.column + self.text[last.span.clone()].chars().count() as u64),
            ),
            _ => Location::new(
                self.file,
                Some(self.tokens[self.place].line),
                Some(self.tokens[self.place].column),
            ),
        }
    }

    pub fn error(&self, kind: ErrorKind, cause: impl std::fmt::Display) -> Error {
        Error::new(kind, cause).at(self.location())
    }

    pub fn expected(&self, what: &str) -> Error {
        let found: String = self.text[self.tokens[self.place].span.clone()]
            .chars()
            .take(60)
            .collect();
        let found = if *self.peek() == TokenKind::End {
            "the end".into()
        } else {
            format!("`{found}`")
        };
        self.error(
            ErrorKind::Syntax,
            format_args!("expected {what}, found {found}"),
        )
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= NESTING {
            return Err(self.error(ErrorKind::Limit, too_deep()));
        }
        self.depth += 1;
        let parsed = with_growing_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Items up to a closing bracket, with commas between them.
    pub(super) fn list<T>(
        &mut self,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// One or more items with an operator between them.
    pub(super) fn chain<T>(
        &mut self,
        operator: &str,
        item: fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(operator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn is_iri_at(&self, distance: usize) -> bool {
        match self.ahead(distance) {
            TokenKind::Word(word) => {
                KEYWORDS.split(' ').all(|keyword| keyword != word) && !self.is_at(distance + 1, "(")
            }
            kind => matches!(kind, TokenKind::Iri(_) | TokenKind::Name(..)),
        }
    }

    /// An IRI's text.
    pub fn iri(&mut self, what: &str) -> Result<String> {
        let expand = |prefix: &str, local: &str| match self.prefixes.get(prefix) {
            Some(namespace) => Ok(format!("{namespace}{local}")),
            None => Err(self.error(
                ErrorKind::Syntax,
                format_args!("`{local}` needs the prefix `{prefix}:`, which is not declared"),
            )),
        };
        let iri = match self.peek() {
            TokenKind::Variable(name) => match self.bindings.get(name) {
                Some(value) if value.starts_with('<') => value[1..value.len() - 1].to_owned(),
                Some(_) => return Err(self.expected(what)),
                None => return Err(self.unbound(name)),
            },
            _ if !self.is_iri_at(0) => return Err(self.expected(what)),
            TokenKind::Name(prefix, local) => expand(prefix, local)?,
            TokenKind::Word(local) => expand("", local)?,
            TokenKind::Iri(written) => unescape_iri(written).into_owned(),
            _ => return Err(self.expected(what)),
        };
        let resolved = oxiri::Iri::parse(iri.clone())
            .or_else(|_| oxiri::Iri::parse(self.base.as_str())?.resolve(&iri));
        let iri = match resolved {
            Ok(resolved) => resolved.into_inner(),
            Err(cause) => {
                let error = self.error(
                    ErrorKind::Syntax,
                    format_args!("<{iri}> is not an IRI: {cause}"),
                );
                // The data may have such an IRI, so a schema must be able to name it.
                if !iri.contains(':') {
                    return Err(error);
                }
                self.logic.malformed_iris.push(error);
                iri
            }
        };
        self.place += 1;
        Ok(format!("<{iri}>"))
    }

    fn unbound(&self, name: &str) -> Error {
        self.error(
            ErrorKind::Usage,
            format_args!("the variable ?{name} is not bound; add --bind {name}=TERM"),
        )
    }

    pub(super) fn is_literal_at(&self, distance: usize) -> bool {
        match self.ahead(distance) {
            TokenKind::Variable(name) => self
                .bindings
                .get(name)
                .is_some_and(|value| value.starts_with('"')),
            kind => {
                matches!(kind, TokenKind::String(_) | TokenKind::Number(_))
                    || self.is_at(distance, "true")
                    || self.is_at(distance, "false")
            }
        }
    }

    /// Any term's text.
    pub(super) fn term_text(&mut self) -> Result<String> {
        let text = match self.peek() {
            TokenKind::String(_) => return self.literal(),
            TokenKind::Variable(name) => self
                .bindings
                .get(name)
                .ok_or_else(|| self.unbound(name))?
                .clone(),
            TokenKind::Blank(label) => format!("_:{}{label}", self.scope),
            TokenKind::Number(digits) => typed(
                digits,
                if digits.contains('.') {
                    "decimal"
                } else {
                    "integer"
                },
            ),
            TokenKind::Word(word) if word == "true" || word == "false" => typed(word, "boolean"),
            _ => return self.iri("an IRI or a literal"),
        };
        self.place += 1;
        Ok(text)
    }

    pub fn term(&mut self) -> Result<Const> {
        let text = self.term_text()?;
        Ok(self.logic.term(&text))
    }

    fn literal(&mut self) -> Result<String> {
        let lexical = self.string()?;
        if self.eat("^^") {
            let datatype = self.iri("a datatype")?;
            return Ok(spell(&Literal::new_typed_literal(
                lexical,
                NamedNode::new_unchecked(&datatype[1..datatype.len() - 1]),
            )));
        }
        let TokenKind::At(tag) = self.peek() else {
            return Ok(spell(&Literal::from(lexical)));
        };
        let literal = Literal::new_language_tagged_literal(lexical, tag)
            .map_err(|_| self.expected("a language tag"))?;
        self.place += 1;
        Ok(spell(&literal))
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let TokenKind::String(value) = self.peek().clone() else {
            return Err(self.expected("a string"));
        };
        self.place += 1;
        Ok(value)
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        let count = if let TokenKind::Number(digits) = self.peek() {
            digits.parse::<u32>().ok()
        } else {
            None
        };
        let count = count.ok_or_else(|| self.expected("a count below 2^32"))?;
        self.place += 1;
        Ok(count as usize)
    }
}
