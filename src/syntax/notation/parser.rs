//! The state of the parser: a cursor over the tokens, and what the file has declared so far.
//!
//! The rules of the grammar are methods of [`Parser`] in the other files of this folder. This one
//! has what they share: looking ahead, consuming tokens, lists, the limit on nesting, and errors
//! with a location. A rule that succeeds leaves the cursor after what it has read. One that fails
//! leaves it anywhere, so a caller that wants to try another rule must put it back.

use super::lexer::{Token, TokenKind, tokens, too_deep};
use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::base::limits::{NESTING, with_growing_stack};
use crate::rdf::vocab::STANDARD_PREFIXES;
use crate::schema::{FormulaId, Logic, PathId, ShapeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many characters of an unexpected token an error quotes.
const MAX_QUOTED_CHARS: usize = 60;

/// The parser of one file.
pub struct Parser<'a> {
    /// The schema that the rules add their terms, paths, formulas and shapes to.
    pub logic: &'a mut Logic,
    /// The namespace of each prefix. A later declaration replaces an earlier one.
    pub prefixes: FxHashMap<String, String>,
    /// The value of each variable, as the text of a term. Only action files have any.
    pub bindings: FxHashMap<String, String>,
    /// Each use of a shape by its name, for the caller to check once the definitions are known.
    pub uses: Vec<(ShapeId, Location)>,
    /// The tokens from this index on look like the end. In an action file it is the end of the
    /// line.
    pub stop: usize,
    /// The index of the current token, which is the next to be read.
    pub place: usize,
    pub(super) tokens: Vec<Token>,
    /// The IRI that relative IRIs are resolved against.
    pub(super) base: String,
    /// What the labels of this file's blank nodes begin with, to keep them apart from other files'.
    pub(super) scope: String,
    pub(super) shape_macros: FxHashMap<String, FormulaId>,
    pub(super) path_macros: FxHashMap<String, PathId>,
    /// The blank shapes that `property(…)` made.
    pub(super) properties: FxHashSet<ShapeId>,
    /// The name of the file, for locations.
    file: &'a str,
    text: &'a str,
    /// How many calls of [`Parser::nested`] are under way.
    depth: usize,
}

impl<'a> Parser<'a> {
    /// Splits `text` into tokens, and stands before the first. Only the standard prefixes are
    /// declared.
    pub fn new(
        logic: &'a mut Logic,
        file: &'a str,
        text: &'a str,
        scope: &str,
        base: &str,
    ) -> Result<Parser<'a>> {
        let tokens = tokens(file, text)?;
        Ok(Parser {
            logic,
            prefixes: STANDARD_PREFIXES
                .iter()
                .map(|&(prefix, iri)| (prefix.into(), iri.into()))
                .collect(),
            bindings: FxHashMap::default(),
            uses: Vec::new(),
            stop: tokens.len() - 1,
            place: 0,
            tokens,
            base: base.into(),
            scope: scope.into(),
            shape_macros: FxHashMap::default(),
            path_macros: FxHashMap::default(),
            properties: FxHashSet::default(),
            file,
            text,
            depth: 0,
        })
    }

    /// The token that is `distance` tokens after the current one.
    pub fn ahead(&self, distance: usize) -> &TokenKind {
        if self.place + distance < self.stop {
            &self.tokens[self.place + distance].kind
        } else {
            &TokenKind::End
        }
    }

    /// The current token.
    pub fn peek(&self) -> &TokenKind {
        self.ahead(0)
    }

    /// Whether nothing is left before [`Parser::stop`].
    pub fn is_at_end(&self) -> bool {
        *self.peek() == TokenKind::End
    }

    /// Whether the token at this distance is the given symbol or keyword.
    pub fn is_at(&self, distance: usize, wanted: &str) -> bool {
        match self.ahead(distance) {
            TokenKind::Symbol(symbol) => *symbol == wanted,
            TokenKind::Word(word) => word == wanted,
            _ => false,
        }
    }

    /// Consumes the given symbol or keyword if it is the current token, and says whether it was.
    pub fn eat(&mut self, wanted: &str) -> bool {
        let is_there = self.is_at(0, wanted);
        if is_there {
            self.place += 1;
        }
        is_there
    }

    /// Consumes the current token if it is one of these symbols or keywords, and returns which.
    pub fn eat_one_of(&mut self, wanted: &[&'static str]) -> Option<&'static str> {
        wanted.iter().copied().find(|wanted| self.eat(wanted))
    }

    /// Consumes the given symbol or keyword, or fails.
    pub fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{wanted}`")))
        }
    }

    /// Makes the end of the current token's line look like the end of the text. Returns `false` if
    /// no token is left.
    pub fn next_line(&mut self) -> bool {
        let line = self.tokens[self.place].line;
        let end = self.tokens.len() - 1;
        let rest = self.tokens[self.place..end].iter();
        self.stop = self.place + rest.take_while(|token| token.line == line).count();
        self.stop > self.place
    }

    /// Where the current token begins. At the end this is just after the last token instead, since
    /// that is where something is missing, and the next token may be lines away.
    pub fn location(&self) -> Location {
        if self.place >= self.stop && self.place > 0 {
            let last = &self.tokens[self.place - 1];
            let width = self.text[last.span.clone()].chars().count() as u64;
            return Location::new(self.file, Some(last.line), Some(last.column + width));
        }
        let token = &self.tokens[self.place];
        Location::new(self.file, Some(token.line), Some(token.column))
    }

    /// An error at the current token.
    pub fn error(&self, kind: ErrorKind, cause: impl std::fmt::Display) -> Error {
        Error::new(kind, cause).at(self.location())
    }

    /// A syntax error that says `what` was expected, and quotes the current token.
    pub fn expected(&self, what: &str) -> Error {
        let found = if self.is_at_end() {
            "the end".to_owned()
        } else {
            let written = &self.text[self.tokens[self.place].span.clone()];
            format!("`{written:.MAX_QUOTED_CHARS$}`")
        };
        self.error(
            ErrorKind::Syntax,
            format_args!("expected {what}, found {found}"),
        )
    }

    /// Runs a rule one level deeper. Every recursion in the grammar must pass through here, which
    /// enforces the limit on nesting and keeps room on the stack.
    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= NESTING {
            return Err(self.error(ErrorKind::Limit, too_deep()));
        }
        self.depth += 1;
        let parsed = with_growing_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Reads any number of items with commas between them, and then the bracket `close`.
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

    /// Reads one or more items with an operator between them.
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
}
