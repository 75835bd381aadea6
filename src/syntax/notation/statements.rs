//! Whole files: directives, definitions and targets, in and out.

use super::lexer::TokenKind;
use super::parser::Parser;
use super::printer::Printer;
use crate::base::error::{Error, ErrorKind, Location};
use crate::base::error::{Result, fail};
use crate::rdf::vocab::sh;
use crate::rdf::{Prefixes, Text};
use crate::schema::*;
use kleene_semantics::Order;

/// Adds a file's definitions and targets to `logic`. Gives each use of a name, to be checked once all files are in.
pub fn read(
    logic: &mut Logic,
    file: &str,
    text: &str,
    scope: &str,
    base: &str,
) -> Result<Vec<(ShapeId, Location)>> {
    let mut parser = Parser::new(logic, file, text, scope, base)?;
    if *parser.peek() == TokenKind::End {
        parser
            .logic
            .warnings
            .push(format!("{file} is empty: it holds no definitions"));
    }
    while *parser.peek() != TokenKind::End {
        if !parser.directive()? {
            parser.statement()?;
            // The last statement needs its `;` too, or a file that is cut short could pass for a weaker schema.
            if !parser.eat(";") {
                return Err(parser.expected("an operator or `;`"));
            }
        }
    }
    Ok(parser.uses)
}

#[derive(Default)]
struct Annotations {
    order: Option<Order>,
    severity: Option<Const>,
    messages: Vec<Const>,
}

impl Parser<'_> {
    /// Reads `prefix`, `base`, `shape %name = …` or `path %name = …`, if one begins here.
    pub fn directive(&mut self) -> Result<bool> {
        let (TokenKind::Word(word) | TokenKind::At(word)) = self.peek() else {
            return Ok(false);
        };
        match (word.to_ascii_lowercase().as_str(), self.ahead(1).clone()) {
            ("prefix", TokenKind::Name(prefix, local)) if local.is_empty() => {
                self.place += 2;
                let iri = self.iri("a namespace")?;
                let namespace = Text(&iri).iri().unwrap_or_default();
                self.logic.prefixes.declare(&prefix, namespace);
                self.prefixes.insert(prefix, namespace.to_owned());
            }
            ("prefix", _) => {
                self.place += 1;
                return Err(self.expected("a prefix such as `ex:`"));
            }
            ("base", TokenKind::Iri(_)) => {
                self.place += 1;
                self.base = Text(&self.iri("an IRI")?)
                    .iri()
                    .unwrap_or_default()
                    .to_owned();
            }
            (sort @ ("shape" | "path"), TokenKind::Macro(name)) => {
                self.place += 1;
                if self.shape_macros.contains_key(&name) || self.path_macros.contains_key(&name) {
                    return Err(self.error(
                        ErrorKind::IllFormed,
                        format_args!("%{name} is defined twice"),
                    ));
                }
                self.place += 1;
                self.expect("=")?;
                if sort == "shape" {
                    let formula = self.formula()?;
                    self.shape_macros.insert(name, formula);
                } else {
                    let path = self.path()?;
                    let is_stored = self.logic.of_path(path).extended;
                    let path = if is_stored {
                        self.logic.add_path(Path::Stored(None, path))
                    } else {
                        path
                    };
                    self.path_macros.insert(name, path);
                }
            }
            _ => return Ok(false),
        }
        let _ = self.eat(".") || self.eat(";");
        Ok(true)
    }

    fn statement(&mut self) -> Result<()> {
        let is_annotated = matches!(self.peek(), TokenKind::At(_));
        let annotations = self.annotations()?;
        let location = self.location();
        if self.is_at(1, "<-") {
            let shape = self.shape_name()?;
            let is_in_graph = self.logic[shape].body != TRUE;
            if self.logic[shape].location.is_some() || is_in_graph {
                let first = self.logic[shape]
                    .location
                    .as_ref()
                    .map_or("in a shapes graph".into(), |at| format!("at {at}"));
                let name = self.logic.prefixes.short(self.logic.name(shape));
                return Err(Error::new(
                    ErrorKind::IllFormed,
                    format_args!("{name} is defined twice; first {first}"),
                )
                .at(location));
            }
            self.place += 1;
            let body = self.formula()?;
            self.complete(shape, body, annotations, location);
            return Ok(());
        } else if is_annotated {
            return Err(self.expected("a definition after the annotations"));
        }
        let selector = self.formula()?;
        if !self.eat("=>") {
            return Err(self.expected("an operator, `<-` or `=>`"));
        }
        let shape = match self
            .formula()
            .map(|formula| (formula, &self.logic[formula]))?
        {
            (_, &Formula::Shape(shape)) => shape,
            (body, _) => self.anonymous(body, annotations, location),
        };
        self.logic.add_target(selector, shape);
        Ok(())
    }

    fn annotations(&mut self) -> Result<Annotations> {
        let mut all = Annotations::default();
        while let TokenKind::At(word) = self.peek().clone() {
            if !["least", "greatest", "severity", "message"].contains(&word.as_str()) {
                return Err(self.expected("@least, @greatest, @severity or @message"));
            }
            self.place += 1;
            if word == "least" || word == "greatest" {
                all.order = Some(if word == "least" {
                    Order::Least
                } else {
                    Order::Greatest
                });
                continue;
            }
            self.expect("(")?;
            match word.as_str() {
                "severity" => {
                    all.severity = Some(self.iri("a severity").map(|iri| self.logic.term(&iri))?)
                }
                _ if matches!(self.peek(), TokenKind::String(_)) => all.messages.push(self.term()?),
                _ => return Err(self.expected("a string")),
            }
            self.expect(")")?;
        }
        Ok(all)
    }

    /// The inside of `property(…)`: a blank shape whose results are reported as its own.
    pub(super) fn property(&mut self) -> Result<ShapeId> {
        let (location, annotations, body) = (self.location(), self.annotations()?, self.formula()?);
        let shape = self.anonymous(body, annotations, location);
        if matches!(self.logic[body], Formula::Shape(_)) {
            let link = self.logic.for_each("property", None, body);
            self.logic.define(shape, vec![link]);
        }
        self.properties.insert(shape);
        Ok(shape)
    }

    fn anonymous(
        &mut self,
        body: FormulaId,
        annotations: Annotations,
        location: Location,
    ) -> ShapeId {
        // No label in the notation has a dot.
        let shape = self
            .logic
            .shape(&format!("_:{}anon.{}", self.scope, self.logic.shapes.len()));
        self.complete(shape, body, annotations, location);
        shape
    }

    fn complete(
        &mut self,
        id: ShapeId,
        body: FormulaId,
        annotations: Annotations,
        location: Location,
    ) {
        self.define(id, body);
        let shape = &mut self.logic.shapes[id.0];
        shape.severity = annotations.severity.unwrap_or(shape.severity);
        (shape.order, shape.messages, shape.location) =
            (annotations.order, annotations.messages, Some(location));
    }
}

/// The schema as a `.kleene` file.
pub fn print(logic: &Logic) -> Result<String> {
    if !logic.queries.is_empty() {
        fail!(
            Unsupported,
            "the notation cannot say SPARQL constraints or targets"
        );
    }
    let prefixes = logic.prefixes.joined(&Prefixes::default());
    let mut printer = Printer::sharing(logic, &prefixes);
    let mut lines = String::new();
    for name in logic.names() {
        let definition = format!("{} <- {}", printer.term(logic[name].id), printer.body(name));
        lines += &format!("{}{definition} ;\n", printer.annotations(name));
    }
    lines += if logic.targets.is_empty() || lines.is_empty() {
        ""
    } else {
        "\n"
    };
    for target in &logic.targets {
        let (shape, selector) = (&logic[target.shape], printer.formula(target.selector));
        let is_plain = shape.is_name
            || (shape.messages.is_empty() && logic.text(shape.severity).0 == sh("Violation"));
        let shape = if is_plain {
            printer.formula(target.formula)
        } else {
            printer.property(target.shape)
        };
        lines += &format!("{selector} => {shape} ;\n");
    }
    let body = printer.into_macros() + &lines;
    let used = prefixes
        .iter()
        .filter(|(prefix, _)| body.contains(&format!("{prefix}:")));
    let declarations: String = used
        .map(|(prefix, namespace)| format!("prefix {prefix}: <{namespace}>\n"))
        .collect();
    Ok(format!("{declarations}\n{body}"))
}
