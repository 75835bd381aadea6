//! Reads rules (SHACL 1.2 SPARQL Extensions, section 8, and SHACL Advanced Features, "SHACL
//! Rules").
//!
//! They are read only if they are to run, so that a fault in one cannot stop a validation without
//! them.

use super::graph::{Fault, ill_formed};
use super::reader::{QueryKey, ShapeReader};
use super::sparql::property_path;
use crate::base::error::{Result, fail};
use crate::base::lists::{reached, sorted};
use crate::rdf::Node;
use crate::rdf::vocab::{SUB_CLASS_OF, TYPE, sh};
use crate::schema::{
    Conclusion, Const, Expression, ExpressionId, FormulaId, Logic, Path, Rule, RuleSet, Schedule,
};
use crate::sparql::run::{Construct, Setting};
use std::sync::Arc;

/// The classes whose instances are rules even if no shape has them.
const RULE_CLASSES: [&str; 4] = ["Rule", "SPARQLRule", "TripleRule", "JSRule"];

impl ShapeReader<'_> {
    /// Gives the schema the graph's rules.
    pub fn read_rules(&mut self) -> Result<()> {
        let graph = self.graph;
        let mut rules = Vec::new();
        for &shape in graph.subjects_of("rule") {
            if !graph.is_deactivated(shape) {
                let read =
                    self.attempt_each(shape, "rule", |this, rule| this.rule(rule, Some(shape)))?;
                rules.extend(read.into_iter().flatten());
            }
        }
        for node in self.global_rules() {
            match self.rule(node, None) {
                Ok(rule) => rules.extend(rule),
                Err(fault) => self.skip_global_rule(node, &fault)?,
            }
        }
        rules.sort_by(|a, b| {
            a.schedule
                .partial_cmp(&b.schedule)
                .expect("the numbers are finite")
        });

        let expected = sorted(rules.iter().flat_map(|rule| rule.expects.iter().copied()));
        let mut derivations = Vec::new();
        for predicate in expected {
            derivations.extend(
                self.derivations(predicate)?
                    .into_iter()
                    .map(|rule| (predicate, rule)),
            );
        }
        self.logic.rules = Some(RuleSet { rules, derivations });
        Ok(())
    }

    /// Warns that the graph has rules, if it does, and says how to have them run.
    pub fn warn_of_rules(&mut self) {
        if self.graph.vocabulary.contains_key("rule") || !self.global_rules().is_empty() {
            let warning = "sh:rule is ignored, so what the rules infer is not validated; add --advanced \
                 to run them";
            self.logic.warnings.push(warning.into());
        }
    }

    /// The rules that no shape has, ascending.
    fn global_rules(&self) -> Vec<Node> {
        let graph = self.graph;
        let rules = RULE_CLASSES
            .iter()
            .flat_map(|class| graph.instances(&sh(class)));
        sorted(rules.filter(|&rule| graph.subjects("rule", rule).is_empty()))
    }

    /// Fails for a faulty global rule or, in a lenient reading, notes it as skipped.
    fn skip_global_rule(&mut self, node: Node, fault: &Fault) -> Result<()> {
        let error = self.graph.fault_of("rule", node, fault);
        match self.graph.store.anchor(node, None, None) {
            Some(triple) if self.may_skip(fault) => {
                self.skipped.push((error, triple));
                Ok(())
            }
            _ => Err(error),
        }
    }

    /// The rule at a node, as one of a shape or as a global one, unless it is deactivated.
    fn rule(&mut self, node: Node, shape: Option<Node>) -> Result<Option<Rule>, Fault> {
        let graph = self.graph;
        if graph.flag(node, "deactivated")? {
            return Ok(None);
        }
        let own_order = graph.number(node, "order")?.unwrap_or_default();
        // On a shape, `sh:order` is often meant for forms only, so a fault in it is passed over.
        let shape_order = shape
            .and_then(|shape| graph.number(shape, "order").ok()?)
            .unwrap_or_default();
        let schedule = Schedule {
            layer: graph.number(node, "layer")?.unwrap_or_default(),
            iterates: !graph.flag(node, "runOnce")?,
            order: if self.logic.follows_shacl_12() {
                [own_order, shape_order]
            } else {
                [shape_order, own_order]
            },
        };
        let scope = match shape {
            Some(shape) => Some(self.scope(node, shape)?),
            None if graph.values(node, "condition").is_empty() => None,
            None => {
                return Err(ill_formed(
                    "sh:condition needs focus nodes, and no shape has this rule",
                ));
            }
        };
        let mut expects = Vec::new();
        for &predicate in graph.values(node, "expectedPredicate") {
            expects.push(self.logic.term(graph.iri(predicate)?.0));
        }
        Ok(Some(Rule {
            id: self.term(node),
            shape: shape.map(|shape| self.term(shape)),
            scope,
            conclusion: self.conclusion(node, shape.is_some())?,
            schedule,
            expects,
        }))
    }

    /// What holds at a rule's focus nodes. A condition that is a class brings its superclasses.
    fn scope(&mut self, rule: Node, shape: Node) -> Result<FormulaId, Fault> {
        let graph = self.graph;
        let is_shape_class =
            |node: &Node| self.classes.contains(node) && self.node_shapes.contains(node);
        let mut conditions = Vec::new();
        for &condition in graph.values(rule, "condition") {
            if is_shape_class(&condition) {
                let superclasses = |class| graph.objects(class, SUB_CLASS_OF).iter().copied();
                let classes = reached([condition], superclasses);
                conditions.extend(classes.into_iter().filter(is_shape_class));
            } else {
                conditions.push(condition);
            }
        }

        let mut conjuncts = vec![self.selector(shape)?];
        conjuncts.extend(self.not_deactivated(shape)?);
        for condition in conditions {
            conjuncts.push(self.linked(condition)?);
        }
        Ok(self.logic.and(conjuncts))
    }

    /// What holds where a shape is active, for each node expression that may deactivate it.
    fn not_deactivated(&mut self, shape: Node) -> Result<Vec<FormulaId>> {
        let exemptions = self.attempt_each(shape, "deactivated", Self::exemption)?;
        Ok(exemptions
            .into_iter()
            .flatten()
            .map(|exemption| self.logic.not(exemption))
            .collect())
    }

    /// What a rule infers. Its properties tell which kind it is, so its type may be left out.
    fn conclusion(&mut self, node: Node, has_focus: bool) -> Result<Conclusion, Fault> {
        let graph = self.graph;
        let variables = Vec::from_iter(has_focus.then(|| "this".to_owned()));
        let has_type = |local: &str| {
            graph
                .objects(node, TYPE)
                .iter()
                .any(|&it| graph.local(it) == Some(local))
        };
        if has_type("SPARQLRule") || !graph.values(node, "construct").is_empty() {
            let restrictions = self.restrictions_on_extensions(&variables);
            let key = QueryKey {
                node,
                form: "construct",
                path: None,
                variables,
            };
            let query = self.with_setting(&key, restrictions, Construct::new)?;
            return Ok(Conclusion::Construct(Arc::new(query)));
        }

        let Some(predicate) = graph.one(node, "predicate")? else {
            if has_type("TripleRule") {
                return Err(ill_formed("sh:predicate is missing"));
            }
            fail!(
                Unsupported,
                "Kleene runs only a sh:TripleRule or a sh:SPARQLRule; --lenient skips it"
            );
        };
        let mut or_focus = |local: &str| match graph.one(node, local)? {
            Some(value) => self.expression(value),
            None => Ok(self.logic.add_expression(Expression::Focus)),
        };
        let (subject, object) = (or_focus("subject")?, or_focus("object")?);
        let parts = [subject, self.expression(predicate)?, object];

        // A query that is past a limit is simply not used.
        let text = as_construct(self.logic, parts).filter(|_| has_focus);
        Ok(
            match text.and_then(|text| Construct::new(&text, &Setting::plain(&variables)).ok()) {
                Some(query) => Conclusion::Construct(Arc::new(query)),
                None => Conclusion::Triples(parts),
            },
        )
    }

    /// The rules that stand for the `sh:values` and `sh:defaultValue` of the property shapes on a
    /// predicate. They apply at the targets of such a shape and of the shapes that it belongs to.
    fn derivations(&mut self, predicate: Const) -> Result<Vec<Rule>> {
        let graph = self.graph;
        let text = self.logic.text(predicate).0.to_owned();
        let stated = self.logic.predicate(&text);
        let on_predicate = graph
            .store
            .terms
            .find(&text)
            .map_or(&[][..], |path| graph.subjects("path", path));

        let mut rules = Vec::new();
        for &shape in on_predicate
            .iter()
            .filter(|&&shape| !graph.is_deactivated(shape))
        {
            let values = self.value_expression(shape, "values", stated)?;
            let default = self.value_expression(shape, "defaultValue", stated)?;
            if values.is_none() && default.is_none() {
                continue;
            }
            let mut selectors = self.selectors(shape)?;
            for &owner in graph.subjects("property", shape) {
                if !graph.is_deactivated(owner) {
                    let mut conjuncts = self.not_deactivated(owner)?;
                    conjuncts.push(self.selector(owner)?);
                    selectors.push(self.logic.and(conjuncts));
                }
            }
            let mut scope = vec![self.logic.or(selectors)];
            scope.extend(self.not_deactivated(shape)?);
            let path = self.logic.add_path(Path::Computed {
                stated,
                values,
                default,
            });
            let focus = self.logic.add_expression(Expression::Focus);
            let parts = [
                Expression::Constant(predicate),
                Expression::Path { nodes: focus, path },
            ];
            let [predicate, object] = parts.map(|part| self.logic.add_expression(part));
            rules.push(Rule {
                id: self.term(shape),
                shape: None,
                scope: Some(self.logic.and(scope)),
                conclusion: Conclusion::Triples([focus, predicate, object]),
                schedule: Schedule::default(),
                expects: Vec::new(),
            });
        }
        Ok(rules)
    }
}

/// The CONSTRUCT that infers what a triple rule does, if that rule follows paths from the focus
/// node and has only constants besides. A query is run again only from each new triple, whereas an
/// expression would give all its old terms again too.
fn as_construct(logic: &Logic, parts: [ExpressionId; 3]) -> Option<String> {
    let mut template = String::new();
    let mut pattern = String::new();
    for (place, part) in parts.into_iter().enumerate() {
        let term = match logic[part] {
            Expression::Focus => "$this".to_owned(),
            Expression::Constant(term) if !logic.text(term).is_triple() => {
                logic.text(term).to_string()
            }
            // SPARQL and SHACL differ on a walk of no steps from a node that the graph lacks.
            Expression::Path { nodes, path }
                if matches!(logic[nodes], Expression::Focus) && !logic.of_path(path).nullable =>
            {
                pattern += &format!("$this {} ?v{place} . ", property_path(logic, path));
                format!("?v{place}")
            }
            _ => return None,
        };
        template += &format!("{term} ");
    }
    (!pattern.is_empty()).then(|| format!("CONSTRUCT {{ {template}}} WHERE {{ {pattern}}}"))
}
