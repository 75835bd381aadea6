//! `--engine` and `--verify`, and counts at the edges of the machine's integers.

use crate::harness::Folder;
use kleene::Semantics;

const TRUSTED: &str = ":S sh:targetSubjectsOf :p ; sh:property [ sh:path :p ; sh:node :S ] .";

/// `count` separate nodes, each of which leans on itself.
fn loops(count: usize) -> String {
    (0..count).map(|n| format!(":n{n} :p :n{n} .\n")).collect()
}

#[test]
fn the_reference_engine_does_not_call_the_sat_solver() {
    let folder = Folder::new(TRUSTED, &loops(2));
    let calls = |engine: &str| {
        let run = folder.check(&format!(
            "data.ttl --semantics supported --timings --engine {engine}"
        ));
        run.fails_at(&[":n0", ":n1"]);
        let line = run
            .stderr
            .lines()
            .find(|line| line.contains("SAT calls"))
            .unwrap();
        line.rsplit(' ').next().unwrap().parse::<usize>().unwrap()
    };
    assert_eq!(calls("reference"), 0);
    assert!(calls("fast") > 0);
}

#[test]
fn the_reference_engine_refuses_a_large_problem() {
    let folder = Folder::new(TRUSTED, &loops(5_000));
    folder.validate("--engine fast --verify").exits(0);
    for command in ["validate", "compare", "models"] {
        let run = folder.run(&format!(
            "{command} -s shapes.ttl data.ttl --engine reference"
        ));
        run.refuses("the reference engine allows")
            .says("fast engine");
    }
}

#[test]
fn the_reference_engine_obeys_the_timeout() {
    let folder = Folder::new(TRUSTED, &loops(40));
    let run = folder.validate("--engine reference --semantics supported --timeout 0");
    run.exits(3).says("undecided");
}

#[test]
fn an_unknown_engine_is_refused() {
    Folder::people()
        .validate("--engine quick")
        .refuses("use fast or reference");
}

#[test]
fn verification_runs_only_when_asked_for_and_changes_no_answer() {
    let folder = Folder::new(TRUSTED, &loops(3));
    for command in ["validate", "compare", "models"] {
        for semantics in Semantics::ALL.iter().map(|semantics| semantics.name()) {
            let line =
                format!("{command} -s shapes.ttl data.ttl --semantics {semantics} --timings");
            let plain = folder.run(&line);
            let verified = folder.run(&format!("{line} --verify"));
            assert!(!plain.stderr.contains("verifying"), "{line}");
            assert_eq!(verified.says("verifying").stdout, plain.stdout, "{line}");
        }
    }
}

#[test]
fn counts_near_the_limits_of_integers_give_the_right_answer() {
    let counts = [
        "2147483647",
        "2147483648",
        "4294967295",
        "4294967296",
        "18446744073709551615",
        "18446744073709551616",
    ];
    let data = ":a :p :a , :b . :b :p :a .";
    for count in counts {
        for path in [":p", "[ sh:zeroOrMorePath :p ]"] {
            for (bound, conforms) in [
                (format!("sh:minCount {count} ; sh:node :S"), false),
                (format!("sh:maxCount {count} ; sh:node :S"), true),
                (
                    format!("sh:qualifiedValueShape :S ; sh:qualifiedMinCount {count}"),
                    false,
                ),
                (
                    format!("sh:qualifiedValueShape :S ; sh:qualifiedMaxCount {count}"),
                    true,
                ),
            ] {
                let shapes =
                    format!(":S sh:targetNode :a ; sh:property [ sh:path {path} ; {bound} ] .");
                let folder = Folder::new(&shapes, data);
                let status = i32::from(!conforms);
                folder.validate("--verify").exits(status);
                folder.validate("--engine reference").exits(status);
                folder
                    .run("compare -s shapes.ttl data.ttl --semantics all")
                    .exits(0);
                for command in [
                    "explain --shape :S --node :a",
                    "fragment",
                    "fragment --why-not",
                ] {
                    folder
                        .run(&format!("{command} -s shapes.ttl data.ttl"))
                        .exits(0);
                }
            }
        }
    }
}
