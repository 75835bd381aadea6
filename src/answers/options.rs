//! The one options type that all questions take.
//!
//! It is a builder with private fields, so that options can be added without breaking callers.
//! Shapes and nodes stay text here, because their prefixes are known only with the schema and data.

use crate::base::error::{Result, fail};
use crate::base::monitor::Monitor;
use crate::engine::{Engine, Mode, Semantics};
use crate::rdf::vocab::sh;
use crate::schema::{Const, Logic, QUIET_SEVERITIES};
use std::time::Duration;

/// Without a choice, a comparison takes this many semantics from the start of [`Semantics::ALL`].
const DEFAULT_SEMANTICS: usize = 5;

/// Options for the questions that a [`Schema`](crate::Schema) answers. Each ignores those that do not concern it.
///
/// Shapes and nodes are written as on the command line: prefixed names, IRIs or Turtle literals.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) semantics: Vec<Semantics>,
    pub(crate) mode: Mode,
    pub(crate) engine: Engine,
    pub(crate) verify: bool,
    pub(crate) timeout: Option<Duration>,
    pub(crate) allow_warnings: bool,
    pub(crate) allow_info: bool,
    pub(crate) nodes: Vec<String>,
    pub(crate) shapes: Vec<String>,
    pub(crate) limit: Option<usize>,
    pub(crate) root_causes: bool,
    pub(crate) all_rows: bool,
    pub(crate) trace: bool,
    pub(crate) picture: bool,
    pub(crate) why_not: bool,
    pub(crate) lenient: bool,
    pub(crate) max_nodes: Option<usize>,
    pub(crate) realistic: bool,
    pub(crate) monitor: Monitor,
}

impl Options {
    /// The defaults.
    pub fn new() -> Options {
        Options::default()
    }

    /// Adds a semantics. `compare` takes several and the others one: `Greatest` by default, or `Stable` for `models`.
    pub fn semantics(mut self, semantics: Semantics) -> Options {
        if !self.semantics.contains(&semantics) {
            self.semantics.push(semantics);
        }
        self
    }

    /// Cautious, the default, or brave.
    pub fn mode(self, mode: Mode) -> Options {
        Options { mode, ..self }
    }

    /// For `validate`, `compare` and `models`: which algorithms find the models.
    ///
    /// ```
    /// use kleene::{Engine, Graph, Options, Schema};
    ///
    /// let schema = Schema::parse("prefix : <urn:x:>  :s <- :s ;  { :a } => :s ;")?;
    /// let options = Options::new().engine(Engine::Reference);
    /// assert!(schema.validate(&Graph::default(), &options)?.conforms());
    /// # Ok::<(), kleene::Error>(())
    /// ```
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Checks every model behind the answer against the definition of its semantics. If one fails,
    /// there is no answer but an [`ErrorKind::Verification`](crate::ErrorKind::Verification).
    pub fn verify(self, verify: bool) -> Options {
        Options { verify, ..self }
    }

    /// Ends search after this long with [`ErrorKind::Timeout`](crate::ErrorKind::Timeout).
    pub fn timeout(self, timeout: Duration) -> Options {
        Options {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Results of severity `sh:Warning` or `sh:Info` are reported, but do not break conformance.
    pub fn allow_warnings(self, allow_warnings: bool) -> Options {
        Options {
            allow_warnings,
            ..self
        }
    }

    /// Results of severity `sh:Info` are reported, but do not break conformance.
    pub fn allow_info(self, allow_info: bool) -> Options {
        Options { allow_info, ..self }
    }

    /// Adds a node to which the work is confined.
    pub fn node(mut self, node: &str) -> Options {
        self.nodes.push(node.to_owned());
        self
    }

    /// Adds a shape to which the work is confined. Given both shapes and nodes, targets play no part.
    pub fn shape(mut self, shape: &str) -> Options {
        self.shapes.push(shape.to_owned());
        self
    }

    /// Keeps at most this many results or models; 0 keeps all. The defaults are all results, and 10 models.
    pub fn limit(self, limit: usize) -> Options {
        Options {
            limit: Some(limit),
            ..self
        }
    }

    /// For `validate`: finds the root cause of each result that comes from a nested shape.
    pub fn root_causes(self, root_causes: bool) -> Options {
        Options {
            root_causes,
            ..self
        }
    }

    /// For `compare`: a row for every IRI-named shape at every named node.
    pub fn all_rows(self, all_rows: bool) -> Options {
        Options { all_rows, ..self }
    }

    /// For `models`: records each step of the fixpoint iteration.
    pub fn trace(self, trace: bool) -> Options {
        Options { trace, ..self }
    }

    /// For `validate` and `compare`: also gathers what [`Format::Html`](crate::Format::Html) draws.
    pub fn picture(self, picture: bool) -> Options {
        Options { picture, ..self }
    }

    /// For `fragment`: takes the negation of the shapes.
    pub fn why_not(self, why_not: bool) -> Options {
        Options { why_not, ..self }
    }

    /// For `fragment`: what has no neighborhood adds nothing, with a warning, and is not refused.
    pub fn lenient(self, lenient: bool) -> Options {
        Options { lenient, ..self }
    }

    /// For the questions about all graphs: searches those of up to this many nodes. The default is
    /// 6, or as many as the schema's counts and constants need.
    pub fn max_nodes(self, max_nodes: usize) -> Options {
        Options {
            max_nodes: Some(max_nodes),
            ..self
        }
    }

    /// For the questions about all graphs: gives graphs as a person would write them, where there are
    /// such, and not those with the fewest nodes. In the smallest, a class is often its own instance.
    pub fn realistic(self, realistic: bool) -> Options {
        Options { realistic, ..self }
    }

    /// Reports progress to this monitor, and obeys its cancellation.
    pub fn monitor(self, monitor: &Monitor) -> Options {
        Options {
            monitor: monitor.clone(),
            ..self
        }
    }

    /// The semantics of a question that takes just one.
    pub(crate) fn one_semantics(&self, default: Semantics) -> Result<Semantics> {
        match self.semantics[..] {
            [] => Ok(default),
            [only] => Ok(only),
            _ => fail!(Usage, "only a comparison takes more than one semantics"),
        }
    }

    /// Those of a schema's severities whose results do not break conformance.
    pub(crate) fn tolerated(&self, logic: &Logic) -> Vec<Const> {
        let allowed: &[&str] = if self.allow_warnings {
            &["Warning", "Info"]
        } else if self.allow_info {
            &["Info"]
        } else {
            &[]
        };
        let find = |severity: &&str| logic.terms.find(&sh(severity));
        let quiet = QUIET_SEVERITIES.iter().filter(|_| logic.follows_shacl_12());
        allowed
            .iter()
            .chain(quiet)
            .filter_map(find)
            .map(Const)
            .collect()
    }

    /// The semantics of a comparison.
    pub(crate) fn compared_semantics(&self) -> &[Semantics] {
        if self.semantics.is_empty() {
            &Semantics::ALL[..DEFAULT_SEMANTICS]
        } else {
            &self.semantics
        }
    }

    /// How many results or models to keep.
    pub(crate) fn limit_or(&self, default: usize) -> usize {
        match self.limit {
            None => default,
            Some(0) => usize::MAX,
            Some(limit) => limit,
        }
    }
}
