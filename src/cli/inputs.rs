//! The flags that say what to read, and the reading.

use super::Session;
use crate::base::error::{Result, fail};
use crate::{Data, Endpoint, Graph, Options, Reader, Schema, Source, Syntax};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct Shapes {
    /// A shapes graph, a .kleene file or a directory; repeatable. Without it, shapes are read from the data
    #[arg(short, long, value_name = "FILE")]
    pub shapes: Vec<PathBuf>,
    /// The syntax of the shapes: turtle, nt, nquads, trig, xml, json-ld or logic
    #[arg(long, value_name = "SYNTAX")]
    shapes_format: Option<Syntax>,
    /// Resolve relative IRIs against this IRI, and not against each file
    #[arg(long, value_name = "IRI")]
    pub base: Option<String>,
    /// Take an owl:imports or a JSON-LD context from a local file; repeatable
    #[arg(long, value_name = "IRI=FILE", value_parser = mapping)]
    map: Vec<(String, PathBuf)>,
    /// Skip constraints that are ill-formed or not evaluated, with a warning each, and run the SPARQL queries that
    /// SHACL forbids but that have one plain meaning
    #[arg(long)]
    pub lenient: bool,
    /// Refuse IRIs that are not well-formed, which otherwise load with a warning
    #[arg(long)]
    strict: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct Files {
    /// RDF files or directories; - is standard input
    #[arg(value_name = "DATA", help_heading = None)]
    pub data: Vec<PathBuf>,
    /// The syntax of the data: turtle, nt, nquads, trig, xml or json-ld
    #[arg(long, value_name = "SYNTAX")]
    data_format: Option<Syntax>,
    /// Take only this named graph [default: the union of all graphs, or an endpoint's default graph]
    #[arg(long, value_name = "IRI")]
    graph: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Inference {
    None,
    Rdfs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct Inputs {
    #[command(flatten)]
    pub shapes: Shapes,
    #[command(flatten)]
    files: Files,
    /// A SPARQL endpoint, in place of DATA. Credentials come from KLEENE_ENDPOINT_TOKEN, or from
    /// KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD
    #[arg(long, value_name = "URL", conflicts_with_all = ["data", "data_format", "ontology"])]
    endpoint: Option<String>,
    /// Give up on an endpoint that is silent for this long [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "endpoint")]
    endpoint_timeout: Option<Duration>,
    /// Add a whole ontology to the data; repeatable
    #[arg(short = 'e', long, value_name = "FILE")]
    pub ontology: Vec<PathBuf>,
    /// Add what follows by RDFS subclass, subproperty, domain and range
    #[arg(short, long, value_name = "RULES")]
    inference: Option<Inference>,
    /// Give up search after this long, with exit status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "General")]
    timeout: Option<Duration>,
}

#[derive(Clone)]
pub(super) enum Loaded {
    Graph(Graph),
    Endpoint(Box<Endpoint>),
}

impl Loaded {
    pub fn data(&self) -> Data<'_> {
        match self {
            Loaded::Graph(graph) => graph.into(),
            Loaded::Endpoint(endpoint) => Data::Endpoint(endpoint),
        }
    }
}

fn mapping(text: &str) -> Result<(String, PathBuf), &'static str> {
    text.rsplit_once('=')
        .map(|(iri, file)| (iri.trim_matches(['<', '>']).to_owned(), file.into()))
        .ok_or("expected IRI=FILE")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}

pub(super) fn source(path: &Path, syntax: Option<Syntax>) -> Source {
    let source = if path == Path::new("-") {
        Source::stdin()
    } else {
        Source::file(path)
    };
    syntax.into_iter().fold(source, Source::syntax)
}

/// Standard input can be read only once.
pub(super) fn check_stdin(paths: &[&PathBuf]) -> Result<()> {
    if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        fail!(
            Usage,
            "standard input (-) is named twice; leave out -s to take the shapes from the data"
        );
    }
    Ok(())
}

impl Shapes {
    pub fn reader(&self, session: &Session) -> Reader {
        let reader = Reader::new()
            .lenient(self.lenient)
            .strict(self.strict)
            .monitor(&session.monitor);
        let reader = self
            .base
            .iter()
            .fold(reader, |reader, base| reader.base(base));
        self.map
            .iter()
            .fold(reader, |reader, (iri, file)| reader.map(iri, file))
    }

    pub fn paths(&self) -> Vec<&PathBuf> {
        self.shapes
            .iter()
            .chain(self.map.iter().map(|mapping| &mapping.1))
            .collect()
    }

    pub fn given(&self, session: &Session) -> Result<Option<Schema>> {
        (!self.shapes.is_empty())
            .then(|| self.read(session))
            .transpose()
    }

    pub fn read(&self, session: &Session) -> Result<Schema> {
        if self.shapes.is_empty() {
            fail!(Usage, "no shapes are given; add -s FILE");
        }
        let schema = self.reader(session).schema(
            self.shapes
                .iter()
                .map(|path| source(path, self.shapes_format)),
        )?;
        session.warn(schema.warnings());
        Ok(schema)
    }
}

impl Files {
    pub fn names_one_graph(&self) -> bool {
        self.graph.is_some()
    }

    pub fn read(&self, session: &Session, shapes: &Shapes, ontology: &[PathBuf]) -> Result<Graph> {
        if self.data.is_empty() {
            fail!(
                Usage,
                "no data is given; name a file, or - for standard input"
            );
        }
        let data = self.data.iter().map(|path| {
            self.graph
                .iter()
                .fold(source(path, self.data_format), |source, iri| {
                    source.graph(iri)
                })
        });
        let graph = shapes
            .reader(session)
            .graph(data.chain(ontology.iter().map(|path| source(path, None).ontology())))?;
        session.warn(graph.warnings());
        Ok(graph)
    }
}

impl Inputs {
    pub fn paths(&self) -> Vec<&PathBuf> {
        self.shapes
            .paths()
            .into_iter()
            .chain(&self.files.data)
            .chain(&self.ontology)
            .collect()
    }

    pub fn options(&self, session: &Session) -> Options {
        self.timeout
            .into_iter()
            .fold(Options::new().monitor(&session.monitor), Options::timeout)
    }

    pub fn infers(&self) -> bool {
        self.inference == Some(Inference::Rdfs)
    }

    fn endpoint(&self, url: &str) -> Result<Loaded> {
        if self.infers() {
            fail!(
                Usage,
                "--inference does not apply to an endpoint; turn on inference in the store"
            );
        }
        let endpoint = self
            .files
            .graph
            .iter()
            .try_fold(Endpoint::new(url)?, |it, iri| it.graph(iri))?;
        let endpoint = self
            .endpoint_timeout
            .into_iter()
            .fold(endpoint, Endpoint::timeout);
        Ok(Loaded::Endpoint(endpoint.with_environment()?.into()))
    }

    /// Whether the shapes are to be read from the data.
    pub fn has_shapes_in_data(&self) -> bool {
        self.shapes.shapes.is_empty()
    }

    pub fn read(&self, session: &Session) -> Result<(Schema, Loaded)> {
        let (given, loaded) = self.load(session)?;
        self.complete(session, given, loaded)
    }

    /// Reads the shapes first, if they are given, so that a fault in them shows before a long load.
    pub fn load(&self, session: &Session) -> Result<(Option<Schema>, Loaded)> {
        check_stdin(&self.paths())?;
        if let Some(url) = &self.endpoint {
            return Ok((Some(self.shapes.read(session)?), self.endpoint(url)?));
        }
        let given = self.shapes.given(session)?;
        Ok((
            given,
            Loaded::Graph(self.files.read(session, &self.shapes, &self.ontology)?),
        ))
    }

    /// Takes the shapes from what was loaded unless they are given, and infers.
    pub fn complete(
        &self,
        session: &Session,
        given: Option<Schema>,
        loaded: Loaded,
    ) -> Result<(Schema, Loaded)> {
        let Loaded::Graph(mut graph) = loaded else {
            return Ok((given.map_or_else(|| self.shapes.read(session), Ok)?, loaded));
        };
        let schema = given.map_or_else(|| self.shapes.reader(session).schema_in(&graph), Ok)?;
        session.warn(schema.warnings());
        if self.infers() {
            session.monitor.begin("inferring");
            graph = graph.with_rdfs_inference();
        }
        Ok((schema, Loaded::Graph(graph)))
    }
}

/// The flags that narrow or soften validation.
#[derive(clap::Args)]
#[command(next_help_heading = "Targets")]
pub(super) struct Scope {
    /// Check only this node; repeatable
    #[arg(long, value_name = "NODE")]
    focus: Vec<String>,
    /// Check only this shape; repeatable. With --focus, checks those nodes whatever the targets say
    #[arg(long, value_name = "SHAPE")]
    shape: Vec<String>,
    /// Results of severity sh:Warning or sh:Info do not break conformance
    #[arg(long, alias = "allow-warning")]
    allow_warnings: bool,
    /// Results of severity sh:Info do not break conformance
    #[arg(long, alias = "allow-infos")]
    allow_info: bool,
}

impl Scope {
    pub fn apply(&self, options: Options) -> Options {
        let options = self
            .focus
            .iter()
            .fold(options, |options, node| options.node(node));
        let options = self
            .shape
            .iter()
            .fold(options, |options, shape| options.shape(shape));
        options
            .allow_warnings(self.allow_warnings)
            .allow_info(self.allow_info)
    }
}
