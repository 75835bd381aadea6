//! Reads a file in SPARQL Update as a list of actions, one for each triple that it adds or removes.
//! Only `INSERT DATA` and `DELETE DATA` on the default graph are accepted (SPARQL 1.1 Update,
//! sections 3.1.1 and 3.1.2).
//!
//! The spargebra crate parses, but it is given one operation at a time, for two reasons. It takes
//! PREFIX and BASE only before the first operation, whereas SPARQL allows them before each. And
//! what it returns has no line numbers, which actions and errors need. So the text is first cut
//! into operations here, and the same pass refuses the forms that are not supported.

use crate::base::error::{Error, ErrorKind, Location, Result, fail, line_breaks};
use crate::base::limits::{QUERY_NESTING, with_large_stack};
use crate::rdf::load::{Labels, in_plain, with_disguises};
use crate::rdf::{Prefixes, Text, skeleton, spell};
use crate::schema::{Action, Logic, Path};
use crate::sparql::run::SyntaxFault;
use oxiri::Iri;
use oxrdf::Term;
use regex::{Captures, Regex};
use spargebra::term::{GraphName, GroundQuad, Quad};
use spargebra::{GraphUpdateOperation, SparqlParser};
use std::sync::LazyLock;

const ONLY_DATA: &str = "only INSERT DATA and DELETE DATA are supported";

/// The keywords with which an operation of any kind can begin.
const OPERATION_KEYWORDS: [&str; 10] = [
    "INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "MOVE", "COPY",
];

/// Matches a bracket, a semicolon, or a run of the characters that keywords, variables and prefixed
/// names are made of. Taking whole runs keeps `ex:graph` from being seen as a keyword.
static TOKEN: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?-u)[{}()\[\];]|[\w:?$@%-]+").expect("a valid pattern"));

/// Matches one part of a prologue: a comment, a declaration, or a stray word that is neither. A
/// declaration without a prefix is that of the base.
static PROLOGUE_PART: LazyLock<Regex> = LazyLock::new(|| {
    let declaration = r"(?:PREFIX\s*(?<prefix>[^\s:]*):|BASE)\s*<(?<iri>[^<>\s]*)>";
    Regex::new(&format!(r"(?i)#.*|{declaration}|(?<stray>\S+)")).expect("a valid pattern")
});

/// Whether a file of actions is in SPARQL Update and not in Kleene's notation. It is if its name
/// ends in `.ru` or `.ru.gz`, or if one of its lines begins as an INSERT or a DELETE does.
pub(crate) fn is_update(name: &str, text: &str) -> bool {
    let name = name.to_ascii_lowercase();
    if name.trim_end_matches(".gz").ends_with(".ru") {
        return true;
    }
    let declaration = r"[ \t]*(?:PREFIX\s+\S*:|BASE)\s*<\S*?>";
    let operation = r"[ \t]*(?:INSERT|DELETE)\s*(?:DATA|WHERE|\{)";
    let start = Regex::new(&format!("(?im)^(?:{declaration})*{operation}"));
    start.expect("a valid pattern").is_match(text)
}

/// Returns the actions of an update in their order, and adds their terms and paths to `logic`.
///
/// The update may use the prefixes of `logic` without declaring them. The labels of its blank nodes
/// are made to begin with `scope`, which keeps them apart from those of other files.
pub(crate) fn read(
    logic: &mut Logic,
    file: &str,
    text: &str,
    scope: &str,
    base: &str,
) -> Result<Vec<Action>> {
    let mut declarations =
        Declarations::new(base, &logic.prefixes).map_err(|error| error.in_file(file))?;
    let mut labels = Labels::new(scope);
    let mut actions = Vec::new();
    for operation in split_operations(file, text)? {
        declarations.read_prologue(file, &operation)?;
        let location = Location::new(file, Some(operation.line), None);
        // The data may have malformed IRIs, so an update must be able to name them. They are
        // disguised as well-formed ones for the parser, and restored below.
        let disguised = with_disguises(operation.text);
        let operation_text = disguised.as_deref().unwrap_or(operation.text);
        for parsed in declarations.parse(operation_text, &location)? {
            let change = Change::of(parsed).map_err(|error| error.at(location.clone()))?;
            for triple in &change.triples {
                let mut restore = |atom: Text<'_>| match atom.0.strip_prefix("_:") {
                    Some(label) => labels.rename(label).to_owned(),
                    None if disguised.is_some() => in_plain(atom.0),
                    None => atom.0.to_owned(),
                };
                let intern = |term: &String| logic.term(&Text(term).with_atoms(&mut restore));
                let [subject, predicate, object] = triple.each_ref().map(intern);
                // An action adds or removes the pairs of a path, and this path has just one.
                let path = logic.add_path(Path::Pairs(vec![(subject, object)]));
                actions.push(Action {
                    adds: change.adds,
                    predicate,
                    path,
                    location: location.clone(),
                });
            }
        }
    }
    Ok(actions)
}

/// What one `INSERT DATA` or `DELETE DATA` does.
struct Change {
    /// Whether the triples are added. Otherwise they are removed.
    adds: bool,
    /// Each triple as the texts of its subject, predicate and object.
    triples: Vec<[String; 3]>,
}

impl Change {
    /// Takes a parsed operation, and refuses it unless it is one of the two on the default graph.
    fn of(operation: GraphUpdateOperation) -> Result<Change> {
        match operation {
            GraphUpdateOperation::InsertData { data } => Ok(Change {
                adds: true,
                triples: data.into_iter().map(inserted).collect::<Result<_>>()?,
            }),
            GraphUpdateOperation::DeleteData { data } => Ok(Change {
                adds: false,
                triples: data.into_iter().map(deleted).collect::<Result<_>>()?,
            }),
            _ => fail!(Unsupported, "{ONLY_DATA}"),
        }
    }
}

/// Returns the texts of a triple in `INSERT DATA`.
fn inserted(quad: Quad) -> Result<[String; 3]> {
    require_default_graph(&quad.graph_name)?;
    let object = spell(&quad.object);
    Ok([spell(&quad.subject), spell(&quad.predicate), object])
}

/// Returns the texts of a triple in `DELETE DATA`, which has a type of its own because it cannot
/// hold blank nodes.
fn deleted(quad: GroundQuad) -> Result<[String; 3]> {
    require_default_graph(&quad.graph_name)?;
    let object = spell(&Term::from(quad.object));
    Ok([spell(&quad.subject), spell(&quad.predicate), object])
}

fn require_default_graph(name: &GraphName) -> Result<()> {
    if *name != GraphName::DefaultGraph {
        fail!(Unsupported, "{ONLY_DATA}");
    }
    Ok(())
}

/// The base and the prefixes that are in force at some point of an update.
struct Declarations {
    /// A parser that has been told of them all.
    parser: SparqlParser,
    /// The base once more, to resolve the IRIs of later declarations against.
    base: Iri<String>,
}

impl Declarations {
    /// Begins with a base, the given prefixes and the standard ones.
    fn new(base: &str, prefixes: &Prefixes) -> Result<Declarations> {
        let fault = |cause| {
            Error::new(
                ErrorKind::Usage,
                format_args!("the base <{base}> is not an IRI: {cause}"),
            )
        };
        let mut parser = SparqlParser::new().with_base_iri(base).map_err(fault)?;
        // Joining adds the standard prefixes.
        for (prefix, namespace) in prefixes.joined(&Prefixes::default()).iter() {
            parser = parser.with_prefix(prefix, namespace).map_err(fault)?;
        }
        Ok(Declarations {
            parser,
            base: Iri::parse(base.to_owned()).map_err(fault)?,
        })
    }

    /// Takes in the declarations that come before an operation.
    fn read_prologue(&mut self, file: &str, operation: &Operation<'_>) -> Result<()> {
        for part in PROLOGUE_PART.captures_iter(operation.prologue) {
            if let Err(cause) = self.declare(&part) {
                // The prologue ends on the operation's line, so its lines are counted from there.
                let rest = &operation.prologue[part.get_match().start()..];
                let line = operation.line - line_breaks(rest);
                let location = Location::new(file, Some(line), None);
                return Err(Error::new(ErrorKind::Syntax, cause).at(location));
            }
        }
        Ok(())
    }

    /// Takes in one match of [`PROLOGUE_PART`], or says what is wrong with it. After an error the
    /// declarations are not fit for use.
    fn declare(&mut self, part: &Captures<'_>) -> Result<(), String> {
        if let Some(stray) = part.name("stray") {
            return Err(format!(
                "expected PREFIX, BASE, INSERT DATA or DELETE DATA, found `{:.60}`",
                stray.as_str()
            ));
        }
        let Some(reference) = part.name("iri") else {
            // The part is a comment.
            return Ok(());
        };
        let reference = reference.as_str();
        let iri = self
            .base
            .resolve(reference)
            .map_err(|cause| format!("<{reference}> is not an IRI: {cause}"))?;
        let parser = std::mem::take(&mut self.parser);
        let declared = match part.name("prefix") {
            Some(prefix) => parser.with_prefix(prefix.as_str(), iri.as_str()),
            None => {
                self.base = iri;
                parser.with_base_iri(self.base.as_str())
            }
        };
        self.parser = declared.map_err(|cause| cause.to_string())?;
        Ok(())
    }

    /// Parses the text of an operation that begins at `start`. An empty text has no operations.
    fn parse(&self, text: &str, start: &Location) -> Result<Vec<GraphUpdateOperation>> {
        match with_large_stack(|| self.parser.clone().parse_update(text)) {
            Ok(update) => Ok(update.operations),
            Err(_) => Err(self.syntax_error(text, start)),
        }
    }

    /// Returns the error for an operation that the parser has refused, at the line of the fault.
    fn syntax_error(&self, text: &str, start: &Location) -> Error {
        let parser_message = |text: &str| {
            let error = self.parser.clone().parse_update(text).err()?;
            Some(error.to_string())
        };
        let fault = with_large_stack(|| SyntaxFault::find(text, parser_message));
        let (line_in_text, _) = fault.position(text);
        let line = start.line.map(|first| first + line_in_text as u64 - 1);
        // The cause may quote a disguised IRI.
        let error = Error::new(ErrorKind::Syntax, in_plain(&fault.cause));
        error.at(Location::new(&start.file, line, None))
    }
}

/// The text between two of the semicolons that separate operations.
struct Operation<'a> {
    /// What comes before the INSERT or DELETE, which should be only declarations and comments.
    prologue: &'a str,
    /// The rest. It is empty if there is no such keyword, as after a final semicolon.
    text: &'a str,
    /// The line on which `text` begins, counted from 1.
    line: u64,
}

/// Cuts an update at each `;` outside brackets, and refuses what is not supported.
fn split_operations<'a>(file: &str, text: &'a str) -> Result<Vec<Operation<'a>>> {
    // The skeleton has strings, IRIs and comments blanked out, but the same offsets as the text.
    let skeleton = skeleton(text);
    let mut splitter = Splitter::new(text);
    let mut tokens = TOKEN.find_iter(&skeleton).peekable();
    while let Some(token) = tokens.next() {
        splitter.advance_to(token.start());
        let precedes_data = tokens
            .peek()
            .is_some_and(|next| next.as_str().eq_ignore_ascii_case("DATA"));
        if let Err(error) = splitter.take(token.as_str(), precedes_data) {
            return Err(error.at(Location::new(file, Some(splitter.here.line), None)));
        }
    }
    splitter.advance_to(text.len());
    splitter.end_operation();
    Ok(splitter.operations)
}

/// A place in the text of an update.
#[derive(Clone, Copy)]
struct Position {
    offset: usize,
    line: u64,
}

/// The state of [`split_operations`] as it goes through the tokens.
struct Splitter<'a> {
    text: &'a str,
    /// The operations that have ended.
    operations: Vec<Operation<'a>>,
    /// The start of the current token.
    here: Position,
    /// The number of brackets that are open.
    depth: usize,
    /// The offset at which the prologue of the current operation begins.
    prologue_start: usize,
    /// The start of the current operation's INSERT or DELETE, once that has been seen.
    keyword: Option<Position>,
}

impl<'a> Splitter<'a> {
    fn new(text: &'a str) -> Splitter<'a> {
        Splitter {
            text,
            operations: Vec::new(),
            here: Position { offset: 0, line: 1 },
            depth: 0,
            prologue_start: 0,
            keyword: None,
        }
    }

    /// Moves on to a later offset. Lines are counted in the text itself, since the skeleton lacks
    /// the line breaks within long strings.
    fn advance_to(&mut self, offset: usize) {
        self.here.line += line_breaks(&self.text[self.here.offset..offset]);
        self.here.offset = offset;
    }

    /// Takes the current token. `precedes_data` says whether the next one is `DATA`.
    fn take(&mut self, token: &str, precedes_data: bool) -> Result<()> {
        match token {
            "{" | "(" | "[" => {
                // The parser recurses on brackets.
                if self.depth >= QUERY_NESTING {
                    fail!(
                        Limit,
                        "brackets are nested past the limit of {QUERY_NESTING}"
                    );
                }
                self.depth += 1;
            }
            // A bracket that closes nothing is reported later, as a syntax error.
            "}" | ")" | "]" => self.depth = self.depth.saturating_sub(1),
            _ => {
                if self.depth > 0 {
                    check_token_in_data(token)?;
                } else {
                    self.take_outside_brackets(token, precedes_data)?;
                }
            }
        }
        Ok(())
    }

    /// Takes a token outside all brackets, where it may begin or end an operation.
    fn take_outside_brackets(&mut self, token: &str, precedes_data: bool) -> Result<()> {
        let is = |keyword: &str| keyword.eq_ignore_ascii_case(token);
        if token == ";" {
            self.end_operation();
            self.prologue_start = self.here.offset + token.len();
        } else if (is("INSERT") || is("DELETE")) && precedes_data {
            if self.keyword.is_some() {
                fail!(Syntax, "expected `;` before {token}");
            }
            self.keyword = Some(self.here);
        } else if OPERATION_KEYWORDS.into_iter().any(is) {
            fail!(Unsupported, "{ONLY_DATA}, not this {token}");
        }
        Ok(())
    }

    /// Ends the current operation just before the current token.
    fn end_operation(&mut self) {
        let start = self.keyword.take().unwrap_or(self.here);
        self.operations.push(Operation {
            prologue: &self.text[self.prologue_start..start.offset],
            text: &self.text[start.offset..self.here.offset],
            line: start.line,
        });
    }
}

/// Refuses a variable or `GRAPH` among the triples of an operation.
fn check_token_in_data(token: &str) -> Result<()> {
    if token.starts_with(['?', '$']) {
        fail!(Syntax, "ground data cannot hold the variable {token}");
    }
    if token.eq_ignore_ascii_case("GRAPH") {
        fail!(
            Unsupported,
            "GRAPH is not supported: an update changes the one data graph"
        );
    }
    Ok(())
}
