//! RDFS entailment, by forward chaining.
//!
//! [`saturate`] applies the rules for domain, range, subproperty and subclass: rdfs2, 3, 5, 7, 9
//! and 11 of RDF 1.1 Semantics, section 9.2.1. [`add_vocabulary`] adds, on request, what follows
//! about the terms of RDF and RDFS themselves. Neither makes a literal the subject of a type, or
//! infers a triple with a new predicate that is no IRI.
//!
//! Each of the six rules joins one *axiom*, such as `C rdfs:subClassOf D`, with one other triple.
//! So the axioms are indexed, and the list of triples serves as its own work list: each triple is
//! joined with the index, and what is new goes to the end of the list. That stops, because no rule
//! makes a new term and no triple is added twice.

use crate::rdf::terms::{Dictionary, Node, Text, Triple};
use crate::rdf::vocab::{DOMAIN, RANGE, RDF, RDFS, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};
use rustc_hash::{FxHashMap, FxHashSet};

/// The predicates that the rules speak of, as nodes of one graph.
#[derive(Clone, Copy)]
struct Predicates {
    rdf_type: Node,
    subclass: Node,
    subproperty: Node,
    domain: Node,
    range: Node,
}

impl Predicates {
    fn intern(terms: &mut Dictionary) -> Predicates {
        Predicates {
            rdf_type: terms.intern(TYPE),
            subclass: terms.intern(SUB_CLASS_OF),
            subproperty: terms.intern(SUB_PROPERTY_OF),
            domain: terms.intern(DOMAIN),
            range: terms.intern(RANGE),
        }
    }

    /// Whether a triple states a subclass, a subproperty, a domain or a range.
    fn is_axiom(self, [_, predicate, _]: Triple) -> bool {
        [self.subclass, self.subproperty, self.domain, self.range].contains(&predicate)
    }
}

/// The objects of the axioms, by predicate and subject.
#[derive(Default)]
struct Axioms(FxHashMap<(Node, Node), Vec<Node>>);

impl Axioms {
    fn add(&mut self, [subject, predicate, object]: Triple) {
        self.0.entry((predicate, subject)).or_default().push(object);
    }

    fn objects(&self, subject: Node, predicate: Node) -> &[Node] {
        self.0.get(&(predicate, subject)).map_or(&[], Vec::as_slice)
    }
}

/// A list of distinct triples that grows at its end.
struct WorkList<'a> {
    triples: &'a mut Vec<Triple>,
    known: FxHashSet<Triple>,
}

impl WorkList<'_> {
    /// Takes over a list, and drops its repeats.
    fn new(triples: &mut Vec<Triple>) -> WorkList<'_> {
        let mut known = FxHashSet::default();
        triples.retain(|&triple| known.insert(triple));
        WorkList { triples, known }
    }

    /// Adds a triple if it is new, and returns whether it was.
    fn add(&mut self, triple: Triple) -> bool {
        let is_new = self.known.insert(triple);
        if is_new {
            self.triples.push(triple);
        }
        is_new
    }
}

/// Drops repeated triples, and appends all that follow by subclass, subproperty, domain and range.
/// Returns the axioms by which they do.
pub fn saturate(terms: &mut Dictionary, triples: &mut Vec<Triple>) -> RdfsAxioms {
    let predicates = Predicates::intern(terms);
    let mut list = WorkList::new(triples);
    let mut axioms = Axioms::default();
    let stated = list.triples.iter().copied();
    let mut new_axioms: Vec<Triple> = stated
        .filter(|&triple| predicates.is_axiom(triple))
        .collect();
    // A subproperty of, say, rdfs:subClassOf yields new axioms. The triples before them have not
    // been joined with those, so that takes another pass.
    while !new_axioms.is_empty() {
        for axiom in new_axioms {
            axioms.add(axiom);
        }
        new_axioms = apply_rules(terms, predicates, &axioms, &mut list);
    }
    RdfsAxioms { predicates, axioms }
}

/// The axioms of a graph. Beside these, what follows from another triple depends on it alone.
pub struct RdfsAxioms {
    predicates: Predicates,
    axioms: Axioms,
}

impl RdfsAxioms {
    /// Returns a triple, and then all that follow from it by these axioms, each once.
    pub fn consequences(&self, terms: &Dictionary, triple: Triple) -> Vec<Triple> {
        let mut triples = vec![triple];
        let mut list = WorkList::new(&mut triples);
        apply_rules(terms, self.predicates, &self.axioms, &mut list);
        triples
    }

    pub fn is_axiom(&self, triple: Triple) -> bool {
        self.predicates.is_axiom(triple)
    }
}

/// Closes the list under the rules with these axioms, and returns the new axioms that rdfs7 gives.
/// Those that only transitivity adds are left out, since to follow the direct ones step by step
/// leads to the same triples.
fn apply_rules(
    terms: &Dictionary,
    predicates: Predicates,
    axioms: &Axioms,
    list: &mut WorkList<'_>,
) -> Vec<Triple> {
    let Predicates {
        rdf_type,
        subclass,
        subproperty,
        domain,
        range,
    } = predicates;
    let mut new_axioms = Vec::new();
    let mut next = 0;
    while let Some(&[s, p, o]) = list.triples.get(next) {
        next += 1;
        // rdfs7: a triple also holds for each superproperty.
        for &general in axioms.objects(p, subproperty) {
            let triple = [s, general, o];
            if terms.text(general).is_iri() && list.add(triple) && predicates.is_axiom(triple) {
                new_axioms.push(triple);
            }
        }
        // rdfs2 and rdfs3: the subject is in each domain, and the object in each range.
        for &class in axioms.objects(p, domain) {
            list.add([s, rdf_type, class]);
        }
        for &class in axioms.objects(p, range) {
            if terms.text(o).can_be_subject() {
                list.add([o, rdf_type, class]);
            }
        }
        // rdfs9, rdfs11 and rdfs5: the object may be replaced by one a step above it.
        let hierarchy = if p == rdf_type { subclass } else { p };
        if hierarchy == subclass || hierarchy == subproperty {
            for &general in axioms.objects(o, hierarchy) {
                list.add([s, p, general]);
            }
        }
    }
    new_axioms
}

/// Returns the texts of the terms of RDF and RDFS that [`add_vocabulary`] can say more about.
pub fn vocabulary() -> [String; 5] {
    let names = [
        (RDF, "Property"),
        (RDFS, "Resource"),
        (RDFS, "Class"),
        (RDFS, "member"),
        (RDFS, "ContainerMembershipProperty"),
    ];
    names.map(|(namespace, local)| format!("<{namespace}{local}>"))
}

/// Adds what the other rules, and the domains and ranges among the axiomatic triples, say of the
/// `wanted` terms of [`vocabulary`], and saturates the result.
///
/// To add all of it would give every node one more type, which no author of a closed shape expects.
pub fn add_vocabulary(
    terms: &mut Dictionary,
    triples: &mut Vec<Triple>,
    wanted: impl Fn(&str) -> bool,
) {
    let Predicates {
        rdf_type,
        subclass,
        subproperty,
        domain,
        range,
    } = Predicates::intern(terms);
    // Each of these is `None` if it is not wanted.
    let [property, resource, class, member, membership_property] =
        vocabulary().map(|term| wanted(&term).then(|| terms.intern(&term)));

    let mut added: FxHashSet<Triple> = FxHashSet::default();
    for &[s, p, o] in triples.iter() {
        let mut add_type = |node: Node, wanted_class: Option<Node>| {
            if let Some(wanted_class) = wanted_class
                && terms.text(node).can_be_subject()
            {
                added.insert([node, rdf_type, wanted_class]);
            }
        };
        for node in [s, p, o] {
            add_type(node, resource);
        }
        add_type(p, property);
        if p == subproperty {
            add_type(s, property);
            add_type(o, property);
        } else if p == domain || p == range {
            add_type(s, property);
            add_type(o, class);
        } else if p == subclass {
            add_type(s, class);
            add_type(o, class);
        } else if p == rdf_type {
            add_type(o, class);
        } else if is_membership_property(terms.text(p)) {
            add_type(p, membership_property);
            if let Some(member) = member {
                added.insert([s, member, o]);
            }
        }
    }
    let mut added = Vec::from_iter(added);
    added.sort_unstable();
    triples.extend(added);
    saturate(terms, triples);
}

/// Whether a term is one of `rdf:_1`, `rdf:_2` and so on.
fn is_membership_property(term: Text<'_>) -> bool {
    let local = term.iri().and_then(|iri| iri.strip_prefix(RDF));
    let Some(digits) = local.and_then(|local| local.strip_prefix('_')) else {
        return false;
    };
    // `parse` alone would also take 0, leading zeros and a plus sign.
    digits.parse::<u64>().is_ok() && !digits.starts_with(['0', '+'])
}
