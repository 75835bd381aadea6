//! Each module imports only from the layers below it, and by module path.
//!
//! Rust allows circles among the modules of one crate, so this test reads the source. It finds
//! every path that leaves a file through `crate::` or `super::`, and looks up the layer that the
//! path ends in. A path to a name that `lib.rs` re-exports is in no layer, and is refused as well.

use regex::Regex;
use std::fs;
use std::path::{Path, PathBuf};

/// The layers of a crate, bottom up. The modules of one layer may not import each other.
type Layers = &'static [&'static [&'static str]];

const KLEENE: Layers = &[
    &["base"],
    &["rdf"],
    &["sparql::run"],
    &["schema"],
    &["syntax", "eval"],
    &["reader", "ground", "update"],
    &["engine", "packing", "sparql::compile"],
    &["rules", "sparql::endpoint"],
    &["answers"],
    &["witness", "live"],
    &["render"],
    &["distributed"],
];

/// The command line is above all layers and imports from none: it sees the public API, as
/// `kleene::`. `tests/cli_is_public.rs` has the compiler check that.
const COMMAND_LINE: &str = "cli";

const SEMANTICS: Layers = &[
    &["theory", "wire", "signed", "budget"],
    &["circuit"],
    &["model", "readers", "blame"],
    &["answers", "components", "counting"],
    &["solve", "reference", "verify", "steps"],
];

/// The module of the table that a path begins with, and its height.
fn layer_of(layers: Layers, path: &str) -> Option<(&'static str, usize)> {
    let path = format!("{path}::");
    layers.iter().enumerate().find_map(|(height, modules)| {
        let module = modules
            .iter()
            .find(|it| path.starts_with(&format!("{it}::")))?;
        Some((*module, height))
    })
}

/// The paths from the crate's root that the code of `module` names. A group, as in `a::{b, c}`,
/// counts as `a`.
fn paths_in(module: &str, source: &str) -> Vec<String> {
    let pattern = Regex::new(r"\b(crate::|(?:super::)+)((?:\w+(?:::)?)*)").unwrap();
    let mut paths = Vec::new();
    let own: Vec<&str> = module.split("::").collect();
    for line in source
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
    {
        // Unit tests end their file, and may use whatever they need to set a case up.
        if line == "mod tests {" {
            break;
        }
        for found in pattern.captures_iter(line) {
            let kept = match &found[1] {
                "crate::" => 0,
                supers => own.len().saturating_sub(supers.matches("super").count()),
            };
            let mut path = own[..kept].to_vec();
            path.extend(found[2].split("::").filter(|name| !name.is_empty()));
            paths.push(path.join("::"));
        }
    }
    paths
}

/// What is wrong with the imports of one module.
fn faults_in(layers: Layers, module: &str, source: &str) -> Vec<String> {
    let is_command_line = |path: &str| path.split("::").next() == Some(COMMAND_LINE);
    let paths = paths_in(module, source).into_iter();
    if is_command_line(module) {
        let private = paths.filter(|path| !is_command_line(path));
        let fault = |path| format!("{module} imports crate::{path}, and not the public API");
        return private.map(fault).collect();
    }
    let Some((own, own_height)) = layer_of(layers, module) else {
        return vec![format!("{module} has no place among the layers")];
    };
    let mut faults = Vec::new();
    for path in paths {
        match layer_of(layers, &path) {
            Some((other, height)) if other == own || height < own_height => {}
            Some((other, _)) => {
                faults.push(format!("{module} imports {other}, which is not below it"))
            }
            None => faults.push(format!(
                "{module} imports crate::{path}, which names no layer"
            )),
        }
    }
    // `lib.rs` calls the crate `kleene` for the command line's sake. Others must not use that door.
    let uses_public_name = |line: &str| line.trim_start().starts_with("use kleene::");
    if source.lines().any(uses_public_name) {
        faults.push(format!("{module} imports through lib.rs"));
    }
    faults
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(rust_files(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path);
        }
    }
    files
}

/// Checks every module under a source folder, except unit tests and those that only list others.
fn check(folder: &str, layers: Layers, skipped: &[&str]) {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut faults = Vec::new();
    let mut checked = 0;
    for file in rust_files(&root) {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_str().unwrap());
        let module = Vec::from_iter(names.filter(|&name| name != "mod")).join("::");
        if !skipped.contains(&module.as_str()) && !module.ends_with("tests") {
            faults.extend(faults_in(
                layers,
                &module,
                &fs::read_to_string(&file).unwrap(),
            ));
            checked += 1;
        }
    }
    assert!(checked > layers.len(), "{folder} has too few files");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_engine_imports_downwards() {
    check("src", KLEENE, &["lib", "main", "sparql"]);
}

#[test]
fn the_semantics_crate_imports_downwards() {
    check("semantics/src", SEMANTICS, &["lib"]);
}

#[test]
fn each_way_to_import_upwards_is_found() {
    for (module, source) in [
        ("rdf::edges", "use crate::schema::Logic;"),
        ("rdf::edges", "fn f() { crate::sparql::run::parse() }"),
        ("rdf::edges", "use super::super::schema::Logic;"),
        ("rdf", "use super::schema;"),
        ("schema::logic", "use crate::sparql::compile::Bias;"),
        ("schema::logic", "use crate::sparql::{compile, run};"),
        ("sparql::run", "use super::endpoint::Endpoint;"),
        ("eval", "use crate::syntax::notation;"),
        ("render", "use crate::Graph;"),
        ("render", "use crate::{rdf, schema};"),
        ("render", "use kleene::Graph;"),
        ("cli::validate", "use crate::rdf::Graph;"),
        ("newcomer", ""),
    ] {
        assert_eq!(
            faults_in(KLEENE, module, source).len(),
            1,
            "{module}: {source}"
        );
    }
    let allowed = "use crate::rdf::{Graph, Node};\nuse super::Logic;\n/// [`x`](crate::Reader)";
    assert_eq!(faults_in(KLEENE, "schema::shape", allowed), [""; 0]);
}
