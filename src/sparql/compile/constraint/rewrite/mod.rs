//! Rewrites the query of a SPARQL constraint into a pattern that has a solution where the query has
//! one.
//!
//! Its variables and blank nodes become fresh variables, its parameters their values, and `$PATH`
//! the shape's path. What does not decide whether there is a solution is left out. `expressions` does the
//! same for the expressions in it.

mod expressions;

use crate::base::error::{Result, fail};
use crate::rdf::{Text, spell};
use crate::schema::SparqlTest;
use crate::sparql::compile::algebra::{join, literal, walk_between};
use crate::sparql::compile::parts::{Variables, read_by, subpatterns, tested_patterns};
use crate::sparql::compile::translator::{Bias, Translator};
use crate::sparql::compile::writable::check_writable;
use crate::sparql::run::{PATH_STAND_IN, written_expression, written_iri, written_name};
use oxrdf::{NamedNode, Variable};
use rustc_hash::FxHashMap;
use spargebra::algebra::{
    AggregateExpression, Expression, GraphPattern, PropertyPathExpression as PropertyPath,
};
use spargebra::term::{NamedNodePattern, TermPattern, TriplePattern};

/// The pattern of a query, with `nodes` in the place of its first pre-bound variables.
pub(super) fn pattern_of(
    translator: &Translator<'_>,
    test: &SparqlTest,
    nodes: &[&Variable],
    bias: Bias,
) -> Result<GraphPattern> {
    let node_values = nodes.iter().map(|&node| node.clone().into());
    let arguments = test.arguments.iter().map(|term| term.clone().into());
    let names = test.query.variables.iter().cloned();
    let mut rewriter = Rewriter {
        translator,
        test,
        replacements: names.zip(node_values.chain(arguments)).collect(),
    };
    rewriter.pattern(without_presentation(&test.query.algebra())?, bias)
}

/// Takes off a query what only shapes its solutions: their columns, order and number.
fn without_presentation(mut pattern: &GraphPattern) -> Result<&GraphPattern> {
    let mut has_projection = false;
    loop {
        match pattern {
            // These belong to a subquery, once the query's own projection has been passed.
            GraphPattern::Slice { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::Project { .. }
                if has_projection =>
            {
                return Ok(pattern);
            }
            GraphPattern::Slice { start, length, .. } if *start > 0 || *length == Some(0) => {
                fail!(Unsupported, "OFFSET")
            }
            GraphPattern::Project { .. } => has_projection = true,
            GraphPattern::Slice { .. }
            | GraphPattern::Distinct { .. }
            | GraphPattern::Reduced { .. }
            | GraphPattern::OrderBy { .. }
            | GraphPattern::Extend { .. } => {}
            _ => return Ok(pattern),
        }
        // A footprint is worked out from the pattern that is left, so this must read no triple.
        if !tested_patterns(pattern).is_empty() {
            fail!(Unsupported, "EXISTS in what it returns");
        }
        pattern = subpatterns(pattern)[0];
    }
}

struct Rewriter<'a, 't> {
    translator: &'a Translator<'t>,
    test: &'a SparqlTest,
    /// What stands for each variable, by its name, and for each blank node, by its text.
    replacements: FxHashMap<String, TermPattern>,
}

impl Rewriter<'_, '_> {
    fn pattern(&mut self, pattern: &GraphPattern, bias: Bias) -> Result<GraphPattern> {
        let translator = self.translator;
        translator.count_part()?;
        translator.nested(|| self.operator(pattern, bias))
    }

    /// The same for a pattern that more is written after. spargebra writes a filter without the
    /// braces of its group, where it would apply to what follows too.
    fn enclosed(&mut self, pattern: &GraphPattern, bias: Bias) -> Result<Box<GraphPattern>> {
        Ok(Box::new(match self.pattern(pattern, bias)? {
            filter @ GraphPattern::Filter { .. } => GraphPattern::Join {
                left: Box::default(),
                right: filter.into(),
            },
            other => other,
        }))
    }

    fn operator(&mut self, pattern: &GraphPattern, bias: Bias) -> Result<GraphPattern> {
        Ok(match pattern {
            GraphPattern::Bgp { patterns } => {
                let mut joined = GraphPattern::default();
                for triple in patterns {
                    joined = join(joined, self.triple(triple)?);
                }
                joined
            }
            GraphPattern::Path {
                subject,
                path,
                object,
            } => walk_between(self.term(subject)?, &self.path(path)?, self.term(object)?),
            GraphPattern::Join { left, right } => GraphPattern::Join {
                left: self.enclosed(left, bias)?,
                right: with_own_braces(self.pattern(right, bias)?).into(),
            },
            GraphPattern::Union { left, right } => GraphPattern::Union {
                left: self.pattern(left, bias)?.into(),
                right: self.pattern(right, bias)?.into(),
            },
            GraphPattern::LeftJoin {
                left,
                right,
                expression,
            } => GraphPattern::LeftJoin {
                left: self.enclosed(left, bias)?,
                right: self.enclosed(right, Bias::Exact)?,
                expression: match expression {
                    Some(condition) => Some(self.filter_condition(condition, Bias::Exact)?),
                    None => None,
                },
            },
            GraphPattern::Filter { expr, inner } => {
                self.check_having(pattern, inner)?;
                GraphPattern::Filter {
                    inner: self.pattern(inner, bias)?.into(),
                    expr: self.filter_condition(expr, bias)?,
                }
            }
            GraphPattern::Extend {
                inner,
                variable,
                expression,
            } => self.assignment(inner, variable, written_expression(expression), bias)?,
            GraphPattern::Project { inner, variables } => GraphPattern::Project {
                inner: self.pattern(inner, bias)?.into(),
                variables: self.columns(variables)?,
            },
            GraphPattern::Distinct { inner } | GraphPattern::Reduced { inner } => {
                let inner = self.pattern(inner, bias)?.into();
                GraphPattern::Distinct { inner }
            }
            // The order of a subquery matters only to what is refused, such as LIMIT.
            GraphPattern::OrderBy { inner, .. } => self.pattern(inner, bias)?,
            GraphPattern::Group {
                inner,
                variables,
                aggregates,
            } => self.group(inner, variables, aggregates)?,
            GraphPattern::Slice { .. } => fail!(Unsupported, "LIMIT or OFFSET in a subquery"),
            GraphPattern::Graph { .. } | GraphPattern::Service { .. } => {
                fail!(Unsupported, "GRAPH")
            }
            GraphPattern::Minus { .. } => fail!(Unsupported, "MINUS"),
            GraphPattern::Values { .. } => fail!(Unsupported, "VALUES"),
            GraphPattern::Lateral { .. } => fail!(Unsupported, "LATERAL"),
        })
    }

    fn assignment(
        &mut self,
        inner: &GraphPattern,
        variable: &Variable,
        expression: &Expression,
        bias: Bias,
    ) -> Result<GraphPattern> {
        // `?x AS ?x` is how a variable arrives that is projected as it is.
        if let Expression::Variable(source) = expression
            && written_name(source) == written_name(variable)
        {
            return self.pattern(inner, bias);
        }
        Ok(GraphPattern::Extend {
            inner: self.enclosed(inner, bias)?,
            variable: self.variable(variable)?,
            expression: self.value(expression.clone())?,
        })
    }

    fn group(
        &mut self,
        inner: &GraphPattern,
        keys: &[Variable],
        aggregates: &[(Variable, AggregateExpression)],
    ) -> Result<GraphPattern> {
        let inner = self.pattern(inner, Bias::Exact)?.into();
        let mut rewritten = Vec::new();
        for (variable, aggregate) in aggregates {
            let mut aggregate = aggregate.clone();
            match &mut aggregate {
                AggregateExpression::FunctionCall { expr, .. } => {
                    *expr = self.value(expr.clone())?
                }
                // Blank nodes have become variables, which would tell more solutions apart.
                AggregateExpression::CountSolutions { distinct: true } => {
                    fail!(Unsupported, "COUNT(DISTINCT *)")
                }
                AggregateExpression::CountSolutions { .. } => {}
            }
            rewritten.push((self.variable(variable)?, aggregate));
        }
        Ok(GraphPattern::Group {
            inner,
            variables: match keys {
                [] => Vec::new(),
                _ => self.columns(keys)?,
            },
            aggregates: rewritten,
        })
    }

    /// Fails if a filter is a HAVING that reads more than its groups have. Kleene lets it see the
    /// aliases of SELECT and a sample of any other variable, and a store need not.
    fn check_having(&self, filter: &GraphPattern, inner: &GraphPattern) -> Result<()> {
        let GraphPattern::Group {
            variables,
            aggregates,
            ..
        } = inner
        else {
            return Ok(());
        };
        let aggregated = aggregates.iter().map(|(variable, _)| variable);
        let of_groups: Variables<'_> = variables.iter().chain(aggregated).collect();
        let is_known = |variable: &&Variable| {
            let name = written_name(variable);
            let mut known = of_groups.iter().map(|it| written_name(it));
            known.any(|it| it == name) || self.is_pre_bound(variable)
        };
        if !read_by(filter).iter().all(is_known) {
            fail!(
                Unsupported,
                "HAVING on what is neither grouped nor aggregated"
            );
        }
        Ok(())
    }

    fn is_pre_bound(&self, variable: &Variable) -> bool {
        let name = written_name(variable);
        self.test.query.variables.iter().any(|it| it == name)
    }

    /// The columns of a subquery or the keys of a grouping, without the parameters among them.
    fn columns(&mut self, variables: &[Variable]) -> Result<Vec<Variable>> {
        let mut columns = Vec::new();
        for variable in variables {
            if let TermPattern::Variable(column) = self.replacement(written_name(variable))
                && !columns.contains(&column)
            {
                columns.push(column);
            }
        }
        if columns.is_empty() {
            fail!(Unsupported, "a subquery or a grouping of parameters alone");
        }
        Ok(columns)
    }

    fn triple(&mut self, triple: &TriplePattern) -> Result<GraphPattern> {
        self.translator.count_part()?;
        let (subject, object) = (self.term(&triple.subject)?, self.term(&triple.object)?);
        let predicate: NamedNodePattern = match &triple.predicate {
            NamedNodePattern::NamedNode(iri) => {
                let path = self.path(&iri.clone().into())?;
                return Ok(walk_between(subject, &path, object));
            }
            NamedNodePattern::Variable(variable) => match self.term(&variable.clone().into())? {
                TermPattern::NamedNode(iri) => iri.into(),
                TermPattern::Variable(variable) => variable.into(),
                _ => fail!(Unsupported, "a literal as a predicate"),
            },
        };
        let triple = TriplePattern {
            subject,
            predicate,
            object,
        };
        Ok(GraphPattern::Bgp {
            patterns: vec![triple],
        })
    }

    fn path(&self, path: &PropertyPath) -> Result<PropertyPath> {
        self.translator.count_part()?;
        let part = |part: &PropertyPath| self.translator.nested(|| self.path(part)).map(Box::new);
        Ok(match path {
            PropertyPath::NamedNode(iri) => match &self.test.query.path {
                Some(shapes_path) if iri.as_str() == PATH_STAND_IN => *part(shapes_path)?,
                _ => writable_iri(iri)?.into(),
            },
            PropertyPath::Reverse(a) => PropertyPath::Reverse(part(a)?),
            PropertyPath::ZeroOrMore(a) => PropertyPath::ZeroOrMore(part(a)?),
            PropertyPath::OneOrMore(a) => PropertyPath::OneOrMore(part(a)?),
            PropertyPath::ZeroOrOne(a) => PropertyPath::ZeroOrOne(part(a)?),
            PropertyPath::Sequence(a, b) => PropertyPath::Sequence(part(a)?, part(b)?),
            PropertyPath::Alternative(a, b) => PropertyPath::Alternative(part(a)?, part(b)?),
            PropertyPath::NegatedPropertySet(iris) => {
                let iris: Result<_> = iris.iter().map(writable_iri).collect();
                PropertyPath::NegatedPropertySet(iris?)
            }
        })
    }

    /// What stands for a variable or a blank node. It is a new variable the first time.
    fn replacement(&mut self, name: &str) -> TermPattern {
        let entry = self.replacements.entry(name.to_owned());
        entry
            .or_insert_with(|| self.translator.fresh().into())
            .clone()
    }

    fn variable(&mut self, variable: &Variable) -> Result<Variable> {
        match self.replacement(written_name(variable)) {
            TermPattern::Variable(variable) => Ok(variable),
            _ => fail!(Unsupported, "an assignment to a parameter"),
        }
    }

    /// A variable, or a constant that can be written in SPARQL 1.1.
    fn term(&mut self, term: &TermPattern) -> Result<TermPattern> {
        let replaced = match term {
            TermPattern::Variable(variable) => self.replacement(written_name(variable)),
            TermPattern::BlankNode(node) => self.replacement(&node.to_string()),
            other => other.clone(),
        };
        match &replaced {
            TermPattern::Variable(_) => {}
            TermPattern::NamedNode(iri) => return Ok(writable_iri(iri)?.into()),
            TermPattern::Literal(literal) if literal.direction().is_none() => {
                writable_iri(&literal.datatype().into_owned())?;
                check_writable(Text(&spell(literal)))?;
            }
            TermPattern::BlankNode(_) => fail!(Unsupported, "a blank node as a parameter"),
            _ => fail!(Unsupported, "a term of RDF 1.2"),
        }
        Ok(replaced)
    }
}

/// spargebra writes a join that is the right side of another without its braces. An `OPTIONAL` or a
/// `BIND` in it would then apply to the left side too. A filter makes it write them.
fn with_own_braces(pattern: GraphPattern) -> GraphPattern {
    fn has_modifier(pattern: &GraphPattern) -> bool {
        match pattern {
            GraphPattern::Join { left, .. } => has_modifier(left),
            other => matches!(
                other,
                GraphPattern::LeftJoin { .. } | GraphPattern::Extend { .. }
            ),
        }
    }
    if !matches!(pattern, GraphPattern::Join { .. }) || !has_modifier(&pattern) {
        return pattern;
    }
    GraphPattern::Filter {
        expr: literal(true),
        inner: pattern.into(),
    }
}

/// The IRI, unless the parser was given it as a stand-in for one that is malformed.
fn writable_iri(iri: &NamedNode) -> Result<NamedNode> {
    let is_stand_in = written_iri(iri) != iri.as_str();
    if is_stand_in || check_writable(Text(&spell(iri))).is_err() {
        fail!(Unsupported, "a malformed IRI");
    }
    Ok(iri.clone())
}
