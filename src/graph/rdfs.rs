//! RDFS entailment of subclass, subproperty, domain and range (RDF 1.1 Semantics, rules 2, 3, 5, 7, 9, 11).

use super::{Dictionary, Node, Triple};
use crate::vocab::{DOMAIN, RANGE, SUB_CLASS_OF, SUB_PROPERTY_OF, TYPE};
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
        axioms.drain(..).for_each(|[s, p, o]| rules.entry((p, s)).or_default().push(o));
        let of = |rule: Node, term: Node| rules.get(&(rule, term)).into_iter().flatten().copied();
        let mut next = 0;
        while let Some(&[s, p, o]) = triples.get(next) {
            next += 1;
            let mut add = |triple: Triple| known.insert(triple).then(|| triples.push(triple)).is_some();
            for general in of(subproperty, p).filter(|&q| terms.text(q).is_iri()) {
                let triple = [s, general, o];
                if add(triple) && is_axiom(&&triple) {
                    axioms.push(triple);
                }
            }
            let ranges =
                of(range, p).filter(|_| !terms.text(o).is_literal()).map(|class| [o, class_of, class]);
            let hierarchy = if p == class_of { subclass } else { p };
            let above = of(hierarchy, o).filter(|_| hierarchy == subclass || hierarchy == subproperty);
            let domains = of(domain, p).map(|class| [s, class_of, class]);
            for triple in domains.chain(ranges).chain(above.map(|general| [s, p, general])) {
                add(triple);
            }
        }
    }
}
