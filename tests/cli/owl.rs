//! `-i owl-rl`.

use crate::harness::Folder;

const ONTOLOGY: &str = ":child owl:inverseOf :parent .
    :grandparent owl:propertyChainAxiom ( :parent :parent ) .
    :Elder owl:equivalentClass [ owl:onProperty [ owl:inverseOf :grandparent ] ; owl:someValuesFrom owl:Thing ] .";

#[test]
fn what_follows_is_validated_and_blamed_on_its_rule() {
    let shapes = ":S sh:targetClass :Elder ; sh:property [ sh:path :age ; sh:minCount 1 ] .";
    let folder = Folder::new(shapes, ":ann :child :bob . :bob :child :cy .");
    folder.turtle("ontology.ttl", ONTOLOGY);
    folder
        .check("data.ttl -e ontology.ttl -i rdfs")
        .fails_at(&[]);
    folder
        .check("data.ttl -e ontology.ttl -i owl-rl")
        .fails_at(&[":ann"]);
    folder
        .validate("-e ontology.ttl -i owl-rl")
        .prints("cax-sco");
}

#[test]
fn an_update_comes_before_the_inference() {
    let folder = Folder::new(
        ":S sh:targetSubjectsOf :parent ; sh:class :C .",
        ":ann :child :bob .",
    );
    folder.turtle("ontology.ttl", ONTOLOGY);
    folder.write("up.ru", "PREFIX : <http://example.org/> DELETE DATA { :ann :child :bob } ; INSERT DATA { :ann :child :cy }");
    folder
        .check("data.ttl -e ontology.ttl -i owl-rl --after up.ru")
        .fails_at(&[":cy"]);
}

#[test]
fn a_key_equates_only_those_that_share_all_its_values() {
    let data = ":C owl:hasKey ( :p :q ) . :a a :C ; :p 1 ; :q 2 . :b a :C ; :p 1 ; :q 2 .
        :c a :C ; :p 1 ; :q 3 . :d a :C ; :p 1 . :e a :C .";
    let folder = Folder::new(":S sh:targetSubjectsOf owl:sameAs ; sh:in () .", data);
    folder.check("data.ttl -i owl-rl").fails_at(&[":a", ":b"]);
}
