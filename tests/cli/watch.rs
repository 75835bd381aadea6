//! `watch`: patches as people have them, transactions that come one by one, and files that are saved.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, Run, gzip, pigeons};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::process::{Child, Stdio};

const PREFIX: &str = "PA : <http://example.org/> .\n";
const NAME_BOB: &str = "TX .\nA :bob :name \"Bøb\" .\nTC .\n";
const UNNAME_ANN: &str = "TX .\nD :ann :name \"Ann\" .\nTC .\n";
const WATCH: &str = "watch -f json -s shapes.ttl data.ttl";

/// Follows some rows, which start on line 2.
fn follow(folder: &Folder, rows: &str, flags: &str) -> Run {
    folder.write("p.rdfp", format!("{PREFIX}{rows}"));
    folder.run(&format!("{WATCH} --patch p.rdfp {flags}"))
}

/// A line of JSON as `NUMBER VERDICT +introduced -repaired`, with the focus nodes' local names.
fn summary(line: &str) -> String {
    let effect: Value = serde_json::from_str(line).unwrap();
    let mut text = format!("{} {}", effect["transaction"], effect["conforms"]);
    for (key, sign) in [("introduced", '+'), ("repaired", '-')] {
        for result in effect[key].as_array().unwrap() {
            let focus = result["focus"].as_str().unwrap();
            let name = focus.trim_start_matches("<http://example.org/");
            text += &format!(" {sign}{}", name.trim_end_matches('>'));
        }
    }
    if let Some(rejected) = effect.get("rejected") {
        text += &format!(" rejected={rejected}");
    }
    text
}

fn summaries(run: &Run) -> Vec<String> {
    run.stdout.lines().map(summary).collect()
}

/// A running command, which is ended with the test.
struct Running(Child);

impl Running {
    fn start(folder: &Folder, arguments: &str) -> Running {
        let mut command = folder.command(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        Running(command.stderr(Stdio::piped()).spawn().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn lines<R: Read>(pipe: &mut Option<R>) -> Lines<BufReader<R>> {
    BufReader::new(pipe.take().unwrap()).lines()
}

#[test]
fn each_committed_transaction_has_a_line_and_the_last_state_gives_the_status() {
    let folder = Folder::people();
    let dropped = "H id <uuid:1> .\nTX .\nD :ann :name \"Ann\" .\nTA .\n";
    let run = follow(&folder, &format!("{dropped}{NAME_BOB}TX .\nTC .\n"), "");
    assert_eq!(
        summaries(run.exits(0).is_quiet()),
        ["0 false +bob", "1 true -bob", "2 true"]
    );
    let last = r#"{"transaction": 2, "conforms": true, "introduced": [], "repaired": []}"#;
    assert_eq!(run.stdout.lines().last(), Some(last));
    let first: Value = serde_json::from_str(run.stdout.lines().next().unwrap()).unwrap();
    assert_eq!(
        first["introduced"],
        folder.check("data.ttl").json()["results"]
    );

    let run = follow(
        &folder,
        "A :bob :name \"B\" .\nD :ann :name \"Ann\" .\n",
        "",
    );
    assert_eq!(
        summaries(run.exits(1))[1..],
        ["1 true -bob", "2 false +ann"]
    );
}

#[test]
fn reject_undoes_only_what_introduces_a_result() {
    let swap = "TX .\nA :bob :name \"B\" .\nD :ann :name \"Ann\" .\nTC .\n";
    let rows = format!("{swap}A :ann :age 7 .\n{NAME_BOB}{UNNAME_ANN}");
    let run = follow(&Folder::people(), &rows, "--reject");
    let expected = [
        "0 false +bob",
        "1 false +ann -bob rejected=true",
        "2 false",
        "3 true -bob",
        "4 false +ann rejected=true",
    ];
    assert_eq!(summaries(run.exits(0)), expected);
}

#[test]
fn each_repeat_of_a_result_counts() {
    let shapes = ":S sh:targetNode :a, :b ; sh:path :p ; sh:property [ sh:path :q ; sh:class :C ] .
        :L sh:targetNode :c ; sh:path :p ; sh:uniqueLang true .";
    let folder = Folder::new(
        shapes,
        ":a :p :x . :x :q :y . :c :p 'a'@en, 'b'@en, 'a'@de .",
    );
    let run = follow(
        &folder,
        "A :b :p :x .\nD :a :p :x .\nD :b :p :x .\nA :c :p 'b'@de .\n",
        "",
    );
    assert_eq!(
        summaries(&run)[1..],
        ["1 false +x", "2 false -x", "3 false -x", "4 false +c"]
    );
    assert!(run.stdout.lines().last().unwrap().contains(r#"\"de\""#));
}

#[test]
fn a_label_is_that_of_the_data_or_else_that_of_the_answers() {
    let rows = "A _:anon1 :name 'A' .\n";
    let folder = Folder::new(PEOPLE_NEED_NAMES, "[] a :Person .");
    assert_eq!(summaries(&follow(&folder, rows, ""))[1], "1 true -_:anon1");
    folder.turtle("data.ttl", "[] a :Person . _:anon1 a :Person .");
    assert_eq!(
        summaries(&follow(&folder, rows, ""))[1],
        "1 false -_:x-anon1"
    );
}

#[test]
fn a_name_may_have_escapes_and_a_header_may_lack_its_dot() {
    let rows = "H prev <uuid:1>\nA :a\\#b\\. a :Person.\n";
    assert_eq!(
        summaries(&follow(&Folder::people(), rows, ""))[1],
        "1 false +a#b."
    );
}

#[test]
fn an_allowed_severity_is_not_rejected() {
    let shapes = PEOPLE_NEED_NAMES.replace("sh:minCount", "sh:severity sh:Warning ; sh:minCount");
    let folder = Folder::new(&shapes, ":ann a :Person ; :name \"Ann\" .");
    let run = follow(&folder, UNNAME_ANN, "--reject --allow-warnings");
    assert_eq!(summaries(run.exits(0))[1], "1 true +ann");
}

#[test]
fn a_malformed_or_cut_off_transaction_has_no_line_and_its_place_is_named() {
    for (rows, line, cause) in [
        ("TX .\nD :ann :name \"Ann\" .\n", 5, "cut off"),
        ("TX .\nD :ann :name \"Ann\" .\nTX .\nTC .\n", 5, "cut off"),
        ("TX .\nD :ann :name \"Ann\" .\nA :a :b\n", 7, "cut off"),
        ("TX .\nA :a :b \"open .\nTC .\n", 6, ""),
        ("TX .\nA :a :b :c\nTC .\n", 6, "final dot"),
        ("TX .\nA \"a\" :b :c .\nTC .\n", 6, "subject"),
        ("TX .\nA x:a :b :c .\nTC .\n", 6, "x:"),
        ("A :a :b '''c''' .\n", 5, "long strings"),
        ("TC .\n", 5, "no TX"),
        (":a :b :c .\n", 5, "begins with"),
    ] {
        let run = follow(&Folder::people(), &format!("{NAME_BOB}{rows}"), "");
        run.exits(2).says(&format!("p.rdfp:{line}")).says(cause);
        assert_eq!(summaries(&run), ["0 false +bob", "1 true -bob"]);
    }
    let folder = Folder::people();
    folder
        .run(&format!("{WATCH} --patch gone.rdfp"))
        .refuses("gone.rdfp");
    follow(&folder, "TC .", "-o out.json").exits(2);
    assert!(!folder.path("out.json").exists());
}

#[test]
fn a_patch_as_it_is_really_saved_gives_the_same_answer() {
    let folder = Folder::people();
    let clean = follow(&folder, &format!("{NAME_BOB}{UNNAME_ANN}"), "").stdout;
    let text = folder.read("p.rdfp");
    let utf16 = format!("\u{feff}{text}");
    for bytes in [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', " # A comment.\n\n").into_bytes(),
        text.replace(" .\n", ". ").trim_end().into(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        gzip(&text),
    ] {
        folder.write("p.rdfp", &bytes);
        assert_eq!(folder.run(&format!("{WATCH} --patch p.rdfp")).stdout, clean);
        assert_eq!(
            folder
                .run_with_input(&format!("{WATCH} --patch -"), &bytes)
                .stdout,
            clean
        );
    }
}

#[test]
fn a_triple_stays_while_any_graph_has_it_and_a_blank_node_keeps_its_label() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, "_:x a :Person ; :name \"X\" .");
    let rows = "A _:x :name \"X\" :g .\nD _:x :name \"X\" .\nD _:x :name \"X\" :h .\nD <_:x> :name \"X\" :g .\n";
    let run = follow(&folder, rows, "");
    assert_eq!(
        summaries(&run)[1..],
        ["1 true", "2 true", "3 true", "4 false +_:x"]
    );
    run.says("only in other graphs");
}

#[test]
fn a_search_that_times_out_ends_with_status_3() {
    let (shapes, data) = pigeons();
    let folder = Folder::new(shapes, ":pigeon0 :may :seat0 .");
    let rows = data
        .split_inclusive(" .")
        .map(|triple| format!("A {}\n", triple.trim()));
    let rows: String = rows.filter(|row| row.len() > 3).collect();
    let flags = "--semantics stable --mode brave --timeout 0.2";
    let run = follow(&folder, &format!("TX .\n{rows}TC .\n"), flags);
    assert_eq!(summaries(run.exits(3).says("p.rdfp:2")), ["0 true"]);
}

#[test]
fn the_loss_of_all_models_is_shown() {
    let shapes = ":Odd sh:targetNode :a ; sh:path :p ; sh:not :Odd .";
    let folder = Folder::new(shapes, "");
    let run = follow(
        &folder,
        "A :z :p :z .\nD :z :p :z .\n",
        "--semantics stable",
    );
    let has_model = |line| serde_json::from_str::<Value>(line).unwrap()["has_model"].clone();
    let all = Vec::from_iter(run.says("no model").stdout.lines().map(has_model));
    assert_eq!(all, [Value::Null, false.into(), Value::Null]);
}

#[test]
fn each_answer_comes_before_the_next_transaction_is_sent() {
    let folder = Folder::people();
    let mut running = Running::start(&folder, &format!("{WATCH} --patch -"));
    let mut input = running.0.stdin.take().unwrap();
    let mut answers = lines(&mut running.0.stdout).map(|line| summary(&line.unwrap()));
    assert_eq!(answers.next().unwrap(), "0 false +bob");
    write!(input, "{PREFIX}{NAME_BOB}").unwrap();
    assert_eq!(answers.next().unwrap(), "1 true -bob");
    write!(input, "{UNNAME_ANN}").unwrap();
    assert_eq!(answers.next().unwrap(), "2 false +ann");
    drop(input);
    assert_eq!(running.0.wait().unwrap().code(), Some(1));
}

#[test]
fn without_a_patch_each_save_is_validated_and_a_broken_file_does_not_end_it() {
    let folder = Folder::people();
    let mut running = Running::start(&folder, WATCH);
    let mut answers = lines(&mut running.0.stdout).map(|line| summary(&line.unwrap()));
    let mut messages = lines(&mut running.0.stderr).map(Result::unwrap);
    // Many editors save like this.
    let save = |name: &str, text: &str| {
        folder.turtle("draft", text);
        std::fs::rename(folder.path("draft"), folder.path(name)).unwrap();
    };
    assert_eq!(answers.next().unwrap(), "0 false +bob");
    save(
        "data.ttl",
        ":ann a :Person . :bob a :Person ; :name 'Bob' .",
    );
    assert_eq!(answers.next().unwrap(), "1 false +ann -bob");
    save("shapes.ttl", ":PersonShape sh:targetClass");
    assert!(messages.any(|it| it.starts_with("error") && it.contains("shapes.ttl")));
    save("shapes.ttl", ":PersonShape sh:targetClass :Person .");
    assert_eq!(answers.next().unwrap(), "2 true -ann");
}

#[test]
fn analyze_names_what_cannot_be_narrowed() {
    let select = |pattern: &str| format!("[ sh:select 'SELECT $this {{ {pattern} }}' ]");
    let shapes = format!(
        ":Local sh:targetClass :C ; sh:node :Local ; sh:sparql {} .
         :Far sh:targetClass :C ; sh:sparql {} .
         :Late sh:targetClass :C ; sh:sparql {} .
         :Chosen sh:target {} .
         :Keyed sh:targetSubjectsOf :id ; sh:uniqueValuesFor :id .",
        select("$this :p ?x . ?y :p ?x FILTER NOT EXISTS { ?y :q+ $this }"),
        select("$this :p ?x . ?y :q ?z FILTER (?x = ?z)"),
        select("$this :due ?x FILTER (?x < NOW())"),
        select("?this :r 1"),
    );
    let entry = |shape: &str, reason: &str, predicates: Option<&[&str]>| {
        let iri = |name: &&str| format!("<http://example.org/{name}>");
        let predicates = predicates.map(|all| Vec::from_iter(all.iter().map(iri)));
        json!({"shape": iri(&shape), "reason": reason, "predicates": predicates})
    };
    let expected = json!([
        entry("Chosen", "target", Some(&["r"])),
        entry("Far", "query", Some(&["p", "q"])),
        entry("Keyed", "key", Some(&["id"])),
        entry("Late", "volatile", None),
    ]);
    let folder = Folder::new(&shapes, "");
    assert_eq!(
        folder.run("analyze -f json -s shapes.ttl").json()["recomputed"],
        expected
    );
    folder
        .run("analyze -s shapes.ttl")
        .prints(":Keyed, at a change of :id: sh:uniqueValuesFor");
}
