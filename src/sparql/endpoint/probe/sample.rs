//! A few facts about a store's graph, from which the answers to probes follow.

use crate::base::error::Result;
use crate::rdf::Text;
use crate::rdf::vocab::XSD;
use crate::sparql::compile::algebra::{variable, well_formed_iri};
use crate::sparql::endpoint::asker::Asker;
use oxrdf::NamedNode;
use regex::{Captures, Regex};
use spargebra::algebra::GraphPattern;
use spargebra::term::TriplePattern;
use std::collections::BTreeSet;
use std::sync::LazyLock;

/// The number of rows that each query for a sample asks for.
const SAMPLE_ROWS: usize = 5;

/// The terms that a probe's placeholders stand for, as a query writes them.
///
/// | Placeholder | Is |
/// |---|---|
/// | `$s`, `$p` | the subject and the predicate of some triple |
/// | `$least`, `$above` | numbers: these two have at least the first of objects, and fewer than the second |
/// | `$end` | in the sample of a chain, a node that is two steps along `$p` from `$s` |
/// | `$none` | an IRI that is in no graph |
#[derive(Default)]
pub(super) struct Sample {
    subject: String,
    predicate: String,
    least: usize,
    most: usize,
    end: String,
}

impl Sample {
    /// Finds a triple whose subject and predicate a query can name, and counts their objects.
    pub fn take(asker: &Asker<'_>) -> Result<Option<Sample>> {
        let pattern = "?first ?second ?o . FILTER(isIRI(?first))";
        let Some([subject, predicate]) = two_iris(asker, pattern)? else {
            return Ok(None);
        };
        let objects = GraphPattern::Bgp {
            patterns: vec![TriplePattern {
                subject: subject.clone().into(),
                predicate: predicate.clone().into(),
                object: variable("o").into(),
            }],
        };
        let some = asker.texts(
            &sample_query(asker, "?o", &objects.to_string()),
            &[variable("o")],
        )?;
        let least = BTreeSet::from_iter(some).len();
        let most = asker.count(&objects)?;
        if least == 0 || most < least {
            return Err(asker.disagreement());
        }
        Ok(Some(Sample {
            subject: subject.to_string(),
            predicate: predicate.to_string(),
            least,
            most,
            ..Sample::default()
        }))
    }

    /// Finds two IRIs that two edges of a predicate lead between, and no single one.
    pub fn take_chain(asker: &Asker<'_>, predicate: &NamedNode) -> Result<Option<Sample>> {
        let pattern = format!(
            "?first {predicate} ?middle . ?middle {predicate} ?second . \
             FILTER(isIRI(?first) && isIRI(?second) && ?first != ?second) \
             FILTER NOT EXISTS {{ ?first {predicate} ?second }}"
        );
        Ok(two_iris(asker, &pattern)?.map(|[start, end]| Sample {
            subject: start.to_string(),
            predicate: predicate.to_string(),
            end: end.to_string(),
            ..Sample::default()
        }))
    }

    /// Replaces the placeholders and the `xsd:` names in the text of a probe. That is done in one
    /// pass, since the store's IRIs may hold what looks like either.
    pub fn fill_in(&self, text: &str) -> String {
        static NAMES: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"\$(s|p|least|above|end|none)\b|\bxsd:(\w+)").expect("a valid pattern")
        });
        let replacement = |found: &Captures<'_>| match &found[0] {
            "$s" => self.subject.clone(),
            "$p" => self.predicate.clone(),
            "$least" => self.least.to_string(),
            "$above" => self.most.saturating_add(1).to_string(),
            "$end" => self.end.clone(),
            "$none" => "<urn:kleene:none>".to_owned(),
            _ => format!("<{XSD}{}>", &found[2]),
        };
        NAMES.replace_all(text, replacement).into_owned()
    }
}

fn sample_query(asker: &Asker<'_>, selected: &str, pattern: &str) -> String {
    let query = asker.query_text(selected, pattern);
    format!("{query} LIMIT {SAMPLE_ROWS}")
}

/// The first values of `?first` and `?second` in a pattern that are both well-formed IRIs.
fn two_iris(asker: &Asker<'_>, pattern: &str) -> Result<Option<[NamedNode; 2]>> {
    let query = sample_query(asker, "?first ?second", pattern);
    let rows = asker.texts(&query, &["first", "second"].map(variable))?;
    let as_iri = |text: &String| well_formed_iri(Text(text));
    let both = |row: &Vec<String>| Some([as_iri(&row[0])?, as_iri(&row[1])?]);
    Ok(rows.iter().find_map(both))
}
