//! A schema as a list of obligations: what each constraint of each target asks of a focus node.
//!
//! A graph conforms exactly if it meets all of them. Taking them one by one lets `diff` pass over
//! those that both schemas have, and lets `example` break or leave out a single constraint.

use super::import::Importer;
use super::merged::Merged;
use crate::base::limits::with_growing_stack;
use crate::schema::{
    Const, Constraint, Formula, FormulaId, IDENTITY, Logic, Reporting, ShapeId, TRUE, Target,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The most obligations that a shape is taken apart into. Property shapes that share their parts
/// could otherwise give exponentially many.
const MAX_OBLIGATIONS: usize = 10_000;

/// `selector ⊆ formula`, in merged formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Duty {
    pub selector: FormulaId,
    pub formula: FormulaId,
}

impl Duty {
    /// Whether the semantics can matter to it.
    pub fn is_recursive(self, merged: &Merged) -> bool {
        merged.is_recursive(self.selector) || merged.is_recursive(self.formula)
    }
}

/// A constraint, by its shape and its number among that shape's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub shape: ShapeId,
    pub constraint: usize,
}

/// What one constraint asks of the focus node of a shape, through any links by `sh:property`.
#[derive(Clone, Copy, Debug)]
pub struct Obligation {
    pub place: Place,
    pub formula: FormulaId,
}

/// A shape that has targets.
pub struct SideTarget {
    pub shape: ShapeId,
    pub selector: FormulaId,
    pub obligations: Vec<Obligation>,
    /// Whether a query selects the focus nodes. It may pick some that are not in the graph, which
    /// `selector` leaves out.
    pub is_selected_by_query: bool,
}

impl SideTarget {
    /// Why the search may miss a focus node, if it may.
    pub fn gap(&self) -> Option<String> {
        let gap = "the search cannot look into a target that a query selects";
        self.is_selected_by_query.then(|| gap.to_owned())
    }

    /// The duty to meet one of the obligations at every focus node.
    pub fn duty(&self, obligation: &Obligation) -> Duty {
        Duty {
            selector: self.selector,
            formula: obligation.formula,
        }
    }
}

/// One schema of a question.
pub struct Side {
    pub targets: Vec<SideTarget>,
    /// The names on odd cycles, ascending.
    pub odd_names: Vec<FormulaId>,
    /// What holds at the schema's named nodes and at ⋆.
    pub domain: FormulaId,
    /// Why a graph may meet the obligations and not conform, or the reverse, if that may be.
    pub gap: Option<String>,
    /// Whether the obligations leave out some of the ways in which the shapes depend on each other.
    pub misses_recursion: bool,
}

/// Takes a schema apart.
pub struct SideBuilder<'a> {
    importer: Importer<'a>,
    /// The severities whose constraints make no obligation.
    tolerated: Vec<Const>,
    known: FxHashMap<ShapeId, Rc<[Obligation]>>,
    /// The shapes that are being taken apart. A link back to one of them stays whole.
    open: FxHashSet<ShapeId>,
}

impl<'a> SideBuilder<'a> {
    pub fn new(
        merged: &'a mut Merged,
        source: &'a Logic,
        mut tolerated: Vec<Const>,
    ) -> SideBuilder<'a> {
        let is_used = |severity: &Const| {
            source.shapes.iter().any(|shape| {
                let mut constraints = shape.constraints.iter();
                shape.severity == *severity || constraints.any(|it| it.severity == Some(*severity))
            })
        };
        tolerated.retain(is_used);
        SideBuilder {
            importer: Importer::new(merged, source),
            tolerated,
            known: FxHashMap::default(),
            open: FxHashSet::default(),
        }
    }

    pub fn finish(mut self) -> Side {
        let source = self.importer.source;
        let domain = self.domain();
        let targets = source.targets.iter();
        let targets = targets.map(|it| self.target(it, domain)).collect();
        let odd_names = source.facts.dependencies.on_odd_cycle.iter();
        let mut odd_names: Vec<FormulaId> = odd_names
            .map(|&name| self.importer.formula(source.reference(name)))
            .collect();
        odd_names.sort_unstable();
        let misses_recursion = self.importer.gap.is_some();
        let gap = if source.has_rules() {
            Some("the search does not see what the rules add".to_owned())
        } else if source.entails_rdfs {
            Some("the search does not see what RDFS entailment adds".to_owned())
        } else {
            self.importer.gap
        };
        Side {
            targets,
            odd_names,
            domain,
            gap,
            misses_recursion,
        }
    }

    fn domain(&mut self) -> FormulaId {
        let importer = &mut self.importer;
        let source = importer.source;
        let (occurs, mut constants) = match &source.domain {
            Some((occurs, constants)) => (importer.formula(*occurs), importer.terms(constants)),
            None => (
                importer.merged.add(Formula::Occurs(Vec::new())),
                importer.terms(&source.facts.constants),
            ),
        };
        constants.push(importer.merged.star);
        let is_constant = importer.merged.add(Formula::In(constants));
        importer.merged.or(vec![occurs, is_constant])
    }

    fn target(&mut self, target: &Target, domain: FormulaId) -> SideTarget {
        let importer = &mut self.importer;
        let source = importer.source;
        let mut is_selected_by_query = false;
        let mut options = Vec::new();
        for option in source.disjuncts(target.selector) {
            // A selector that may hold anywhere is tried only at the nodes that its schema knows.
            let range = if source.is_anchored(option) {
                TRUE
            } else if importer.reaches_query(option) {
                is_selected_by_query = true;
                importer.merged.add(Formula::Occurs(Vec::new()))
            } else {
                domain
            };
            let copy = importer.formula(option);
            options.push(importer.merged.and(vec![copy, range]));
        }
        SideTarget {
            shape: target.shape,
            selector: importer.merged.or(options),
            obligations: self.obligations(target.shape).to_vec(),
            is_selected_by_query,
        }
    }

    /// The obligations of a shape, in the order of its constraints.
    pub fn obligations(&mut self, shape: ShapeId) -> Rc<[Obligation]> {
        if let Some(known) = self.known.get(&shape) {
            return known.clone();
        }
        let source = self.importer.source;
        self.open.insert(shape);
        let mut obligations = Vec::new();
        for (number, constraint) in source[shape].constraints.iter().enumerate() {
            let first_new = obligations.len();
            if let Some(nested) = self.nested(constraint, first_new) {
                obligations.extend(nested);
            } else if !self.is_tolerated(shape, constraint) {
                obligations.push(Obligation {
                    place: Place {
                        shape,
                        constraint: number,
                    },
                    formula: self.importer.formula(constraint.formula),
                });
            }
            if let Some(exemption) = constraint.exemption {
                let is_exempt = self.importer.formula(exemption);
                for obligation in &mut obligations[first_new..] {
                    let options = vec![is_exempt, obligation.formula];
                    obligation.formula = self.importer.merged.or(options);
                }
            }
        }
        obligations.retain(|obligation| obligation.formula != TRUE);
        let obligations: Rc<[Obligation]> = obligations.into();
        self.open.remove(&shape);
        self.known.insert(shape, obligations.clone());
        obligations
    }

    /// The obligations of the property shape that a constraint links, at each value node. It is
    /// `None` for any other constraint, and for a link that has to stay whole.
    fn nested(&mut self, constraint: &Constraint, so_far: usize) -> Option<Vec<Obligation>> {
        let Reporting::Nested(inner) = constraint.reporting else {
            return None;
        };
        let path = constraint.path.unwrap_or(IDENTITY);
        if !self.open.contains(&inner) && self.importer.can_follow(path) {
            let obligations = with_growing_stack(|| self.obligations(inner));
            if so_far + obligations.len() <= MAX_OBLIGATIONS {
                let path = self.importer.path(path);
                let at_each_value = |obligation: &Obligation| Obligation {
                    place: obligation.place,
                    formula: (self.importer.merged).add(Formula::All(path, obligation.formula)),
                };
                return Some(obligations.iter().map(at_each_value).collect());
            }
        }
        if !self.tolerated.is_empty() {
            let gap = "the search cannot tell which results of some sh:property links are allowed";
            self.importer.gap = Some(gap.to_owned());
        }
        None
    }

    fn is_tolerated(&self, shape: ShapeId, constraint: &Constraint) -> bool {
        let severity = self.importer.source[shape].severity_of(constraint);
        !constraint.is_link() && self.tolerated.contains(&severity)
    }
}
