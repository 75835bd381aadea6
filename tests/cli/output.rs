//! Where answers go, and what happens when they cannot get there.

use crate::harness::{Folder, PEOPLE_NEED_NAMES, Run, pigeons};
use std::process::Stdio;

/// Enough failures, blank nodes and cycles to be split among threads, and to overfill a pipe.
fn crowd() -> Folder {
    let shapes = format!(
        "{PEOPLE_NEED_NAMES} :PersonShape sh:property [ sh:path :knows ; sh:node :PersonShape ] ."
    );
    let person = |n: usize| {
        let name = if n.is_multiple_of(3) {
            ""
        } else {
            "; :name 'x'"
        };
        format!(
            ":p{n} a :Person ; :knows :p{}, [ a :Person {name} ] {name} .\n",
            n * 7 % 3_000
        )
    };
    Folder::new(&shapes, &(0..3_000).map(person).collect::<String>())
}

#[test]
fn output_is_the_same_for_any_number_of_threads() {
    let folder = crowd();
    let line = |n: usize| format!("_:b{n} <http://example.org/knows> _:b{} .\n", n / 2);
    let typed = |n: usize| {
        format!(
            "_:b{n} <{}> <http://example.org/Person> .\n",
            oxrdf::vocab::rdf::TYPE.as_str()
        )
    };
    folder.write(
        "more.nt",
        (0..60_000)
            .map(line)
            .chain((0..60_000).step_by(97).map(typed))
            .collect::<String>(),
    );
    let formats =
        ["human", "json", "turtle", "sarif"].map(|format| format!("validate -f {format}"));
    for command in formats
        .iter()
        .map(String::as_str)
        .chain(["compare -f json", "models --limit 2 -f json"])
    {
        let run = |threads| {
            folder.run(&format!(
                "{command} -s shapes.ttl data.ttl more.nt --threads {threads}"
            ))
        };
        let [one, two] = [1, 2].map(run);
        one.exits(i32::from(command.starts_with("validate")));
        assert!(
            (one.stdout, one.stderr) == (two.stdout, two.stderr),
            "{command}"
        );
    }
}

#[test]
fn a_file_gets_what_standard_output_would() {
    let folder = Folder::people();
    folder.write("report", "old");
    assert_eq!(folder.validate("-f turtle -o report").exits(1).stdout, "");
    assert_eq!(folder.read("report"), folder.validate("-f turtle").stdout);
}

#[test]
fn a_failed_run_leaves_the_output_file_as_it_was() {
    let folder = Folder::people();
    folder
        .write("out/report", "old")
        .turtle("data.ttl", ":bob a");
    folder.validate("-o out/report").exits(2);
    folder.validate("-o out/new").exits(2);
    assert_eq!(folder.read("out/report"), "old");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_halfway_leaves_the_output_file_as_it_was() {
    let folder = crowd();
    folder.write("out/report", "old");
    // With its signal ignored, a cap on file size fails a write as a full disk does.
    let script = r#"trap "" XFSZ; ulimit -f 8; exec "$0" validate -s shapes.ttl data.ttl -f json -o out/report"#;
    let mut shell = std::process::Command::new("sh");
    shell
        .args(["-c", script, env!("CARGO_BIN_EXE_kleene")])
        .current_dir(folder.path(""));
    Run::new(script, shell.output().unwrap()).refuses("out/report: ");
    assert_eq!(folder.read("out/report"), "old");
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
}

#[test]
fn an_input_is_not_overwritten() {
    let folder = Folder::people();
    let before = folder.read("data.ttl");
    folder.validate("-o ./data.ttl").refuses("also an input");
    folder
        .validate("-o nowhere/report")
        .refuses("nowhere/report: ");
    assert_eq!(folder.read("data.ttl"), before);
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error_even_if_the_data_conforms() {
    let folder = Folder::new(PEOPLE_NEED_NAMES, ":ann a :Person ; :name 'Ann' .");
    for format in ["human", "json", "turtle", "xml", "json-ld", "sarif"] {
        let arguments = format!("validate -s shapes.ttl data.ttl -f {format}");
        let full = std::fs::OpenOptions::new()
            .write(true)
            .open("/dev/full")
            .unwrap();
        Run::new(
            &arguments,
            folder.command(&arguments).stdout(full).output().unwrap(),
        )
        .refuses("No space left");
    }
    folder
        .validate("-o /dev/full")
        .refuses("/dev/full: No space left");
}

#[test]
fn a_closed_pipe_ends_the_run_without_a_panic() {
    let (folder, arguments) = (crowd(), "validate -s shapes.ttl data.ttl -f json");
    let mut child = folder
        .command(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let run = Run::new(arguments, child.wait_with_output().unwrap());
    assert!(!run.exits(2).stderr.contains("panicked"));
}

#[test]
fn search_past_the_timeout_is_undecided() {
    let (shapes, data) = pigeons();
    let folder = Folder::new(shapes, &data);
    let run = folder.validate("--semantics stable --mode brave --timeout 0.2 -o report");
    assert_eq!(run.exits(3).stdout, "");
    assert!(!folder.path("report").exists());
}

#[test]
fn control_characters_do_not_reach_the_terminal() {
    let text = r"\u001B[2J\u0007\u009B1m\r\u202E\nConforms";
    let shapes = format!(":S sh:targetObjectsOf :p ; sh:maxLength 1 ; sh:message '{text}' .");
    let folder = Folder::new(&shapes, &format!(":a :p '{text}' ."));
    folder
        .turtle("count.ttl", &format!(":S sh:minLength '{text}' ."))
        .write("raw.ttl", "<urn:a> \u{1B}[2J .");
    let runs = [
        (folder.validate(""), 1),
        (folder.run("validate -s count.ttl data.ttl"), 2),
        (folder.run("validate -s shapes.ttl raw.ttl"), 2),
    ];
    for (run, status) in runs {
        let shown = format!("{}{}", run.exits(status).stdout, run.stderr);
        assert!(
            shown
                .chars()
                .all(|c| c == '\n' || !c.is_control() && c != '\u{202E}'),
            "{shown:?}"
        );
        assert!(
            !shown.lines().any(|line| line.starts_with("Conforms")),
            "{shown}"
        );
    }
}
