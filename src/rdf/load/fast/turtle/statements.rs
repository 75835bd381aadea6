//! Reads one plain statement of Turtle or TriG, by recursive descent (TriG, section 4.5).
//!
//! A *statement* here is a directive, some triples with their dot, or the start or the end of a
//! graph. It is *plain* if it has none of the forms of RDF 1.2, no malformed IRI and no rare
//! spelling. To say "not plain" is always safe, since the statement then goes to oxttl.
//!
//! The triples come in the order in which oxttl gives them, on which the numbers of the terms and
//! the labels of anonymous nodes depend.

use super::context::Block;
use super::terms::{Terms, Word, next_token};
use crate::rdf::load::fast::draft::Term;
use crate::rdf::load::fast::scanner::is_space;
use crate::rdf::vocab::{FIRST, NIL, REST, TYPE};

/// The most levels of brackets in a plain statement. oxttl, which does not recurse, takes any more.
const MAX_DEPTH: usize = 64;

/// What a statement does beside stating triples.
pub(super) enum Effect {
    Nothing,
    Prefix(String, String),
    Base(String),
    /// The statements after it are in this block.
    Enter(Block),
}

impl Terms<'_, '_> {
    /// Reads the statement that begins with the next byte. `has_graphs` says that it is TriG.
    pub fn statement(&mut self, has_graphs: bool) -> Option<Effect> {
        let is_outside = self.context.block == Block::Outside;
        let may_open = has_graphs && is_outside;
        if let Block::Named(name, malformed_on) = &self.context.block {
            self.draft.push(name);
            self.draft.graph = Some(self.draft.finish_malformed(*malformed_on));
        }
        let subject = match self.scanner.peek()? {
            b'}' if !is_outside => return self.end_of_triples(),
            b'{' if may_open => return self.open(Block::Default),
            b'@' if is_outside => return self.directive_with_dot(),
            b'[' => return self.bracketed_subject(),
            b'<' | b'_' => self.named()?,
            _ => match self.word()? {
                Word::Prefix(prefix) => {
                    self.push_prefixed(prefix)?;
                    self.draft.finish()
                }
                Word::Keyword(word) if may_open && word.eq_ignore_ascii_case("graph") => {
                    next_token(self.scanner)?;
                    let name = self.named()?;
                    return self.open_named(name);
                }
                Word::Keyword(word) if is_outside => return self.directive(&word.to_lowercase()),
                Word::Keyword(_) => return None,
            },
        };
        if next_token(self.scanner)? == b'{' && may_open {
            return self.open_named(subject);
        }
        self.properties(subject, 0)?;
        self.end_of_triples()
    }

    /// Reads a directive that begins with `@`.
    fn directive_with_dot(&mut self) -> Option<Effect> {
        self.scanner.expect("@")?;
        let keyword = self.scanner.take_while(|byte| byte.is_ascii_alphabetic());
        self.scanner.peek().filter(|&byte| is_space(byte))?;
        let effect = self.directive(keyword)?;
        self.end_of_triples()?;
        Some(effect)
    }

    /// Reads what follows the keyword of a directive.
    fn directive(&mut self, keyword: &str) -> Option<Effect> {
        next_token(self.scanner)?;
        if keyword == "base" {
            return Some(Effect::Base(self.bracketed()?.into_owned()));
        }
        let ("prefix", Word::Prefix(prefix)) = (keyword, self.word()?) else {
            return None;
        };
        let starts_well = prefix.bytes().take(1).all(|it| it.is_ascii_alphabetic());
        if !starts_well || prefix.ends_with('.') {
            return None;
        }
        next_token(self.scanner)?;
        let iri = self.bracketed()?;
        Some(Effect::Prefix(prefix.to_owned(), iri.into_owned()))
    }

    fn open_named(&mut self, name: Term) -> Option<Effect> {
        let block = Block::Named(self.draft.text(name).to_owned(), 0);
        self.open(block)
    }

    /// Reads the brace that opens a graph. With a bar after it, it would open an annotation.
    fn open(&mut self, block: Block) -> Option<Effect> {
        next_token(self.scanner)?;
        self.scanner.expect("{")?;
        (self.scanner.peek()? != b'|').then_some(Effect::Enter(block))
    }

    /// Reads the dot after some triples, or the brace that ends their graph.
    #[inline]
    fn end_of_triples(&mut self) -> Option<Effect> {
        next_token(self.scanner)?;
        let (effect, length) = match self.scanner.rest() {
            // Any other dot may be a part of a name or a number.
            [b'.', next, ..] if is_space(*next) => (Effect::Nothing, 1),
            [b'}', ..] if self.context.block != Block::Outside => {
                (Effect::Enter(Block::Outside), 1)
            }
            _ => return None,
        };
        self.scanner.at += length;
        Some(effect)
    }

    /// Reads the triples of a statement whose subject is in square brackets.
    fn bracketed_subject(&mut self) -> Option<Effect> {
        let (subject, has_properties) = self.anonymous(0)?;
        let ends_here = matches!(next_token(self.scanner)?, b'.' | b'}');
        if !(has_properties && ends_here) {
            self.properties(subject, 0)?;
        }
        self.end_of_triples()
    }

    /// Reads an IRI or a blank node with a label.
    #[inline]
    fn named(&mut self) -> Option<Term> {
        if self.scanner.peek()? == b'_' {
            return self.labelled();
        }
        self.push_iri()?;
        Some(self.draft.finish())
    }

    /// Reads a blank node in square brackets, and returns it with whether it has any properties.
    fn anonymous(&mut self, depth: usize) -> Option<(Term, bool)> {
        self.scanner.expect("[")?;
        self.draft.offset = self.scanner.at;
        let node = self.draft.anonymous();
        let has_properties = next_token(self.scanner)? != b']';
        if has_properties {
            self.properties(node, depth + 1)?;
        }
        self.scanner.expect("]")?;
        Some((node, has_properties))
    }

    /// Reads predicates with their objects, from one token up to the token after them.
    fn properties(&mut self, subject: Term, depth: usize) -> Option<()> {
        loop {
            let predicate = self.verb()?;
            loop {
                self.object(subject, predicate, depth)?;
                if next_token(self.scanner)? != b',' {
                    break;
                }
                self.scanner.at += 1;
            }
            if !self.scanner.eat(";") {
                return Some(());
            }
            while next_token(self.scanner)? == b';' {
                self.scanner.at += 1;
            }
            if let Some(b'.' | b']' | b'}') = self.scanner.peek() {
                return Some(());
            }
        }
    }

    #[inline]
    fn verb(&mut self) -> Option<Term> {
        if let [b'a', next, ..] = self.scanner.rest()
            && is_space(*next)
        {
            self.scanner.at += 1;
            return Some(self.draft.term(TYPE));
        }
        self.push_iri()?;
        Some(self.draft.finish())
    }

    /// Reads an object, and adds its triple.
    fn object(&mut self, subject: Term, predicate: Term, depth: usize) -> Option<()> {
        if depth > MAX_DEPTH {
            return None;
        }
        let first_byte = next_token(self.scanner)?;
        let token = self.scanner.at;
        let object = match first_byte {
            b'(' => return self.collection(subject, predicate, depth + 1),
            b'[' => {
                let (node, _) = self.anonymous(depth)?;
                self.draft
                    .add_at_token(self.scanner.at - 1, [subject, predicate, node]);
                return Some(());
            }
            b'"' | b'\'' => return self.literal_object(subject, predicate, first_byte),
            b'0'..=b'9' | b'+' | b'-' => self.number()?,
            b'<' | b'_' => self.named()?,
            _ => match self.word()? {
                Word::Prefix(prefix) => {
                    self.push_prefixed(prefix)?;
                    self.draft.finish()
                }
                Word::Keyword(truth @ ("true" | "false")) => self.typed(truth, "boolean"),
                Word::Keyword(_) => return None,
            },
        };
        self.draft.offset = self.scanner.at;
        self.draft.add_at_token(token, [subject, predicate, object]);
        Some(())
    }

    /// Reads an object that starts with this quote, and adds its triple.
    #[inline]
    fn literal_object(&mut self, subject: Term, predicate: Term, quote: u8) -> Option<()> {
        let literal = self.literal(quote)?;
        let end = self.scanner.at;
        let mut token = end - 1;
        // That a string has no suffix shows only at the next token.
        if self.scanner.text.as_bytes()[token] == quote {
            next_token(self.scanner)?;
            token = std::mem::replace(&mut self.scanner.at, end);
        }
        self.draft.offset = end;
        self.draft
            .add_at_token(token, [subject, predicate, literal]);
        Some(())
    }

    /// Reads a list in round brackets, and adds its triples after the one that it is the object of.
    fn collection(&mut self, mut subject: Term, mut predicate: Term, depth: usize) -> Option<()> {
        self.scanner.expect("(")?;
        self.draft.offset = self.scanner.at;
        let first = self.draft.term(FIRST);
        let rest = self.draft.term(REST);
        while next_token(self.scanner)? != b')' {
            let cell = self.draft.anonymous();
            self.draft.offset = self.scanner.at;
            self.draft
                .add_at_token(self.scanner.at, [subject, predicate, cell]);
            self.object(cell, first, depth)?;
            // Members that touch could be one token to oxttl, such as `1.e3`.
            self.scanner
                .peek()
                .filter(|&byte| is_space(byte) || byte == b')')?;
            (subject, predicate) = (cell, rest);
        }
        let nil = self.draft.term(NIL);
        self.draft
            .add_at_token(self.scanner.at, [subject, predicate, nil]);
        self.scanner.expect(")")
    }
}
