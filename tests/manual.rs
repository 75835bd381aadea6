//! Runs the `console` blocks of the README and of `docs/`, from the repository's root.
//!
//! In a block, a line `$ kleene …` is a command, which a final `\` continues, and the lines under it are its
//! standard output. A line `...` stands for any run of lines. `$ cat FILE` shows a file. A command that cannot
//! run (exit status 2) shows its standard error instead. Blocks fenced as `sh` are not run.

mod terminal;

use std::fs;
use std::path::{Path, PathBuf};

struct Example<'a> {
    line: usize,
    command: String,
    shown: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let (mut examples, mut lines) = (Vec::new(), page.lines().zip(1..));
    while lines.any(|(text, _)| text == "```console") {
        let mut block: Vec<Example<'_>> = Vec::new();
        for (text, line) in lines.by_ref().take_while(|&(text, _)| text != "```") {
            match (text.strip_prefix("$ "), block.last_mut()) {
                (Some(command), _) => block.push(Example {
                    line,
                    command: command.into(),
                    shown: Vec::new(),
                }),
                (None, Some(last)) if last.command.ends_with('\\') => {
                    last.command.pop();
                    last.command += text;
                }
                (None, Some(last)) => last.shown.push(text),
                (None, None) => panic!("line {line}: a console block begins with `$ `"),
            }
        }
        examples.extend(block);
    }
    examples
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((&"...", rest)) => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && matches(rest, &printed[1..]),
    }
}

/// Empty lines may set commands apart, so those at the end do not count.
fn trimmed<'a>(lines: &'a [&'a str]) -> &'a [&'a str] {
    &lines[..lines
        .iter()
        .rposition(|line| !line.is_empty())
        .map_or(0, |last| last + 1)]
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pages: Vec<PathBuf> = fs::read_dir(root.join("docs"))
        .unwrap()
        .map(|e| e.unwrap().path())
        .collect();
    pages.push(root.join("README.md"));
    pages.retain(|page| {
        page.is_file() && page.extension().is_some_and(|extension| extension == "md")
    });
    pages.sort();
    let (mut ran, mut faults) = (0, Vec::new());
    for page in pages {
        for Example {
            line,
            command,
            shown,
        } in examples(&fs::read_to_string(&page).unwrap())
        {
            let (printed, failed) = match command.strip_prefix("cat ") {
                Some(file) => (fs::read_to_string(root.join(file)).unwrap(), false),
                None => match terminal::run(&command, root) {
                    outcome if outcome.status == 2 => (outcome.stderr, true),
                    outcome => (outcome.stdout, false),
                },
            };
            let is_unexpected = failed && !shown.iter().any(|line| line.starts_with("error"));
            if is_unexpected
                || !matches(
                    trimmed(&shown),
                    trimmed(&printed.lines().collect::<Vec<_>>()),
                )
            {
                faults.push(format!(
                    "{}:{line}: `{command}` prints:\n{printed}",
                    page.display()
                ));
            }
            ran += 1;
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(ran > 0, "no console block was found");
}

#[test]
fn only_an_ellipsis_skips_lines() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(matches(&["a", "..."], &["a"]));
    assert!(!matches(&["a", "d"], &["a", "b", "d"]));
    assert!(!matches(&["...", "c"], &["c", "d"]));
}
