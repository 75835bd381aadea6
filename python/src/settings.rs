//! Turns the keyword arguments of a question into the library's [`Options`].
//!
//! Names, such as that of a semantics, arrive as strings and are parsed by the library. A wrong one
//! therefore gives the same message as on the command line.

use kleene::{Error, Options, Semantics};
use std::time::Duration;

/// The options of a question. pyo3 reads each field from the attribute of the same name in
/// `kleene._options.Settings`, which has filled in the defaults.
#[derive(pyo3::FromPyObject)]
pub struct Settings {
    /// Each is the name of a semantics, or `all`.
    semantics: Vec<String>,
    mode: String,
    engine: String,
    nodes: Vec<String>,
    shapes: Vec<String>,
    limit: Option<usize>,
    max_nodes: Option<usize>,
    /// In seconds.
    pub timeout: Option<f64>,
    pub threads: Option<u16>,
    allow_warnings: bool,
    allow_info: bool,
    details: bool,
    picture: bool,
    all_rows: bool,
    trace: bool,
    why_not: bool,
    lenient: bool,
    verify: bool,
    realistic: bool,
}

impl Settings {
    /// The options that these settings stand for. The caller converts `self.timeout`, because a bad
    /// number there is a Python `ValueError` and no error of the library.
    pub fn options(&self, timeout: Option<Duration>) -> Result<Options, Error> {
        let mut options = Options::new()
            .mode(self.mode.parse()?)
            .engine(self.engine.parse()?)
            .verify(self.verify)
            .allow_warnings(self.allow_warnings)
            .allow_info(self.allow_info)
            .root_causes(self.details)
            .picture(self.picture)
            .all_rows(self.all_rows)
            .trace(self.trace)
            .why_not(self.why_not)
            .realistic(self.realistic)
            .lenient(self.lenient);
        for name in &self.semantics {
            if name == "all" {
                for &semantics in Semantics::ALL.iter() {
                    options = options.semantics(semantics);
                }
            } else {
                options = options.semantics(name.parse()?);
            }
        }
        for node in &self.nodes {
            options = options.node(node);
        }
        for shape in &self.shapes {
            options = options.shape(shape);
        }
        if let Some(limit) = self.limit {
            options = options.limit(limit);
        }
        if let Some(max_nodes) = self.max_nodes {
            options = options.max_nodes(max_nodes);
        }
        if let Some(timeout) = timeout {
            options = options.timeout(timeout);
        }
        Ok(options)
    }
}
