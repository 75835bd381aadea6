//! Turns the SHACL Compact Syntax into Turtle, by the production rules of its specification (the
//! SHACL Community Group's "SHACL Compact Syntax").
//!
//! Each production is one method, which returns its Turtle. Every term stays on the line that it
//! had, so that the Turtle parser's errors, and later messages about a triple, point into the
//! user's file. Terms are copied as they are written, and that parser checks and resolves them.

mod tokens;

use crate::base::error::{Error, ErrorKind, Location, Result, line_breaks};
use crate::base::limits::{NESTING, with_growing_stack};
use crate::rdf::vocab::{IMPORTS, ONTOLOGY, OWL, RDF, RDFS_CLASS, STANDARD_PREFIXES, XSD, sh};
use rustc_hash::FxHashMap;
use tokens::{Token, TokenClass, tokenize};

const NODE_KINDS: &str = "BlankNode IRI Literal BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral";

/// The names that may stand before `=`. The grammar has one list for node shapes and one for
/// property shapes. Each name has one plain meaning on both, so the two are joined here.
const PARAMETERS: &str = "\
targetNode targetObjectsOf targetSubjectsOf deactivated severity message class datatype nodeKind \
minExclusive minInclusive maxExclusive maxInclusive minLength maxLength pattern flags languageIn \
uniqueLang equals disjoint lessThan lessThanOrEquals qualifiedValueShape qualifiedMinCount \
qualifiedMaxCount qualifiedValueShapesDisjoint closed ignoredProperties hasValue in name \
description order group defaultValue";

/// The datatypes in RDF's own namespace.
const RDF_DATATYPES: &str = "langString dirLangString HTML XMLLiteral JSON";

/// Returns the Turtle for a document. `file` names it in errors.
pub(super) fn to_turtle(file: &str, document: &str) -> Result<String> {
    let mut translator = Translator {
        file,
        document,
        tokens: tokenize(document),
        next: 0,
        line: 1,
        depth: 0,
        prefixes: FxHashMap::default(),
    };
    translator.document()
}

/// A production, as a method.
type Production<'a> = fn(&mut Translator<'a>) -> Result<String>;

/// The state of the pass over one document.
struct Translator<'a> {
    file: &'a str,
    document: &'a str,
    tokens: Vec<Token<'a>>,
    /// The index of the next token.
    next: usize,
    /// The line that the Turtle has reached.
    line: u64,
    /// The number of open braces and round brackets.
    depth: usize,
    /// The namespace of each prefix, for telling a datatype from a class.
    prefixes: FxHashMap<&'a str, &'a str>,
}

/// The productions.
impl<'a> Translator<'a> {
    fn document(&mut self) -> Result<String> {
        let mut turtle = String::new();
        for (prefix, namespace) in STANDARD_PREFIXES {
            if namespace != OWL {
                self.prefixes.insert(prefix, namespace);
                turtle += &format!("PREFIX {prefix}: <{namespace}> ");
            }
        }
        let mut imports = String::new();
        while self.peek().class != TokenClass::End {
            if self.eat_keyword("BASE") {
                turtle += &format!("BASE {} ", self.iri()?);
            } else if self.eat_keyword("PREFIX") {
                turtle += &self.prefix()?;
            } else if self.eat_keyword("IMPORTS") {
                // The imports belong to the last base, and so wait until the end.
                imports += &format!("; {IMPORTS} {} ", self.peek().text);
                self.skip(TokenClass::Iri, "an IRI")?;
            } else {
                turtle += &self.shape()?;
            }
        }
        Ok(turtle + &format!("<> a {ONTOLOGY} {imports}."))
    }

    /// What follows `PREFIX`.
    fn prefix(&mut self) -> Result<String> {
        let Some(prefix) = self.peek().text.strip_suffix(':') else {
            return Err(self.expected("a prefix such as `ex:`"));
        };
        let name = self.copy();
        self.prefixes
            .insert(prefix, self.peek().text.trim_matches(['<', '>']));
        Ok(format!("PREFIX {name} {} ", self.iri()?))
    }

    /// A `shape` or a `shapeClass`.
    fn shape(&mut self) -> Result<String> {
        let is_class = self.eat("shapeClass");
        if !is_class && !self.eat("shape") {
            return Err(self.expected("`shape`, `shapeClass`, `BASE`, `PREFIX` or `IMPORTS`"));
        }
        let mut turtle = format!("{} a {} ; ", self.iri()?, sh("NodeShape"));
        if is_class {
            turtle += &format!("a {RDFS_CLASS} ; ");
        }
        if self.eat("->") {
            turtle += &statement("targetClass", &self.iri()?);
            while self.peek().class == TokenClass::Iri {
                turtle += &statement("targetClass", &self.copy());
            }
        }
        Ok(turtle + &self.body()? + ". ")
    }

    /// The constraints between braces. The full stop after the last may be left out.
    fn body(&mut self) -> Result<String> {
        self.expect("{")?;
        self.nested(|this| {
            let mut turtle = String::new();
            while !this.eat("}") {
                turtle += &this.constraint()?;
                if this.peek().text != "}" {
                    this.expect(".")?;
                }
            }
            Ok(turtle)
        })
    }

    /// Some parameters of the node shape itself, or one property shape.
    fn constraint(&mut self) -> Result<String> {
        let starts_parameter =
            |token: Token<'_>| token.class == TokenClass::Word || token.text == "!";
        let mut turtle = String::new();
        if starts_parameter(self.peek()) {
            while starts_parameter(self.peek()) {
                turtle += &self.disjunction(Self::parameter)?;
            }
            return Ok(turtle);
        }
        turtle += &statement("path", &self.path()?);
        while !matches!(self.peek().text, "." | "}") {
            turtle += &if self.eat("[") {
                self.counts()?
            } else {
                self.disjunction(Self::property_atom)?
            };
        }
        Ok(statement("property", &blank(&turtle)))
    }

    /// Atoms with `|` between them, each of which may have a `!` before it.
    fn disjunction(&mut self, atom: Production<'a>) -> Result<String> {
        let mut options = self.separated("|", |this| {
            if this.eat("!") {
                return Ok(statement("not", &blank(&atom(this)?)));
            }
            atom(this)
        })?;
        if options.len() == 1 {
            return Ok(options.remove(0));
        }
        let shapes: Vec<String> = options.iter().map(|option| blank(option)).collect();
        Ok(statement("or", &list(&shapes)))
    }

    /// What follows the `[` of `[min..max]`.
    fn counts(&mut self) -> Result<String> {
        let mut turtle = String::new();
        if !self.eat("0") {
            turtle += &statement("minCount", &self.copy_one(TokenClass::Number, "a count")?);
        }
        self.expect("..")?;
        if !self.eat("*") {
            turtle += &statement(
                "maxCount",
                &self.copy_one(TokenClass::Number, "a count or `*`")?,
            );
        }
        self.expect("]")?;
        Ok(turtle)
    }

    /// A class or a datatype, a node kind, a reference to a shape, a parameter, or a nested shape.
    fn property_atom(&mut self) -> Result<String> {
        let Token { class, text, .. } = self.peek();
        Ok(match class {
            TokenClass::Iri if self.is_datatype(text) => statement("datatype", &self.copy()),
            TokenClass::Iri => statement("class", &self.copy()),
            TokenClass::Reference => statement("node", &self.copy().replacen('@', "", 1)),
            TokenClass::Word if is_among(text, NODE_KINDS) => {
                statement("nodeKind", &self.copy_as(&sh(text)))
            }
            TokenClass::Word => self.parameter()?,
            _ if text == "{" => statement("node", &blank(&self.body()?)),
            _ => return Err(self.expected("a constraint on the property's values, or `.`")),
        })
    }

    /// `name = value`, where the value may be an array.
    fn parameter(&mut self) -> Result<String> {
        let name = self.peek().text;
        if !is_among(name, PARAMETERS) {
            return Err(self.expected("a parameter such as `minLength`"));
        }
        self.next += 1;
        self.expect("=")?;
        if !self.eat("[") {
            return Ok(statement(name, &self.term()?));
        }
        let mut members = Vec::new();
        while !self.eat("]") {
            members.push(self.term()?);
        }
        Ok(statement(name, &list(&members)))
    }

    /// An IRI or a literal.
    fn term(&mut self) -> Result<String> {
        let Token { class, text, .. } = self.peek();
        match class {
            TokenClass::Iri | TokenClass::Number => Ok(self.copy()),
            TokenClass::Word if text == "true" || text == "false" => Ok(self.copy()),
            TokenClass::String => {
                let string = self.copy();
                if self.eat("^^") {
                    Ok(format!("{string}^^{}", self.iri()?))
                } else {
                    Ok(string)
                }
            }
            _ => Err(self.expected("an IRI or a literal")),
        }
    }

    fn path(&mut self) -> Result<String> {
        let mut options = self.separated("|", Self::path_sequence)?;
        if options.len() == 1 {
            return Ok(options.remove(0));
        }
        Ok(blank(&statement("alternativePath", &list(&options))))
    }

    fn path_sequence(&mut self) -> Result<String> {
        let mut steps = self.separated("/", Self::path_step)?;
        Ok(if steps.len() == 1 {
            steps.remove(0)
        } else {
            list(&steps)
        })
    }

    /// A predicate or a path in brackets, with any `^` before it and any `?`, `*` or `+` after it.
    fn path_step(&mut self) -> Result<String> {
        let is_inverse = self.eat("^");
        let mut path;
        if self.eat("(") {
            path = self.nested(Self::path)?;
            self.expect(")")?;
        } else {
            path = self.copy_one(TokenClass::Iri, "a property")?;
        }
        let modifiers = [
            ("?", "zeroOrOnePath"),
            ("*", "zeroOrMorePath"),
            ("+", "oneOrMorePath"),
        ];
        if let Some((_, operator)) = modifiers.into_iter().find(|(symbol, _)| self.eat(symbol)) {
            path = blank(&statement(operator, &path));
        }
        if is_inverse {
            path = blank(&statement("inversePath", &path));
        }
        Ok(path)
    }

    fn iri(&mut self) -> Result<String> {
        self.copy_one(TokenClass::Iri, "an IRI")
    }

    /// Whether an IRI, as it is written, is that of one of XSD's or RDF's datatypes.
    fn is_datatype(&self, written: &str) -> bool {
        let iri = match written.split_once(':') {
            Some((prefix, local)) if !written.starts_with('<') => {
                format!("{}{local}", self.prefixes.get(prefix).unwrap_or(&""))
            }
            _ => written.trim_matches(['<', '>']).to_owned(),
        };
        iri.starts_with(XSD)
            || iri
                .strip_prefix(RDF)
                .is_some_and(|local| is_among(local, RDF_DATATYPES))
    }
}

/// The steps that the productions share.
impl<'a> Translator<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.next]
    }

    /// Passes the next token if it has this text.
    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        self.next += usize::from(is_next);
        is_next
    }

    /// Passes a directive's keyword, which Turtle and SPARQL take in any letter case.
    fn eat_keyword(&mut self, keyword: &str) -> bool {
        let text = self.peek().text;
        text.eq_ignore_ascii_case(keyword) && self.eat(text)
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    /// Passes a token of this class, which an error calls `what`.
    fn skip(&mut self, class: TokenClass, what: &str) -> Result<()> {
        if self.peek().class != class {
            return Err(self.expected(what));
        }
        self.next += 1;
        Ok(())
    }

    /// Passes the next token, and returns `turtle` after the line breaks that lead to its line.
    fn copy_as(&mut self, turtle: &str) -> String {
        let token = self.peek();
        let breaks = "\n".repeat((token.line - self.line) as usize);
        self.line = token.line + line_breaks(turtle);
        self.next += 1;
        breaks + turtle
    }

    fn copy(&mut self) -> String {
        self.copy_as(self.peek().text)
    }

    /// Copies a token of this class, which an error calls `what`.
    fn copy_one(&mut self, class: TokenClass, what: &str) -> Result<String> {
        if self.peek().class != class {
            return Err(self.expected(what));
        }
        Ok(self.copy())
    }

    /// One or more of a production, with a separator between them.
    fn separated(
        &mut self,
        separator: &str,
        member: impl Fn(&mut Self) -> Result<String>,
    ) -> Result<Vec<String>> {
        let mut members = vec![member(self)?];
        while self.eat(separator) {
            members.push(member(self)?);
        }
        Ok(members)
    }

    /// Reads what is inside a bracket, unless that is nested past the limit.
    fn nested(&mut self, inside: Production<'a>) -> Result<String> {
        self.depth += 1;
        if self.depth > NESTING {
            let cause = format!("brackets are nested past the limit of {NESTING} levels");
            return Err(Error::new(ErrorKind::Limit, cause).at(self.location()));
        }
        let turtle = with_growing_stack(|| inside(self));
        self.depth -= 1;
        turtle
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.peek() {
            Token {
                class: TokenClass::End,
                ..
            } => "the end of the file".to_owned(),
            Token { text, .. } => format!("`{text:.60}`"),
        };
        let cause = format!("expected {what}, found {found}");
        Error::new(ErrorKind::Syntax, cause).at(self.location())
    }

    /// Where the next token is.
    fn location(&self) -> Location {
        let token = self.peek();
        let before = self.document[..token.start].rsplit('\n').next();
        let column = before.unwrap_or_default().chars().count() as u64 + 1;
        Location::new(self.file, Some(token.line), Some(column))
    }
}

/// Whether a name is in a list with spaces between its members.
fn is_among(name: &str, names: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

/// A predicate in SHACL's namespace with its object, as one entry of a list of them.
fn statement(local: &str, object: &str) -> String {
    format!("{} {object} ; ", sh(local))
}

fn blank(statements: &str) -> String {
    format!("[ {statements}]")
}

fn list(members: &[String]) -> String {
    format!("( {} )", members.join(" "))
}
