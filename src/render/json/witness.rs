//! The JSON of the questions about all graphs: `compare` without data, `diff` and `example`.

use super::layout::{LongList, write_document};
use super::report::results_of;
use crate::base::error::Result;
use crate::rdf::{Prefixes, Text};
use crate::render::format::Format;
use crate::render::names::constraint_name;
use crate::render::rdf;
use crate::syntax::notation::Printer;
use crate::witness::{Difference, Example, Outcome, Separation, SourceConstraint, Violations};
use serde::Serialize;
use serde_json::ser::CompactFormatter;
use serde_json::value::RawValue;
use std::io::Write;

/// The members that every outcome has, as far as they apply to it.
#[derive(Serialize)]
struct OutcomeJson {
    outcome: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(flatten)]
    witness: Option<WitnessJson>,
}

#[derive(Serialize)]
struct WitnessJson {
    /// N-Triples.
    data: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    node: Option<String>,
    nodes: usize,
    /// Whether it is proved that no graph with fewer nodes would do.
    smallest: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    results: Option<Vec<Box<RawValue>>>,
}

impl OutcomeJson {
    fn of(outcome: &Outcome) -> Result<OutcomeJson> {
        let mut json = OutcomeJson {
            outcome: outcome.name(),
            reason: outcome.reason().map(String::from),
            witness: None,
        };
        if let Some(witness) = outcome.witness() {
            let mut data = Vec::new();
            rdf::write(&witness.as_spelled, Format::NTriples, &mut data)?;
            json.witness = Some(WitnessJson {
                data: String::from_utf8_lossy(&data).into_owned(),
                node: witness.focus.as_deref().map(|it| Text(it).to_string()),
                nodes: witness.node_count(),
                smallest: witness.is_smallest(),
                results: witness.report().map(results_of),
            });
        }
        Ok(json)
    }
}

/// The first three members are those that the constraint's results have.
#[derive(Serialize)]
struct ConstraintJson {
    shape: String,
    path: Option<String>,
    component: String,
    text: String,
}

impl ConstraintJson {
    fn of(source: &SourceConstraint) -> ConstraintJson {
        let (logic, constraint) = (&source.schema.0, source.constraint());
        let no_prefixes = Prefixes::default();
        let print = |path| Printer::new(logic, &no_prefixes).path(logic.stated_path(path));
        ConstraintJson {
            shape: logic.name(source.shape).to_string(),
            path: constraint.path.map(print),
            component: logic.text(constraint.component).to_string(),
            text: constraint_name(source),
        }
    }
}

/// A list with one item on each line.
fn lines<T: Serialize + Sync>(items: &[T]) -> LongList<'_> {
    LongList::new(items.len(), CompactFormatter, |index| &items[index])
}

#[derive(Serialize)]
struct SeparationJson<'a> {
    max_nodes: usize,
    pairs: LongList<'a>,
}

#[derive(Serialize)]
struct PairJson {
    between: [String; 2],
    #[serde(flatten)]
    outcome: OutcomeJson,
    #[serde(skip_serializing_if = "Option::is_none")]
    conforms: Option<[bool; 2]>,
}

pub(in crate::render) fn separation(separation: &Separation, out: &mut dyn Write) -> Result<()> {
    let mut pairs = Vec::new();
    for pair in separation.pairs() {
        pairs.push(PairJson {
            between: (pair.between).map(|(it, mode)| format!("{}:{}", it.name(), mode.name())),
            outcome: OutcomeJson::of(&pair.outcome)?,
            conforms: pair.conforms,
        });
    }
    let document = SeparationJson {
        max_nodes: separation.max_nodes(),
        pairs: lines(&pairs),
    };
    write_document(&document, &["pairs"], out)
}

#[derive(Serialize)]
struct DifferenceJson<'a> {
    max_nodes: usize,
    stricter: StricterJson<'a>,
    looser: OutcomeJson,
}

#[derive(Serialize)]
struct StricterJson<'a> {
    #[serde(flatten)]
    outcome: OutcomeJson,
    shapes: LongList<'a>,
}

#[derive(Serialize)]
struct TighteningJson {
    shape: String,
    #[serde(flatten)]
    violation: ViolationJson,
}

#[derive(Serialize)]
struct ViolationJson {
    constraint: ConstraintJson,
    #[serde(flatten)]
    outcome: OutcomeJson,
}

impl ViolationJson {
    fn of(constraint: &SourceConstraint, outcome: &Outcome) -> Result<ViolationJson> {
        Ok(ViolationJson {
            constraint: ConstraintJson::of(constraint),
            outcome: OutcomeJson::of(outcome)?,
        })
    }
}

pub(in crate::render) fn difference(difference: &Difference, out: &mut dyn Write) -> Result<()> {
    let mut shapes = Vec::new();
    for tightening in difference.tightenings() {
        let constraint = tightening.constraint();
        shapes.push(TighteningJson {
            shape: constraint.schema.0.name(tightening.shape).to_string(),
            violation: ViolationJson::of(constraint, tightening.outcome())?,
        });
    }
    let document = DifferenceJson {
        max_nodes: difference.max_nodes(),
        stricter: StricterJson {
            outcome: OutcomeJson::of(difference.stricter())?,
            shapes: lines(&shapes),
        },
        looser: OutcomeJson::of(difference.looser())?,
    };
    write_document(&document, &["stricter", "shapes", "looser"], out)
}

#[derive(Serialize)]
struct ExampleJson {
    max_nodes: usize,
    #[serde(flatten)]
    outcome: OutcomeJson,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    clash: Vec<ConstraintJson>,
}

pub(in crate::render) fn example(example: &Example, out: &mut dyn Write) -> Result<()> {
    let document = ExampleJson {
        max_nodes: example.max_nodes(),
        outcome: OutcomeJson::of(example.outcome())?,
        clash: example.clash().iter().map(ConstraintJson::of).collect(),
    };
    write_document(&document, &[], out)
}

#[derive(Serialize)]
struct ViolationsJson<'a> {
    max_nodes: usize,
    violations: LongList<'a>,
}

pub(in crate::render) fn violations(all: &Violations, out: &mut dyn Write) -> Result<()> {
    let each = all.violations().iter();
    let each = each.map(|it| ViolationJson::of(&it.constraint, &it.outcome));
    let each: Vec<ViolationJson> = each.collect::<Result<_>>()?;
    let document = ViolationsJson {
        max_nodes: all.max_nodes(),
        violations: lines(&each),
    };
    write_document(&document, &["violations"], out)
}
