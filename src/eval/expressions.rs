//! Evaluates node expressions, and the functions that they and SPARQL queries call.
//!
//! An expression works on the texts of terms, since it may compute terms that have no node. A term
//! needs a node only when a formula is asked about it, which `computed` sees to.

use super::Evaluator;
use crate::base::error::{Result, fail};
use crate::base::limits::{FUNCTION_NESTING, with_growing_stack};
use crate::rdf::vocab::typed;
use crate::rdf::{Node, Text};
use crate::schema::{Aggregate, Expression, ExpressionId, FormulaId, Function, PathId};
use crate::sparql::run::{Functions, Input, Prepared, sort_order, sum};
use rustc_hash::FxHashSet;
use std::borrow::Cow;

/// The texts of the terms that an expression gives.
pub type Terms<'a> = Vec<Cow<'a, str>>;

/// What an expression is evaluated with.
#[derive(Clone, Copy)]
struct Context<'c, 'a> {
    /// The focus node. A global rule has none.
    focus: Option<&'c Cow<'a, str>>,
    /// The arguments of the enclosing function.
    arguments: &'c [Terms<'a>],
    /// The number of enclosing calls.
    depth: usize,
}

impl Evaluator {
    /// Returns the terms of an expression at a focus node.
    pub fn terms_of(&self, expression: ExpressionId, focus: Option<Node>) -> Result<Terms<'_>> {
        let focus = focus.map(|node| self.borrowed(node));
        self.evaluate(
            expression,
            Context {
                focus: focus.as_ref(),
                arguments: &[],
                depth: 0,
            },
        )
    }

    fn borrowed(&self, node: Node) -> Cow<'_, str> {
        Cow::Borrowed(self.nodes.text(node).0)
    }

    fn evaluate<'a>(&'a self, id: ExpressionId, context: Context<'_, 'a>) -> Result<Terms<'a>> {
        let of = |operand: ExpressionId| with_growing_stack(|| self.evaluate(operand, context));
        let of_each = |operands: &[ExpressionId]| {
            operands
                .iter()
                .map(|&it| of(it))
                .collect::<Result<Vec<_>>>()
        };
        let at = |operand: ExpressionId, focus: &Cow<'a, str>| {
            with_growing_stack(|| {
                self.evaluate(
                    operand,
                    Context {
                        focus: Some(focus),
                        ..context
                    },
                )
            })
        };
        Ok(match self.logic()[id] {
            Expression::Focus => Vec::from_iter(context.focus.cloned()),
            Expression::Constant(term) => vec![self.logic().text(term).0.into()],
            Expression::Argument(place) => {
                context.arguments.get(place).cloned().unwrap_or_default()
            }
            Expression::Concat(ref members) => of_each(members)?.concat(),
            Expression::Intersection(ref members) => {
                let lists = of_each(members)?.into_iter();
                distinct(
                    lists
                        .reduce(|kept, other| filtered_by(kept, &other, true))
                        .unwrap_or_default(),
                )
            }
            Expression::Remove { nodes, removed } => filtered_by(of(nodes)?, &of(removed)?, false),
            Expression::Distinct(nodes) => distinct(of(nodes)?),
            Expression::Slice {
                nodes,
                offset,
                limit,
            } => of(nodes)?.into_iter().skip(offset).take(limit).collect(),
            Expression::OrderBy {
                nodes,
                key,
                is_descending,
            } => {
                let with_key = |term: Cow<'a, str>| Ok((at(key, &term)?.into_iter().next(), term));
                let keyed = of(nodes)?
                    .into_iter()
                    .map(with_key)
                    .collect::<Result<_>>()?;
                ordered(keyed, is_descending)
            }
            Expression::Path { nodes, path } => self.terms_along(path, false, &of(nodes)?),
            Expression::InstancesOf { classes, path } => {
                self.terms_along(path, true, &of(classes)?)
            }
            Expression::FlatMap { nodes, each } => {
                let lists = of(nodes)?.into_iter().map(|term| at(each, &term));
                lists.collect::<Result<Vec<_>>>()?.concat()
            }
            Expression::Filter { nodes, shape } => {
                let mut terms = of(nodes)?;
                terms.retain(|term| {
                    self.node_for(term)
                        .is_some_and(|node| self.conforms(shape, node))
                });
                terms
            }
            Expression::Matching(shape) => {
                let all = || (0..self.nodes.len() as Node).collect();
                let candidates = self.candidates(shape).unwrap_or_else(all).into_iter();
                let matching = candidates
                    .filter(|&node| self.nodes.occurs(node) && self.conforms(shape, node));
                matching.map(|node| self.borrowed(node)).collect()
            }
            Expression::Aggregate(aggregate, nodes) => {
                Vec::from_iter(aggregated(aggregate, of(nodes)?)?)
            }
            Expression::If([condition, then, otherwise]) => of(if is_true(&of(condition)?) {
                then
            } else {
                otherwise
            })?,
            Expression::Query(ref query) => self.run_query(query, context)?,
            Expression::Call(number, ref arguments) => self.call_at(
                &self.logic().functions[number],
                of_each(arguments)?,
                context,
            )?,
        })
    }

    /// Whether a node conforms to a shape within an expression. Only in a rule can that reach a
    /// cycle, and the rule's caller has then [decided](Evaluator::decide) it beforehand.
    fn conforms(&self, shape: FormulaId, node: Node) -> bool {
        if self.logic().is_recursive(shape) {
            self.is_in_lookup_set(shape, node)
        } else {
            self.holds(shape, node)
        }
    }

    /// Returns the distinct ends of a path, or of its inverse, from some terms.
    fn terms_along<'a>(&'a self, path: PathId, inverted: bool, from: &Terms<'a>) -> Terms<'a> {
        let star = self.nodes.star;
        let mut ends = Vec::new();
        for term in from {
            // A term without a node has no edges, and in that it is like ⋆.
            let start = self.nodes.find(term).unwrap_or(star);
            let text = |&end: &Node| {
                if end == star {
                    term.clone()
                } else {
                    self.borrowed(end)
                }
            };
            ends.extend(self.step(path, inverted, start).iter().map(text));
        }
        if from.len() > 1 { distinct(ends) } else { ends }
    }

    fn run_query<'a>(&'a self, query: &Prepared, context: Context<'_, 'a>) -> Result<Terms<'a>> {
        let binds_focus = query.variables.first().is_some_and(|name| name == "this");
        let focus = binds_focus.then_some(context.focus);
        let arguments = context.arguments.iter().map(|terms| terms.first());
        let values: Vec<Option<&str>> = focus
            .into_iter()
            .chain(arguments)
            .map(|term| term.map(|text| &**text))
            .collect();
        let input = Input {
            depth: context.depth,
            ..self.query_input()
        };
        if query.is_ask {
            let has_solution = !query.first_column(input, &values, 1)?.is_empty();
            return Ok(vec![boolean(has_solution)]);
        }
        let column = query.first_column(input, &values, usize::MAX)?;
        Ok(column.into_iter().flatten().map(Cow::Owned).collect())
    }

    /// Returns the terms of a call whose arguments have these terms.
    fn call_at<'a>(
        &'a self,
        function: &Function,
        mut arguments: Vec<Terms<'a>>,
        context: Context<'_, 'a>,
    ) -> Result<Terms<'a>> {
        self.monitor.check()?;
        if context.depth >= FUNCTION_NESTING {
            let name = self.nodes.short_term(function.iri);
            fail!(
                Limit,
                "calls of the function {name} are nested past the limit of {FUNCTION_NESTING} \
                 levels"
            );
        }
        arguments.resize(function.is_optional.len(), Terms::new());
        let mut parameters = arguments.iter().zip(&function.is_optional);
        if parameters.any(|(terms, &is_optional)| terms.is_empty() && !is_optional) {
            return Ok(Terms::new());
        }
        let run = |arguments: &[Terms<'a>]| {
            let inside = Context {
                arguments,
                depth: context.depth + 1,
                ..context
            };
            with_growing_stack(|| self.evaluate(function.body, inside))
        };
        if function.takes_lists {
            return run(&arguments);
        }

        // Each combination has a number, whose digits choose one term of each argument.
        let combinations = arguments
            .iter()
            .map(|terms| terms.len().max(1))
            .fold(1, usize::saturating_mul);
        let mut values = Terms::new();
        for mut number in 0..combinations {
            self.monitor.check()?;
            let choose = |terms: &Terms<'a>| {
                let base = terms.len().max(1);
                let chosen = terms.get(number % base).cloned();
                number /= base;
                Vec::from_iter(chosen)
            };
            let chosen: Vec<Terms<'a>> = arguments.iter().map(choose).collect();
            values.extend(run(&chosen)?.into_iter().next());
        }
        Ok(values)
    }
}

impl Functions for Evaluator {
    /// A query has no focus node to pass on, so the function's own IRI stands for one. The call has
    /// a value only if it gives exactly one term (SHACL 1.2 SPARQL Extensions, section 7.3).
    fn call(
        &self,
        number: usize,
        arguments: &[Option<&str>],
        depth: usize,
    ) -> Result<Option<String>> {
        let function = &self.logic().functions[number];
        let focus = Cow::Borrowed(self.logic().text(function.iri).0);
        let arguments = arguments
            .iter()
            .map(|text| Vec::from_iter(text.map(Cow::Borrowed)))
            .collect();
        let mut terms = self.call_at(
            function,
            arguments,
            Context {
                focus: Some(&focus),
                arguments: &[],
                depth,
            },
        )?;
        Ok(terms
            .pop()
            .filter(|_| terms.is_empty())
            .map(Cow::into_owned))
    }
}

/// Whether the set of these terms is `{true}`.
pub(super) fn is_true(terms: &Terms<'_>) -> bool {
    let wanted = boolean(true);
    !terms.is_empty() && terms.iter().all(|term| *term == wanted)
}

fn boolean(value: bool) -> Cow<'static, str> {
    typed(value, "boolean").into()
}

/// Keeps the first of each term.
fn distinct(mut terms: Terms<'_>) -> Terms<'_> {
    let mut seen = FxHashSet::default();
    terms.retain(|term| seen.insert(term.clone()));
    terms
}

/// Keeps the terms that are among the `others` if `are_wanted`, and otherwise those that are not.
fn filtered_by<'a>(mut terms: Terms<'a>, others: &Terms<'_>, are_wanted: bool) -> Terms<'a> {
    let others: FxHashSet<&str> = others.iter().map(|other| &**other).collect();
    terms.retain(|term| others.contains(&**term) == are_wanted);
    terms
}

/// Sorts terms by their keys, as ORDER BY does. A term without a key comes before all others.
fn ordered<'a>(
    mut keyed: Vec<(Option<Cow<'a, str>>, Cow<'a, str>)>,
    is_descending: bool,
) -> Terms<'a> {
    keyed.sort_by(|(a, _), (b, _)| {
        let order = match (a, b) {
            (Some(a), Some(b)) => sort_order(Text(a), Text(b)),
            _ => a.is_some().cmp(&b.is_some()),
        };
        if is_descending {
            order.reverse()
        } else {
            order
        }
    });
    keyed.into_iter().map(|(_, term)| term).collect()
}

fn aggregated(aggregate: Aggregate, terms: Terms<'_>) -> Result<Option<Cow<'_, str>>> {
    let order = |a: &Cow<'_, str>, b: &Cow<'_, str>| sort_order(Text(a), Text(b));
    Ok(match aggregate {
        Aggregate::Exists => Some(boolean(!terms.is_empty())),
        Aggregate::IsEmpty => Some(boolean(terms.is_empty())),
        Aggregate::Count => Some(typed(terms.len(), "integer").into()),
        Aggregate::Sum => sum(terms.iter().map(|term| Text(term)))?.map(Cow::Owned),
        Aggregate::Min => terms.into_iter().min_by(order),
        Aggregate::Max => terms.into_iter().max_by(order),
    })
}
