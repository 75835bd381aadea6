//! The flags that say what to read, and the reading of it.
//!
//! [`ShapeFlags`] names the shapes and [`DataFlags`] the files of data. [`InputFlags`] joins them
//! for the commands that ask a question of both, and adds endpoints, ontologies and inference.
//! Whatever is read here has its warnings printed here.

use super::error::{Error, Result};
use super::session::Session;
use kleene::{
    Data, Endpoint, EndpointStrategy, Graph, Options, Reader, Schema, ShaclVersion, Source, Syntax,
};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The flags that name the shapes, and those that say how any file is read.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct ShapeFlags {
    /// A shapes graph, a .kleene file or a directory; repeatable. Without it, shapes are read from
    /// the data
    #[arg(short, long, value_name = "FILE")]
    pub shapes: Vec<PathBuf>,
    /// The syntax of the shapes: turtle, nt, nquads, trig, xml, json-ld, shaclc or logic
    #[arg(long, value_name = "SYNTAX")]
    shapes_format: Option<Syntax>,
    /// Resolve relative IRIs against this IRI, and not against each file
    #[arg(long, value_name = "IRI")]
    pub base: Option<String>,
    /// Take an owl:imports or a JSON-LD context from a local file; repeatable
    #[arg(long, value_name = "IRI=FILE", value_parser = parse_mapping)]
    map: Vec<(String, PathBuf)>,
    /// Skip constraints that are ill-formed or not evaluated, with a warning each, and run the
    /// SPARQL queries that SHACL forbids but that have one plain meaning
    #[arg(long)]
    pub lenient: bool,
    /// Refuse IRIs that are not well-formed, which otherwise load with a warning
    #[arg(long)]
    strict: bool,
    /// Run the shapes' rules on the data first, as sh:entailment sh:Rules does
    #[arg(short, long)]
    pub advanced: bool,
    /// The version of SHACL that decides where the versions disagree: 1.0 or 1.2
    #[arg(long, value_name = "VERSION", default_value = "1.0")]
    shacl: ShaclVersion,
}

impl ShapeFlags {
    /// A reader, for shapes or for data, with the settings of these flags.
    pub fn reader(&self, session: &Session) -> Reader {
        let mut reader = Reader::new()
            .lenient(self.lenient)
            .strict(self.strict)
            .advanced(self.advanced)
            .shacl(self.shacl)
            .monitor(&session.monitor);
        if let Some(base) = &self.base {
            reader = reader.base(base);
        }
        for (iri, file) in &self.map {
            reader = reader.map(iri, file);
        }
        reader
    }

    /// Every file and directory that these flags name.
    pub fn paths(&self) -> Vec<&PathBuf> {
        let mapped = self.map.iter().map(|(_, file)| file);
        self.shapes.iter().chain(mapped).collect()
    }

    /// Whether `-s` is among the arguments.
    pub fn are_given(&self) -> bool {
        !self.shapes.is_empty()
    }

    /// Reads the shapes that `-s` names, if it names any.
    pub fn read_if_given(&self, session: &Session) -> Result<Option<Schema>> {
        if !self.are_given() {
            return Ok(None);
        }
        self.read(session).map(Some)
    }

    /// Reads the shapes that `-s` names, and fails if it names none.
    pub fn read(&self, session: &Session) -> Result<Schema> {
        if !self.are_given() {
            return Err(Error::usage("no shapes are given; add -s FILE"));
        }
        self.read_from(session, &self.shapes)
    }

    /// Reads the shapes in these files, in the way that the flags say.
    pub fn read_from(&self, session: &Session, paths: &[PathBuf]) -> Result<Schema> {
        let sources = paths.iter().map(|path| source(path, self.shapes_format));
        let schema = self.reader(session).schema(sources)?;
        session.warn(schema.warnings());
        Ok(schema)
    }
}

/// The flags that name the files of data.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct DataFlags {
    /// RDF files or directories; - is standard input
    #[arg(value_name = "DATA", help_heading = None)]
    pub data: Vec<PathBuf>,
    /// The syntax of the data: turtle, nt, nquads, trig, xml or json-ld
    #[arg(long, value_name = "SYNTAX")]
    data_format: Option<Syntax>,
    /// Take only this named graph [default: the union of all graphs, or an endpoint's default
    /// graph]
    #[arg(long, value_name = "IRI")]
    graph: Option<String>,
}

impl DataFlags {
    /// Whether `--graph` is among the arguments.
    pub fn names_one_graph(&self) -> bool {
        self.graph.is_some()
    }

    /// Reads the data and the ontologies into one graph.
    pub fn read(
        &self,
        session: &Session,
        shapes: &ShapeFlags,
        ontologies: &[PathBuf],
    ) -> Result<Graph> {
        if self.data.is_empty() {
            return Err(Error::usage(
                "no data is given; name a file, or - for standard input",
            ));
        }
        let data = self.data.iter().map(|path| self.data_source(path));
        let ontologies = ontologies.iter().map(|path| source(path, None).ontology());
        let graph = shapes.reader(session).graph(data.chain(ontologies))?;
        session.warn(graph.warnings());
        Ok(graph)
    }

    fn data_source(&self, path: &Path) -> Source {
        let whole = source(path, self.data_format);
        match &self.graph {
            Some(iri) => whole.graph(iri),
            None => whole,
        }
    }
}

/// The values of `--inference`.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Inference {
    None,
    /// Subclass, subproperty, domain and range
    Rdfs,
    /// The rules of OWL 2 RL
    #[value(alias = "owlrl", alias = "both")]
    OwlRl,
}

/// The flags of the commands that ask a question of a schema and its data.
#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Input")]
pub(super) struct InputFlags {
    #[command(flatten)]
    pub shapes: ShapeFlags,
    #[command(flatten)]
    pub files: DataFlags,
    /// A SPARQL endpoint, in place of DATA. Credentials come from KLEENE_ENDPOINT_TOKEN, or from
    /// KLEENE_ENDPOINT_USER and KLEENE_ENDPOINT_PASSWORD
    #[arg(long, value_name = "URL", conflicts_with_all = ["data", "data_format", "ontology"])]
    endpoint: Option<String>,
    /// Give up on an endpoint that is silent for this long [default: 600]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "endpoint")]
    endpoint_timeout: Option<Duration>,
    /// Whether the store checks the shapes (push), or only sends its triples (fetch). auto chooses
    /// by the store's counts, and pushes only to a store that gets some probes right [default: auto]
    #[arg(long, value_name = "auto|push|fetch", requires = "endpoint")]
    endpoint_strategy: Option<EndpointStrategy>,
    /// Have at most this many requests to the endpoint under way at once [default: 4]
    #[arg(long, value_name = "N", requires = "endpoint")]
    endpoint_connections: Option<usize>,
    /// Send this header to the endpoint, such as a User-Agent with a contact; repeatable
    #[arg(long, value_name = "NAME: VALUE", requires = "endpoint")]
    header: Vec<String>,
    /// Add a whole ontology to the data; repeatable
    #[arg(short = 'e', long, value_name = "FILE")]
    ontology: Vec<PathBuf>,
    /// Add what follows by RDFS or by OWL 2 RL
    #[arg(short, long, value_name = "RULES")]
    inference: Option<Inference>,
    /// Give up search after this long, with exit status 3
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "General")]
    timeout: Option<Duration>,
}

/// The owned form of [`Data`]. A clone shares the graph.
#[derive(Clone)]
pub(super) enum LoadedData {
    Graph(Graph),
    Endpoint(Box<Endpoint>),
}

/// A schema and the data to ask it about.
pub(super) struct Inputs {
    pub schema: Schema,
    pub data: LoadedData,
}

impl Inputs {
    /// The data, in the form that the schema's methods take.
    pub fn data(&self) -> Data<'_> {
        match &self.data {
            LoadedData::Graph(graph) => Data::Graph(graph),
            LoadedData::Endpoint(endpoint) => Data::Endpoint(endpoint),
        }
    }
}

impl InputFlags {
    /// Every file and directory that these flags name.
    pub fn paths(&self) -> Vec<&PathBuf> {
        let mut paths = self.shapes.paths();
        paths.extend(&self.files.data);
        paths.extend(&self.ontology);
        paths
    }

    pub fn names_endpoint(&self) -> bool {
        self.endpoint.is_some()
    }

    /// Whether there are shapes, and nothing that says what the data is.
    pub fn has_only_shapes(&self) -> bool {
        let files = &self.files;
        let describes_data = files.data_format.is_some()
            || files.graph.is_some()
            || !self.ontology.is_empty()
            || self.infers();
        let names_data = !files.data.is_empty() || self.endpoint.is_some();
        self.shapes.are_given() && !names_data && !describes_data
    }

    /// The options that every question starts from: the session's monitor, and `--timeout`.
    pub fn options(&self, session: &Session) -> Options {
        let options = Options::new().monitor(&session.monitor);
        match self.timeout {
            Some(timeout) => options.timeout(timeout),
            None => options,
        }
    }

    /// Reads the schema and the data. This is [`Self::load`] followed by [`Self::complete`], which
    /// are separate so that an update can change the data between them.
    pub fn read(&self, session: &Session) -> Result<Inputs> {
        let (given, data) = self.load(session)?;
        self.complete(session, given, data)
    }

    /// Reads the shapes, if `-s` names any, and the data as it is stated. The shapes come first, so
    /// that a fault in them shows before a long load.
    pub fn load(&self, session: &Session) -> Result<(Option<Schema>, LoadedData)> {
        check_stdin_is_named_once(&self.paths())?;
        if let Some(url) = &self.endpoint {
            // Shapes are never taken from an endpoint, so here they must be given.
            let schema = self.shapes.read(session)?;
            let endpoint = self.endpoint_at(url)?;
            session.follow_notes();
            return Ok((Some(schema), LoadedData::Endpoint(Box::new(endpoint))));
        }
        let given = self.shapes.read_if_given(session)?;
        let graph = self.files.read(session, &self.shapes, &self.ontology)?;
        Ok((given, LoadedData::Graph(graph)))
    }

    /// Takes the shapes from the data unless they are `given`, and then adds to the data what
    /// `--inference` asks for.
    pub fn complete(
        &self,
        session: &Session,
        given: Option<Schema>,
        mut data: LoadedData,
    ) -> Result<Inputs> {
        let schema = match (given, &data) {
            (Some(schema), _) => schema,
            (None, LoadedData::Graph(graph)) => self.shapes.reader(session).schema_in(graph)?,
            (None, LoadedData::Endpoint(_)) => self.shapes.read(session)?,
        };
        session.warn(schema.warnings());
        if let LoadedData::Graph(graph) = &mut data
            && self.infers()
        {
            session.monitor.begin("inferring");
            *graph = match self.inference {
                Some(Inference::OwlRl) => graph.with_owl_rl_inference()?,
                _ => graph.with_rdfs_inference(),
            };
        }
        Ok(Inputs { schema, data })
    }

    fn infers(&self) -> bool {
        self.inference.is_some_and(|rules| rules != Inference::None)
    }

    /// The endpoint at `url`, with the settings of the flags and the environment's credentials.
    fn endpoint_at(&self, url: &str) -> Result<Endpoint> {
        if self.infers() {
            return Err(Error::usage(
                "--inference does not apply to an endpoint; turn on inference in the store",
            ));
        }
        let mut endpoint = Endpoint::new(url)?;
        if let Some(iri) = &self.files.graph {
            endpoint = endpoint.graph(iri)?;
        }
        if let Some(timeout) = self.endpoint_timeout {
            endpoint = endpoint.timeout(timeout);
        }
        if let Some(strategy) = self.endpoint_strategy {
            endpoint = endpoint.strategy(strategy);
        }
        if let Some(connections) = self.endpoint_connections {
            endpoint = endpoint.connections(connections)?;
        }
        // clap would quote a value that it refuses, and this one may hold a key.
        for header in &self.header {
            let Some((name, value)) = header.split_once(':') else {
                return Err(Error::usage("--header takes 'NAME: VALUE', with a colon"));
            };
            endpoint = endpoint.header(name, value)?;
        }
        Ok(endpoint.with_environment()?)
    }
}

/// The source that an argument names, where `-` is standard input.
pub(super) fn source(path: &Path, syntax: Option<Syntax>) -> Source {
    let source = if path == Path::new("-") {
        Source::stdin()
    } else {
        Source::file(path)
    };
    match syntax {
        Some(syntax) => source.syntax(syntax),
        None => source,
    }
}

/// Fails if more than one of the paths is `-`, because standard input can be read only once.
pub(super) fn check_stdin_is_named_once(paths: &[&PathBuf]) -> Result<()> {
    if paths.iter().filter(|path| path.as_os_str() == "-").count() > 1 {
        return Err(Error::usage(
            "standard input (-) is named twice; leave out -s to take the shapes from the data",
        ));
    }
    Ok(())
}

/// Parses `IRI=FILE`. It splits at the last `=`, because an IRI with a query holds one too.
fn parse_mapping(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (iri, file) = text.rsplit_once('=').ok_or("expected IRI=FILE")?;
    Ok((iri.trim_matches(['<', '>']).to_owned(), file.into()))
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds")
}
