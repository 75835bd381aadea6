//! Runs a command line as a reader would type it, without a shell.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
    pub status: i32,
}

/// Runs `kleene …` in a directory. It may have quotes, and pipes into further `kleene` commands.
pub fn run(line: &str, directory: &Path) -> Outcome {
    let mut outcome = Outcome {
        stdout: String::new(),
        stderr: String::new(),
        status: 0,
    };
    for stage in words(line).split(|word| word == "|") {
        assert_eq!(stage[0], "kleene", "only kleene can be run: {line}");
        if outcome.status > 1 {
            break;
        }
        let mut child = Command::new(env!("CARGO_BIN_EXE_kleene"))
            .args(&stage[1..])
            .current_dir(directory)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut stdin, input) = (child.stdin.take().unwrap(), outcome.stdout);
        std::thread::spawn(move || stdin.write_all(input.as_bytes()));
        let output = child.wait_with_output().unwrap();
        outcome.stdout = String::from_utf8(output.stdout).unwrap();
        outcome.stderr += &String::from_utf8(output.stderr).unwrap();
        outcome.status = output.status.code().expect("kleene was killed by a signal");
    }
    outcome
}

fn words(line: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for c in line.chars() {
        match c {
            _ if quote == Some(c) => quote = None,
            '\'' | '"' if quote.is_none() => quote = Some(c),
            ' ' if quote.is_none() => words.push(String::new()),
            _ => words.last_mut().unwrap().push(c),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}
