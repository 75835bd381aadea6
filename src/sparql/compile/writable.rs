//! Refuses terms that cannot be written in a SPARQL query.
//!
//! Kleene accepts malformed IRIs in its input, and SPARQL has no escapes within an IRI. One that
//! holds a `>` would end early, and its rest would be read as part of the query. The translation
//! writes terms unchecked, so its callers make these checks first.

use crate::base::error::{Result, fail};
use crate::rdf::{Text, is_plain_iri};
use crate::schema::{Formula, Logic, Part, Test};

/// Fails if the term would be read as something else in a query.
pub fn check_writable(term: Text<'_>) -> Result<()> {
    if let Some(parts) = term.triple() {
        return parts.into_iter().try_for_each(check_writable);
    }
    // A lexical form is escaped when it is written. An IRI, a language tag or a datatype is not.
    let datatype = term.literal().map(|(_, datatype)| datatype);
    let unescaped = term.iri().or(term.language()).or(datatype);
    if unescaped.is_some_and(|text| !is_plain_iri(text)) {
        fail!(
            Unsupported,
            "{:.200} cannot be written in a SPARQL query",
            term.to_string()
        );
    }
    Ok(())
}

/// Applies [`check_writable`] to every term that the schema's formulas mention, and to the names
/// of the shapes that have targets.
pub fn check_all_writable(logic: &Logic) -> Result<()> {
    let parts = logic.reachable(logic.roots());
    let mut terms = logic.constants_in(&parts);
    terms.extend(logic.predicates_in(&parts));
    terms.extend(logic.targets.iter().map(|target| logic[target.shape].id));
    for part in parts {
        let Part::Formula(formula) = part else {
            continue;
        };
        match &logic[formula] {
            Formula::Test(Test::Datatype(iri)) => check_writable(Text(&format!("<{iri}>")))?,
            Formula::Test(Test::Range(_, limit)) => check_writable(Text(limit))?,
            Formula::Closed(predicates) | Formula::Occurs(predicates) => terms.extend(predicates),
            _ => {}
        }
    }
    for term in terms {
        let text = logic.text(term);
        if text.is_triple() || text.direction().is_some() {
            fail!(
                Unsupported,
                "{:.200} is RDF 1.2, and queries are written in SPARQL 1.1",
                text.to_string()
            );
        }
        check_writable(text)?;
    }
    Ok(())
}
