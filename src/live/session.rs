//! A schema with a graph that changes: the life cycle of a transaction, and the reclaiming of memory.

use super::data::{Data, Edit};
use super::effect::{Effect, Excerpts};
use super::follower::{Follower, Update};
use super::judge::Judge;
use super::ledger::Entries;
use super::targets::Targets;
use crate::answers::near_miss::no_targets;
use crate::answers::run::{Chosen, warnings_on_graph};
use crate::answers::{Options, Report};
use crate::base::error::{Error, Result, fail};
use crate::base::lists::sorted;
use crate::base::monitor::Monitor;
use crate::engine::Semantics;
use crate::eval::{Evaluator, Nodes};
use crate::rdf::{Graph, Node, Store, Transaction};
use crate::schema::Schema;
use std::sync::Arc;

/// The leftovers that are never worth reclaiming, counted in terms.
const MIN_LEFTOVERS: usize = 8192;

/// Above that, memory is reclaimed when there is a leftover for every so many triples and terms.
const RECLAIMED_FROM_ONE_IN: usize = 10;

/// A list that has been copied out of the flat arrays takes as much memory as so many terms.
const TERMS_PER_LIST: usize = 3;

/// A schema and a graph that changes, with the answer of [`Schema::validate`] kept up to date.
///
/// A transaction takes time in proportion to what it can affect. It can be [undone](Live::undo)
/// until the next one is applied.
///
/// ```
/// use kleene::oxrdf::{NamedNode, Triple};
/// use kleene::{Graph, Live, Options, Schema, Semantics, Transaction};
///
/// let schema = Schema::parse(
///     "prefix : <urn:x:>  :Trusted <- { :root } or some :vouchedBy . :Trusted ;  { :a } => :Trusted ;",
/// )?;
/// let graph = Graph::parse("PREFIX : <urn:x:>  :a :vouchedBy :b .  :b :vouchedBy :a , :root .")?;
/// let mut live = Live::new(&schema, graph, &Options::new().semantics(Semantics::WellFounded))?;
/// assert!(live.conforms());
///
/// // This takes the support from under the cycle.
/// let [b, vouched_by, root] = ["b", "vouchedBy", "root"].map(|it| NamedNode::new(format!("urn:x:{it}")));
/// let effect = live.apply(Transaction::new().remove(&Triple::new(b?, vouched_by?, root?)))?;
/// assert!(!effect.conforms());
/// assert_eq!(effect.introduced().len(), 1);
///
/// live.undo();
/// assert!(live.conforms());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Live {
    data: Data,
    follower: Follower,
    excerpts: Excerpts,
    monitor: Monitor,
    /// The last transaction, unless it has been kept or undone.
    pending: Option<Pending>,
    /// The number of transactions that have had an effect.
    transactions: u64,
    warnings: Vec<String>,
    /// The number of terms and atoms when memory was last reclaimed.
    settled_size: usize,
}

struct Pending {
    edit: Edit,
    update: Update,
    conforms: bool,
}

impl Live {
    /// Validates a graph, and holds on to all that it takes to do so again after a change. The graph
    /// is copied only if something else shares it.
    ///
    /// Of the options, those count that say what is checked and how it is judged: the semantics, the
    /// mode, the severities, the shapes and the nodes. The timeout bounds the search of each
    /// transaction. A graph's ontology and inference are kept up, and so are the schema's rules.
    pub fn new(schema: &Schema, graph: Graph, options: &Options) -> Result<Live> {
        if schema.0.pending.is_some() {
            fail!(
                Unsupported,
                "a schema that looks ahead to an update cannot follow transactions"
            );
        }
        let monitor = &options.monitor;
        let semantics = options.one_semantics(Semantics::Greatest)?;
        let chosen = Chosen::resolve(&schema.0, &graph.0.prefixes, options)?;
        let mut store = Arc::try_unwrap(graph.0).unwrap_or_else(|shared| shared.copy());
        let nodes = sorted(chosen.nodes.iter().map(|text| store.terms.intern(text)));
        monitor.begin("indexing");
        let data = Data::new(schema, semantics, &mut store, monitor)?;

        // The warnings look at the terms of the data, so they come before those of the schema do.
        let graph = Graph(Arc::new(store));
        let mut warnings = warnings_on_graph(&Nodes::new(schema, &graph, []), &nodes);
        let store = Arc::into_inner(graph.0).expect("the nodes are gone");

        let eval = Evaluator::owning(schema, store, monitor);
        let excerpts = Excerpts::of(&eval.nodes, semantics, options);
        let judge = Judge::new(&schema.0, semantics, options);
        let targets = Targets::new(schema, &chosen.shapes, nodes);
        let mut follower = Follower::new(eval, judge, targets);
        monitor.begin("evaluating");
        let update = follower.start_over()?;
        follower.keep(update);
        if follower.targets.count == 0 {
            warnings.push(no_targets(&follower.eval.nodes));
        }
        let mut live = Live {
            data,
            follower,
            excerpts,
            monitor: monitor.clone(),
            pending: None,
            transactions: 0,
            warnings,
            settled_size: 0,
        };
        live.settled_size = live.size();
        Ok(live)
    }

    /// Keeps the transaction before, applies this one, and says what it has done.
    ///
    /// After an error, such as a timeout, nothing of the transaction remains, and others can follow.
    pub fn apply(&mut self, transaction: &Transaction) -> Result<Effect> {
        self.keep();
        self.try_apply(transaction).map_err(|error| {
            match (&transaction.location, error.location()) {
                (Some(own), Some(_)) => Error::new(error.kind(), error).at(own.clone()),
                (own, _) => error.at(own.clone()),
            }
        })
    }

    /// Applies a transaction, and undoes it at once if it introduces a result. One of a severity
    /// that the options allow does not count.
    pub fn guard(&mut self, transaction: &Transaction) -> Result<Effect> {
        let mut effect = self.apply(transaction)?;
        let logic = self.follower.eval.logic();
        let tolerated = &self.follower.judge.tolerated;
        let mut introduced = effect.introduced.findings.iter();
        effect.is_rejected = introduced.any(|finding| !finding.is_tolerated(logic, tolerated));
        if effect.is_rejected {
            self.undo();
        }
        Ok(effect)
    }

    /// Makes the last transaction final. To apply another does that too.
    pub fn keep(&mut self) {
        if let Some(pending) = self.pending.take() {
            self.follower.keep(pending.update);
        }
    }

    /// Takes back the last transaction, unless it has been kept. Returns whether there was one.
    pub fn undo(&mut self) -> bool {
        let Some(pending) = self.pending.take() else {
            return false;
        };
        self.take_back(pending.edit, Some(pending.update));
        true
    }

    /// Whether the data conforms as it is now.
    pub fn conforms(&self) -> bool {
        let kept = self.follower.ledger.conforms();
        self.pending.as_ref().map_or(kept, |it| it.conforms)
    }

    /// The report on the data as it is now. It has no root causes, and no lines of files.
    pub fn report(&self) -> Report {
        let follower = &self.follower;
        let update = self.pending.as_ref().map(|pending| &pending.update);
        let no_entries = Entries::default();
        let entries = update.map_or(&no_entries, |update| &update.entries);
        let no_model = update.map_or(&follower.no_model, |update| &update.no_model);
        let cycle = no_model.as_ref().map(|it| &it.cycle);
        let results = follower.ledger.results_with(entries);
        let mut report = self.excerpts.listing(&follower.eval.nodes, results, cycle);
        report.conforms = self.conforms();
        report.targets = follower.targets.count;
        if let Some(update) = update {
            report.targets = report.targets + update.joined.len() - update.left.len();
        }
        report
    }

    /// A copy of the data as it is now, without an ontology or anything that is inferred.
    pub fn graph(&self) -> Graph {
        self.data.graph(self.store())
    }

    /// What was odd about the data as it was loaded, such as that no target matched.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Obeys this monitor's cancellation from now on, in place of that of the options.
    pub fn set_monitor(&mut self, monitor: &Monitor) {
        self.monitor = monitor.clone();
    }

    fn store(&self) -> &Store {
        &self.follower.eval.nodes.graph.0
    }

    fn try_apply(&mut self, transaction: &Transaction) -> Result<Effect> {
        self.monitor.check()?;
        if self.has_many_leftovers() {
            self.reclaim();
        }
        // A monitor keeps each phase that it is told of, so no transaction may share one.
        let monitor = self.monitor.without_progress();
        let eval = &mut self.follower.eval;
        let mut edit = eval.change_store(|store| self.data.apply(store, transaction, &monitor))?;
        eval.monitor = monitor;
        let update = match self.follower.follow(&edit.delta) {
            Ok(update) => update,
            Err(error) => {
                self.take_back(edit, None);
                return Err(error);
            }
        };

        let nodes = &self.follower.eval.nodes;
        let difference = self.follower.ledger.difference(&update.entries);
        let cycle = update.no_model.as_ref().map(|it| &it.cycle);
        let mut introduced = self.excerpts.listing(nodes, difference.introduced, cycle);
        let repaired = self.excerpts.listing(nodes, difference.repaired, None);
        let conforms = difference.conforms;
        introduced.conforms = conforms;
        introduced.warnings = transaction.warnings.clone();
        introduced.warnings.append(&mut edit.warnings);
        self.pending = Some(Pending {
            edit,
            update,
            conforms,
        });
        self.transactions += 1;
        Ok(Effect {
            transaction: self.transactions,
            introduced,
            repaired,
            is_rejected: false,
        })
    }

    fn take_back(&mut self, edit: Edit, update: Option<Update>) {
        let eval = &mut self.follower.eval;
        // Going back must not stop halfway, whoever has cancelled what.
        eval.monitor = Monitor::new();
        let change_back = eval.change_store(|store| self.data.undo(store, edit));
        self.follower.undo(update, &change_back);
    }

    /// The number of terms and atoms, some of which may be of no use any more.
    fn size(&self) -> usize {
        self.store().terms.len() + self.follower.atoms.count
    }

    /// Whether enough may have been left over to be worth a pass over all that there is. So that
    /// pass adds only a constant to the average cost of a changed triple.
    fn has_many_leftovers(&self) -> bool {
        let edges = &self.store().edges;
        let grown = self.size().saturating_sub(self.settled_size);
        let leftovers = grown + TERMS_PER_LIST * edges.overlay_size();
        leftovers > MIN_LEFTOVERS.max((edges.len() + self.settled_size) / RECLAIMED_FROM_ONE_IN)
    }

    /// Forgets the terms and the atoms that are no longer used, and gives the graph flat arrays again.
    fn reclaim(&mut self) {
        self.follower.drop_atoms();
        let numbers = self.new_numbers();
        let mut number = |node: Node| numbers[node as usize].expect("it is in use");
        self.data.renumber(&mut number);
        self.follower.renumber(&mut number);
        let eval = &mut self.follower.eval;
        eval.monitor = Monitor::new();
        eval.change_store(|store| self.data.rebuild(store, &numbers));
        self.follower.ground_afresh(&numbers);
        self.settled_size = self.size();
    }

    /// Returns the number that each term has once those before it that are not used are gone.
    fn new_numbers(&mut self) -> Vec<Option<Node>> {
        let mut is_used = vec![false; self.store().terms.len()];
        let mut mark = |node: Node| {
            is_used[node as usize] = true;
            node
        };
        let nodes = &self.follower.eval.nodes;
        for node in nodes.edges().triples().flatten().chain(nodes.own_nodes()) {
            mark(node);
        }
        self.data.renumber(&mut mark);
        self.follower.renumber(&mut mark);
        let mut numbers = 0..;
        let number = |is_used: bool| is_used.then(|| numbers.next()).flatten();
        is_used.into_iter().map(number).collect()
    }
}

impl std::fmt::Debug for Live {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Live")
            .field("triples", &self.store().edges.len())
            .field("conforms", &self.conforms())
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use oxrdf::{NamedNode, Triple};

    #[test]
    fn terms_and_atoms_do_not_pile_up_whether_transactions_are_kept_or_undone() {
        let schema = Schema::parse("prefix : <urn:x:>  :S <- all :p . :S ;  some :p => :S ;");
        let mut live = Live::new(&schema.unwrap(), Graph::default(), &Options::new()).unwrap();
        let node = |name: String| NamedNode::new_unchecked(format!("urn:x:{name}"));
        let link = |number: usize| {
            let [subject, object] = ["s", "o"].map(|it| node(format!("{it}{number}")));
            Triple::new(subject, node("p".into()), object)
        };
        for number in 1..=MIN_LEFTOVERS {
            let mut transaction = Transaction::new();
            transaction.remove(&link(number - 1)).add(&link(number));
            live.apply(&transaction).unwrap();
            live.apply(Transaction::new().add(&link(MIN_LEFTOVERS + number)))
                .unwrap();
            live.undo();
            assert!(live.size() < 2 * MIN_LEFTOVERS);
        }
        assert_eq!((live.graph().len(), live.report().targets()), (1, 1));
    }
}
