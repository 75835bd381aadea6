//! RDFS entailment of subclass, subproperty, domain and range (RDF 1.1 Semantics, rules 2, 3, 5, 7, 9, 11), and
//! on request what follows about the vocabulary itself.

use super::{Dictionary, Node, Triple};
use crate::rdf::vocab::{DOMAIN, RANGE, RDF, RDFS, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn saturate(terms: &mut Dictionary, triples: &mut Vec<Triple>) {
    let [class_of, subclass, subproperty, domain, range] =
        [TYPE, SUB_CLASS_OF, SUB_PROPERTY_OF, DOMAIN, RANGE].map(|term| terms.intern(term));
    let is_axiom = |triple: &&Triple| [subclass, subproperty, domain, range].contains(&triple[1]);
    let mut known: FxHashSet<Triple> = FxHashSet::default();
    triples.retain(|&triple| known.insert(triple));
    // Axioms that only transitivity adds are left out of the rules: following the direct ones is enough.
    let mut axioms: Vec<Triple> = triples.iter().filter(is_axiom).copied().collect();
    let mut rules: FxHashMap<(Node, Node), Vec<Node>> = FxHashMap::default();
    // A subproperty of, say, rdfs:subClassOf yields new axioms, and those need another pass.
    while !axioms.is_empty() {
        axioms
            .drain(..)
            .for_each(|[s, p, o]| rules.entry((p, s)).or_default().push(o));
        let of = |rule: Node, term: Node| rules.get(&(rule, term)).into_iter().flatten().copied();
        let mut next = 0;
        while let Some(&[s, p, o]) = triples.get(next) {
            next += 1;
            let mut add =
                |triple: Triple| known.insert(triple).then(|| triples.push(triple)).is_some();
            for general in of(subproperty, p).filter(|&q| terms.text(q).is_iri()) {
                let triple = [s, general, o];
                if add(triple) && is_axiom(&&triple) {
                    axioms.push(triple);
                }
            }
            let ranges = of(range, p)
                .filter(|_| !terms.text(o).is_literal())
                .map(|class| [o, class_of, class]);
            let hierarchy = if p == class_of { subclass } else { p };
            let above =
                of(hierarchy, o).filter(|_| hierarchy == subclass || hierarchy == subproperty);
            let domains = of(domain, p).map(|class| [s, class_of, class]);
            for triple in domains
                .chain(ranges)
                .chain(above.map(|general| [s, p, general]))
            {
                add(triple);
            }
        }
    }
}

/// The terms of RDF and RDFS about which the other rules of entailment have something to say.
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

/// Adds what the other rules, and the domains and ranges among the axiomatic triples, say of the `wanted` terms of
/// [`vocabulary`]. All of it would give every node one more type, which no author of a closed shape expects.
pub fn add_vocabulary(
    terms: &mut Dictionary,
    triples: &mut Vec<Triple>,
    wanted: impl Fn(&str) -> bool,
) {
    let [class_of, subclass, subproperty, domain, range] =
        [TYPE, SUB_CLASS_OF, SUB_PROPERTY_OF, DOMAIN, RANGE].map(|term| terms.intern(term));
    let [property, resource, class, member, membership] =
        vocabulary().map(|term| wanted(&term).then(|| terms.intern(&term)));
    let is_numbered = |p: Node| {
        let number = terms
            .text(p)
            .iri()
            .and_then(|iri| iri.strip_prefix(RDF)?.strip_prefix('_'));
        number
            .is_some_and(|digits| digits.parse::<u64>().is_ok() && !digits.starts_with(['0', '+']))
    };
    let mut added: FxHashSet<Triple> = FxHashSet::default();
    for &[s, p, o] in triples.iter() {
        let mut give = |node: Node, kind: Option<Node>, applies: bool| {
            added.extend(
                kind.filter(|_| applies && !terms.text(node).is_literal())
                    .map(|kind| [node, class_of, kind]),
            );
        };
        [s, p, o]
            .into_iter()
            .for_each(|node| give(node, resource, true));
        give(p, property, true);
        give(s, property, [subproperty, domain, range].contains(&p));
        give(o, property, p == subproperty);
        give(s, class, p == subclass);
        give(o, class, [class_of, subclass, domain, range].contains(&p));
        give(p, membership, is_numbered(p));
        added.extend(
            member
                .filter(|_| is_numbered(p))
                .map(|member| [s, member, o]),
        );
    }
    let mut added = Vec::from_iter(added);
    added.sort_unstable();
    triples.extend(added);
    saturate(terms, triples);
}
