//! The grammar of a whole `.kleene` file: directives, definitions and targets.
//!
//! ```text
//! file      = { directive [ "." | ";" ] | statement ";" }
//! directive = "prefix" PREFIX ":" IRIREF | "base" IRIREF
//!           | "shape" MACRO "=" shape | "path" MACRO "=" path
//! statement = { annotation } name "<-" shape | shape "=>" shape
//! ```
//!
//! A directive holds from where it stands to the end of its file. A name may be used before it is
//! defined, and in another file.

use super::lexer::TokenKind;
use super::parser::Parser;
use crate::base::error::{Error, ErrorKind, Location, Result};
use crate::schema::{Const, Formula, FormulaId, Logic, Path, ShapeId, TRUE};
use kleene_semantics::Order;

/// Adds a file's definitions and targets to `logic`. Returns each use of a shape's name, for the
/// caller to check once all files are read.
///
/// `file` names the text in errors, `scope` begins the labels of its blank nodes, and `base`
/// resolves its relative IRIs.
pub fn read(
    logic: &mut Logic,
    file: &str,
    text: &str,
    scope: &str,
    base: &str,
) -> Result<Vec<(ShapeId, Location)>> {
    let mut parser = Parser::new(logic, file, text, scope, base)?;
    if parser.is_at_end() {
        let warning = format!("{file} is empty: it holds no definitions");
        parser.logic.warnings.push(warning);
    }
    while !parser.is_at_end() {
        if parser.directive()? {
            continue;
        }
        parser.statement()?;
        // The last statement needs its `;` too, or a file that is cut short could pass for a weaker
        // schema.
        if !parser.eat(";") {
            return Err(parser.expected("an operator or `;`"));
        }
    }
    Ok(parser.uses)
}

/// What the annotations before a shape say.
#[derive(Default)]
struct Annotations {
    /// From `@least` or `@greatest`.
    order: Option<Order>,
    severity: Option<Const>,
    messages: Vec<Const>,
}

impl Parser<'_> {
    /// Reads a directive if one begins here, and says whether one did. As in Turtle and SPARQL, its
    /// keyword may have an `@` or be in capitals.
    pub fn directive(&mut self) -> Result<bool> {
        let (TokenKind::Word(word) | TokenKind::At(word)) = self.peek() else {
            return Ok(false);
        };
        match (word.to_ascii_lowercase().as_str(), self.ahead(1).clone()) {
            ("prefix", _) => {
                self.place += 1;
                self.prefix_declaration()?;
            }
            ("base", TokenKind::Iri(_)) => {
                self.place += 1;
                self.base = self.bare_iri("an IRI")?;
            }
            ("shape", TokenKind::Macro(name)) => {
                self.macro_head(&name)?;
                let formula = self.formula()?;
                self.shape_macros.insert(name, formula);
            }
            ("path", TokenKind::Macro(name)) => {
                self.macro_head(&name)?;
                let mut path = self.path()?;
                // A path with operators beyond SHACL's is computed once for all its uses, and then
                // counts as one step.
                if self.logic.of_path(path).extended {
                    path = self.logic.add_path(Path::Stored(None, path));
                }
                self.path_macros.insert(name, path);
            }
            _ => return Ok(false),
        }
        self.eat_one_of(&[".", ";"]);
        Ok(true)
    }

    /// Reads the `ex: <namespace>` after `prefix`.
    fn prefix_declaration(&mut self) -> Result<()> {
        let prefix = match self.peek() {
            TokenKind::Name(prefix, local) if local.is_empty() => prefix.clone(),
            _ => return Err(self.expected("a prefix such as `ex:`")),
        };
        self.place += 1;
        let namespace = self.bare_iri("a namespace")?;
        // The schema's prefixes serve for output, and the parser's for the rest of this file.
        self.logic.prefixes.declare(&prefix, &namespace);
        self.prefixes.insert(prefix, namespace);
        Ok(())
    }

    /// Reads `shape %name =` or `path %name =`, whose first two tokens the caller has seen.
    fn macro_head(&mut self, name: &str) -> Result<()> {
        self.place += 1;
        if self.shape_macros.contains_key(name) || self.path_macros.contains_key(name) {
            return Err(self.error(
                ErrorKind::IllFormed,
                format_args!("%{name} is defined twice"),
            ));
        }
        self.place += 1;
        self.expect("=")
    }

    /// Reads a definition or a target, up to its `;`.
    fn statement(&mut self) -> Result<()> {
        let is_annotated = matches!(self.peek(), TokenKind::At(_));
        let annotations = self.annotations()?;
        if self.is_at(1, "<-") {
            self.definition(annotations)
        } else if is_annotated {
            Err(self.expected("a definition after the annotations"))
        } else {
            self.target()
        }
    }

    /// Reads `name <- shape`, whose arrow the caller has seen.
    fn definition(&mut self, annotations: Annotations) -> Result<()> {
        let location = self.location();
        let shape = self.shape_name()?;
        if let Some(first) = self.earlier_definition(shape) {
            let name = self.logic.prefixes.short(self.logic.name(shape));
            let cause = format!("{name} is defined twice; first {first}");
            return Err(Error::new(ErrorKind::IllFormed, cause).at(location));
        }
        self.place += 1;
        let body = self.formula()?;
        self.define_annotated(shape, body, annotations, location);
        Ok(())
    }

    /// Says where a shape is already defined, if it is. Only the notation records a location. A
    /// shape that a shapes graph merely mentions has the body ⊤, and may still be defined here.
    fn earlier_definition(&self, shape: ShapeId) -> Option<String> {
        let shape = &self.logic[shape];
        match &shape.location {
            Some(location) => Some(format!("at {location}")),
            None if shape.body != TRUE => Some("in a shapes graph".into()),
            None => None,
        }
    }

    /// Reads `selector => shape`.
    fn target(&mut self) -> Result<()> {
        let location = self.location();
        let selector = self.formula()?;
        if !self.eat("=>") {
            return Err(self.expected("an operator, `<-` or `=>`"));
        }
        // A target belongs to a shape, so any other formula is made the body of a blank one.
        let formula = self.formula()?;
        let shape = match self.logic[formula] {
            Formula::Shape(shape) => shape,
            _ => self.anonymous_shape(formula, Annotations::default(), location),
        };
        self.logic.add_target(selector, shape);
        Ok(())
    }

    /// Reads any number of annotations. Messages add up, and of the others the last one counts.
    fn annotations(&mut self) -> Result<Annotations> {
        let mut annotations = Annotations::default();
        while let TokenKind::At(word) = self.peek() {
            match word.as_str() {
                "least" => {
                    self.place += 1;
                    annotations.order = Some(Order::Least);
                }
                "greatest" => {
                    self.place += 1;
                    annotations.order = Some(Order::Greatest);
                }
                "severity" => {
                    self.place += 1;
                    self.expect("(")?;
                    let severity = self.iri("a severity")?;
                    annotations.severity = Some(self.logic.term(&severity));
                    self.expect(")")?;
                }
                "message" => {
                    self.place += 1;
                    self.expect("(")?;
                    if !matches!(self.peek(), TokenKind::String(_)) {
                        return Err(self.expected("a string"));
                    }
                    annotations.messages.push(self.term()?);
                    self.expect(")")?;
                }
                _ => return Err(self.expected("@least, @greatest, @severity or @message")),
            }
        }
        Ok(annotations)
    }

    /// Reads the inside of `property(…)`, and returns it as a blank shape. Like a property shape of
    /// SHACL, that shape reports its results as its own.
    pub(super) fn property(&mut self) -> Result<ShapeId> {
        let location = self.location();
        let annotations = self.annotations()?;
        let body = self.formula()?;
        let shape = self.anonymous_shape(body, annotations, location);
        // `property(:S)` is `sh:property :S`. It passes on the results of :S, where `sh:node` would
        // give one result for them all.
        if matches!(self.logic[body], Formula::Shape(_)) {
            let link = self.logic.for_each("property", None, body);
            self.logic.define(shape, vec![link]);
        }
        self.properties.insert(shape);
        Ok(shape)
    }

    /// Makes a new blank shape with this body.
    fn anonymous_shape(
        &mut self,
        body: FormulaId,
        annotations: Annotations,
        location: Location,
    ) -> ShapeId {
        // No label in the notation has a dot, so this one is not taken.
        let label = format!("_:{}anon.{}", self.scope, self.logic.shapes.len());
        let shape = self.logic.shape(&label);
        self.define_annotated(shape, body, annotations, location);
        shape
    }

    /// Gives a shape its body, its annotations and the location of its definition.
    fn define_annotated(
        &mut self,
        id: ShapeId,
        body: FormulaId,
        annotations: Annotations,
        location: Location,
    ) {
        self.define(id, body);
        let shape = &mut self.logic.shapes[id.0];
        if let Some(severity) = annotations.severity {
            shape.severity = severity;
        }
        shape.order = annotations.order;
        shape.messages = annotations.messages;
        shape.location = Some(location);
    }
}
