//! Writing a whole schema as a `.kleene` file.
//!
//! The file has the prefixes that it uses, the macros for shared parts, the definitions in the
//! order of their names, and the targets. [`Printer`] writes each formula. Reading the file back
//! gives a schema with the same answers.

use super::printer::Printer;
use crate::base::error::{Result, fail};
use crate::rdf::Prefixes;
use crate::rdf::vocab::sh;
use crate::schema::{Feature, Logic, Target};

/// Returns the text of a `.kleene` file for the schema. Fails if the schema has SPARQL in it.
pub fn print(logic: &Logic) -> Result<String> {
    if !logic.queries.is_empty() {
        fail!(
            Unsupported,
            "the notation cannot say SPARQL constraints or targets"
        );
    }
    check_expressible(logic)?;
    let prefixes = logic.prefixes.joined(&Prefixes::default());
    let mut printer = Printer::sharing(logic, &prefixes);
    let mut statements = String::new();
    for shape in logic.names() {
        let name = printer.term(logic[shape].id);
        let body = printer.body(shape);
        let annotations = printer.annotations(shape);
        statements += &format!("{annotations}{name} <- {body} ;\n");
    }
    if !statements.is_empty() && !logic.targets.is_empty() {
        statements.push('\n');
    }
    for target in &logic.targets {
        statements += &target_statement(logic, &mut printer, target);
    }
    // The macros are known only once all is printed, but must be defined before they are used.
    let body = printer.into_macros() + &statements;
    Ok(format!("{}\n{body}", declarations(&prefixes, &body)))
}

/// Returns the line for a target.
fn target_statement(logic: &Logic, printer: &mut Printer<'_>, target: &Target) -> String {
    let selector = printer.formula(target.selector);
    // A name has its annotations at its definition. A blank shape needs `property(…)` to carry any.
    let shape = &logic[target.shape];
    let is_annotated =
        !shape.messages.is_empty() || logic.text(shape.severity).0 != sh("Violation");
    let shape = if is_annotated && !shape.is_name {
        printer.property(target.shape)
    } else {
        printer.formula(target.formula)
    };
    format!("{selector} => {shape} ;\n")
}

/// Declares the prefixes that `body` may use. The test is on the text, so it may declare one too
/// many, which does no harm.
fn declarations(prefixes: &Prefixes, body: &str) -> String {
    prefixes
        .iter()
        .filter(|(prefix, _)| body.contains(&format!("{prefix}:")))
        .map(|(prefix, namespace)| format!("prefix {prefix}: <{namespace}>\n"))
        .collect()
}

/// Fails if the schema has something of SHACL 1.2 that the notation has no form for.
fn check_expressible(logic: &Logic) -> Result<()> {
    // The notation finds reifiers by `rdf:reifies` itself, and not by what an update makes of it.
    let is_rewritten = logic.domain.is_some();
    let is_expressible = |feature: &Feature| match feature {
        Feature::UniqueValuesFor => true,
        Feature::ReifierShape | Feature::ReificationRequired => !is_rewritten,
        _ => false,
    };
    if let Some(feature) = logic.features().find(|feature| !is_expressible(feature)) {
        let when = if is_rewritten { " after an update" } else { "" };
        fail!(
            Unsupported,
            "the notation cannot say {}{when}",
            feature.name()
        );
    }
    Ok(())
}
