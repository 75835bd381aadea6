//! A scratch directory to run the binary in, and assertions on what it did.

use serde_json::Value;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Output};

/// One line, so the text that follows it starts on line 2.
pub const PREFIXES: &str = "@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> . \
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix owl: <http://www.w3.org/2002/07/owl#> . \
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";

pub const PEOPLE_NEED_NAMES: &str =
    ":PersonShape sh:targetClass :Person ; sh:property [ sh:path :name ; sh:minCount 1 ] .";

pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with `shapes.ttl` and `data.ttl`.
    pub fn new(shapes: &str, data: &str) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.turtle("shapes.ttl", shapes).turtle("data.ttl", data);
        folder
    }

    /// Ann has a name, and Bob fails for lack of one.
    pub fn people() -> Folder {
        Folder::new(
            PEOPLE_NEED_NAMES,
            ":ann a :Person ; :name \"Ann\" .\n:bob a :Person .",
        )
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Folder {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn turtle(&self, name: &str, text: &str) -> &Folder {
        self.write(name, format!("{PREFIXES}{text}\n"))
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_kleene"));
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::new(arguments, self.command(arguments).output().unwrap())
    }

    pub fn run_with_input(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(input.as_ref())
            .and_then(|()| file.rewind())
            .unwrap();
        Run::new(
            arguments,
            self.command(arguments).stdin(file).output().unwrap(),
        )
    }

    /// Validates `data.ttl` against `shapes.ttl`.
    pub fn validate(&self, flags: &str) -> Run {
        self.run(&format!("validate -s shapes.ttl data.ttl {flags}"))
    }

    /// Validates other data against `shapes.ttl`, as JSON.
    pub fn check(&self, arguments: &str) -> Run {
        self.run(&format!("validate -f json -s shapes.ttl {arguments}"))
    }
}

/// Validates Turtle against Turtle, as JSON.
pub fn check(shapes: &str, data: &str) -> Run {
    Folder::new(shapes, data).check("data.ttl")
}

/// Runs the rules of some Turtle on other Turtle.
pub fn infer(shapes: &str, data: &str, flags: &str) -> Run {
    Folder::new(shapes, data).run(&format!("infer -f nt -s shapes.ttl data.ttl {flags}"))
}

/// The shapes and the data of fourteen pigeons in thirteen holes, which no resolution proof refutes quickly.
pub fn pigeons() -> (&'static str, String) {
    let shapes = ":In sh:not :Out . :Out sh:not :In .
        :Pigeon sh:targetSubjectsOf :may ; sh:path :may ; sh:qualifiedValueShape :In ; sh:qualifiedMinCount 1 .
        :Hole sh:targetSubjectsOf :for ; sh:path :for ; sh:qualifiedValueShape :In ; sh:qualifiedMaxCount 1 .";
    let seat = |n: usize| {
        format!(
            ":pigeon{} :may :seat{n} . :hole{} :for :seat{n} .\n",
            n / 13,
            n % 13
        )
    };
    (shapes, (0..14 * 13).map(seat).collect())
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub struct Run {
    arguments: String,
    status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn new(arguments: &str, output: Output) -> Run {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run {
            arguments: arguments.to_owned(),
            status: output.status.code(),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    fn expect(&self, holds: bool, what: &str) -> &Run {
        let Run {
            arguments,
            status,
            stdout,
            stderr,
        } = self;
        assert!(
            holds,
            "expected {what} from `kleene {arguments}`\nstatus: {status:?}\n{stdout:.2000}\n{stderr:.2000}"
        );
        self
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Run {
        self.expect(
            self.status == Some(status),
            &format!("exit status {status}"),
        )
    }

    /// Standard error has this text.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Run {
        self.expect(self.stderr.contains(text), &format!("the message {text:?}"))
    }

    #[track_caller]
    pub fn is_quiet(&self) -> &Run {
        self.expect(self.stderr.is_empty(), "no message")
    }

    /// Standard output has this text.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Run {
        self.expect(self.stdout.contains(text), &format!("the output {text:?}"))
    }

    /// Exit status 2, this cause, and no answer.
    #[track_caller]
    pub fn refuses(&self, cause: &str) -> &Run {
        self.exits(2)
            .says(cause)
            .expect(self.stdout.is_empty(), "no output")
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let parsed = serde_json::from_str(&self.stdout);
        self.expect(parsed.is_ok(), "JSON");
        parsed.unwrap()
    }

    /// One member of each result of a JSON report, sorted, with `:a` for `<http://example.org/a>`.
    #[track_caller]
    pub fn column(&self, key: &str) -> Vec<String> {
        let short = |result: &Value| {
            let term = result[key].as_str().unwrap_or_default();
            let local = term
                .strip_prefix("<http://example.org/")
                .and_then(|rest| rest.strip_suffix('>'));
            local.map_or(term.to_owned(), |local| format!(":{local}"))
        };
        let mut terms: Vec<String> = self.json()["results"]
            .as_array()
            .unwrap()
            .iter()
            .map(short)
            .collect();
        terms.sort();
        terms
    }

    /// Standard output is these triples as N-Triples, in any order, with `:a` for
    /// `<http://example.org/a>`, `a` for `rdf:type`, and integers as Turtle has them.
    #[track_caller]
    pub fn has_triples(&self, expected: &[&str]) -> &Run {
        let short = |word: &str| {
            let local = word
                .strip_prefix("<http://example.org/")
                .and_then(|rest| rest.strip_suffix('>'));
            let integer = word.strip_suffix("^^<http://www.w3.org/2001/XMLSchema#integer>");
            match (local, integer) {
                (Some(local), _) => format!(":{local}"),
                (_, Some(quoted)) => quoted.trim_matches('"').to_owned(),
                _ => word.replace("<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>", "a"),
            }
        };
        let triple = |line: &str| {
            Vec::from_iter(line.trim_end_matches(" .").split(' ').map(short)).join(" ")
        };
        let mut found = Vec::from_iter(self.exits(0).stdout.lines().map(triple));
        let mut expected = expected.to_vec();
        found.sort();
        expected.sort();
        self.expect(found == expected, &format!("the triples {expected:#?}"))
    }

    /// A JSON report has one result for each of these focus nodes, and the exit status agrees.
    #[track_caller]
    pub fn fails_at(&self, nodes: &[&str]) -> &Run {
        self.exits(i32::from(!nodes.is_empty())).expect(
            self.column("focus") == nodes,
            &format!("results at {nodes:?}"),
        )
    }
}
