//! Formulas and paths as text in the notation: whole for files, or cut short for people.
//!
//! For a file, the text must parse to the same formula, and must not grow faster than the schema.
//! So a part that is long and shared, or deeply nested, is defined once as a macro. For people,
//! there are no macros. Long formulas end in "…", and the parts that an update has rewritten are
//! shown as the user wrote them.

use crate::base::limits::with_growing_stack;
use crate::rdf::vocab::sh;
use crate::rdf::{Prefixes, Text};
use crate::schema::{
    Argument, Const, Constraint, Formula, FormulaId, IDENTITY, Logic, Part, Path, PathId,
    Reporting, ShapeId, Statement, TRUE,
};
use kleene_semantics::Order;
use rustc_hash::FxHashMap;

/// In a file, a shared part with more bytes than this becomes a macro.
const MAX_REPEATED_BYTES: usize = 100;
/// In a file, a part that is nested this deeply becomes a macro, since the parser limits nesting.
const MAX_DEPTH: usize = 100;
/// The formulas that are written for people before "…" takes their place.
const MAX_SHOWN_PARTS: usize = 100_000;
/// The same for `brief`.
const MAX_BRIEF_PARTS: usize = 12;
/// The members of a list of terms that are written for people.
const MAX_SHOWN_TERMS: usize = 6;

// How tightly each operator binds. Among paths, `|` binds as `OR` does, and `&` and `\` as `AND`.
const OR: u8 = 0;
const AND: u8 = 1;
const UNARY: u8 = 2;
const SEQUENCE: u8 = 2;
const INVERSE: u8 = 3;
const POSTFIX: u8 = 4;
const ATOM: u8 = 5;

/// The text of a part, and how tightly its outermost operator binds.
type Spelled = (String, u8);

/// Writes the formulas and paths of one schema.
pub struct Printer<'a> {
    logic: &'a Logic,
    prefixes: &'a Prefixes,
    /// How often each part is used. It is set exactly when the text is for a file.
    uses: Option<FxHashMap<Part, usize>>,
    /// The name of each part that has become a macro.
    macros: FxHashMap<Part, String>,
    /// The statements that define those macros, each after those that it uses.
    definitions: String,
    /// How many parts the current one is nested in, since the last that was too deep.
    depth: usize,
    /// How many more formulas may be written.
    budget: usize,
}

impl<'a> Printer<'a> {
    /// A printer for people. A path of SHACL comes out in SPARQL's syntax.
    pub fn new(logic: &'a Logic, prefixes: &'a Prefixes) -> Printer<'a> {
        Printer {
            logic,
            prefixes,
            uses: None,
            macros: FxHashMap::default(),
            definitions: String::new(),
            depth: 0,
            budget: MAX_SHOWN_PARTS,
        }
    }

    /// A printer for a file. What it writes needs the definitions from `into_macros` before it.
    pub(super) fn sharing(logic: &'a Logic, prefixes: &'a Prefixes) -> Printer<'a> {
        let reachable = logic.reachable(logic.roots()).into_iter();
        let as_parts = reachable.flat_map(|part| logic.below(part));
        let mut uses: FxHashMap<Part, usize> = FxHashMap::default();
        for part in as_parts.chain(logic.roots()) {
            *uses.entry(part).or_default() += 1;
        }
        Printer {
            uses: Some(uses),
            budget: usize::MAX,
            ..Printer::new(logic, prefixes)
        }
    }

    /// The definitions of the macros that were used, with an empty line after them if there are any.
    pub(super) fn into_macros(self) -> String {
        if self.definitions.is_empty() {
            self.definitions
        } else {
            self.definitions + "\n"
        }
    }

    fn is_for_file(&self) -> bool {
        self.uses.is_some()
    }

    /// The beginning of a formula, short enough for a sentence.
    pub fn brief(&mut self, formula: FormulaId) -> String {
        self.budget = MAX_BRIEF_PARTS;
        self.formula(formula)
    }

    /// A formula, without brackets around it.
    pub fn formula(&mut self, formula: FormulaId) -> String {
        self.part(Part::Formula(formula), OR)
    }

    /// A path, without brackets around it.
    pub fn path(&mut self, path: PathId) -> String {
        self.part(Part::Path(path), OR)
    }

    pub(super) fn term(&self, term: Const) -> String {
        self.text(self.logic.text(term))
    }

    /// A term, with a prefix where that can be read again.
    fn text(&self, term: Text<'_>) -> String {
        let short = self.prefixes.short(term);
        if !self.is_for_file() {
            return short;
        }
        if let Some(parts) = term.triple() {
            return format!("<<( {} )>>", parts.map(|part| self.text(part)).join(" "));
        }
        // A dot ends a name or a label in the notation. Inside a literal's quotes it does no harm.
        if term.is_blank() {
            return short.replace('.', "_");
        }
        let name = short.rsplit('"').next().unwrap_or_default();
        if name.contains(':') && name.contains('.') {
            term.to_string()
        } else {
            short
        }
    }

    /// Terms with commas between them.
    fn terms(&self, terms: &[Const]) -> String {
        let shown = if self.is_for_file() {
            terms.len()
        } else {
            terms.len().min(MAX_SHOWN_TERMS)
        };
        let mut texts: Vec<String> = terms[..shown].iter().map(|&t| self.term(t)).collect();
        if shown < terms.len() {
            texts.push("…".into());
        }
        texts.join(", ")
    }

    /// The part to show in place of this one. People see what they wrote, and not what an update has
    /// made of it.
    fn as_written(&self, part: Part) -> Part {
        if self.is_for_file() {
            return part;
        }
        self.logic.written.get(&part).copied().unwrap_or(part)
    }

    /// The part's text, in brackets unless its operator binds at least as tightly as `needed`.
    fn part(&mut self, part: Part, needed: u8) -> String {
        let part = self.as_written(part);
        if let Some(name) = self.macros.get(&part) {
            return name.clone();
        }
        if self.budget == 0 {
            return "…".into();
        }
        let depth = self.depth;
        let is_deep = depth >= MAX_DEPTH;
        // The definition of a macro is a statement of its own, where nesting begins anew.
        self.depth = if is_deep { 0 } else { depth + 1 };
        let (text, level) = with_growing_stack(|| match part {
            Part::Formula(formula) => self.spell_formula(formula),
            Part::Path(path) => self.spell_path(path),
        });
        self.depth = depth;
        if self.needs_macro(part, &text, is_deep) {
            self.define_macro(part, &text)
        } else if level < needed {
            format!("({text})")
        } else {
            text
        }
    }

    /// Whether a part with this text is written as a macro. A stored path always is, since a macro
    /// is how the notation says that a path is shared.
    fn needs_macro(&self, part: Part, text: &str, is_deep: bool) -> bool {
        let Some(uses) = &self.uses else {
            return false;
        };
        let is_stored =
            matches!(part, Part::Path(path) if matches!(self.logic[path], Path::Stored(..)));
        let is_shared = uses.get(&part).is_some_and(|&count| count > 1);
        is_deep || is_stored || (is_shared && text.len() > MAX_REPEATED_BYTES)
    }

    /// Defines a new macro for a part, and gives its name.
    fn define_macro(&mut self, part: Part, text: &str) -> String {
        let number = self.macros.len() + 1;
        let (keyword, name) = match part {
            Part::Formula(_) => ("shape", format!("%s{number}")),
            Part::Path(_) => ("path", format!("%p{number}")),
        };
        self.definitions += &format!("{keyword} {name} = {text} ;\n");
        self.macros.insert(part, name.clone());
        name
    }

    /// Parts with a separator between them. One "…" stands for all that are past the budget.
    fn join(
        &mut self,
        parts: impl IntoIterator<Item = Part>,
        separator: &str,
        needed: u8,
    ) -> String {
        let mut texts = Vec::new();
        for part in parts {
            let is_past_budget = self.budget == 0;
            texts.push(self.part(part, needed));
            if is_past_budget {
                break;
            }
        }
        texts.join(separator)
    }

    /// What stands before a shape's definition: its truth order, severity and messages.
    pub(super) fn annotations(&self, shape: ShapeId) -> String {
        let shape = &self.logic[shape];
        let mut text = String::new();
        if shape.is_name {
            text += match shape.order {
                Some(Order::Least) => "@least ",
                Some(Order::Greatest) => "@greatest ",
                None => "",
            };
        }
        if !self.logic.has_default_severity(shape) {
            text += &format!("@severity({}) ", self.term(shape.severity));
        }
        for &message in &shape.messages {
            text += &format!("@message({}) ", self.term(message));
        }
        text
    }

    /// A use of a shape whose results are reported as its own, as through `sh:property`.
    pub(super) fn property(&mut self, shape: ShapeId) -> String {
        if self.logic[shape].is_name {
            return format!("property({})", self.term(self.logic[shape].id));
        }
        let annotations = self.annotations(shape);
        let body = with_growing_stack(|| self.body(shape));
        format!("property({annotations}{body})")
    }

    /// The right side of a shape's definition.
    ///
    /// A property shape whose severity or messages differ from this shape's is kept apart by
    /// `property(…)`. Any other is just a part of the formula.
    pub(super) fn body(&mut self, id: ShapeId) -> String {
        let logic = self.logic;
        let shape = &logic[id];
        let kept_apart = |constraint: &Constraint| {
            let Reporting::Nested(inner) = constraint.reporting else {
                return None;
            };
            let differs =
                logic[inner].severity != shape.severity || logic[inner].messages != shape.messages;
            differs.then_some(inner)
        };
        // On a cycle of blank shapes, the shape that `property(…)` makes would be one more name.
        let is_on_blank_cycle = shape.is_name && logic.name(id).is_blank();
        if is_on_blank_cycle || shape.constraints.iter().all(|c| kept_apart(c).is_none()) {
            return self.formula(shape.body);
        }
        let mut conjuncts = Vec::new();
        for constraint in &shape.constraints {
            conjuncts.push(match (kept_apart(constraint), constraint.path) {
                (Some(inner), Some(path)) => {
                    format!("all {} . {}", self.path(path), self.property(inner))
                }
                (Some(inner), None) => self.property(inner),
                (None, _) => self.part(Part::Formula(constraint.formula), UNARY),
            });
        }
        conjuncts.join("\n    and ")
    }

    fn spell_formula(&mut self, id: FormulaId) -> Spelled {
        let logic = self.logic;
        if let Formula::Shape(shape) = logic[id]
            && !logic[shape].is_name
        {
            return with_growing_stack(|| self.spell_blank_shape(logic[shape].body));
        }
        self.budget -= 1;
        // In a file, `class(…)` would lose what an update has made of `rdf:type`.
        let hides_update = self.is_for_file() && logic.domain.is_some();
        if (logic.as_class(id).is_some() && !hides_update) || logic.as_list_test(id).is_some() {
            return (self.call(id), ATOM);
        }
        let operands = logic[id].operands().iter().copied().map(Part::Formula);
        match &logic[id] {
            Formula::True => ("true".into(), ATOM),
            Formula::And(parts) if parts.is_empty() => ("true".into(), ATOM),
            Formula::Or(parts) if parts.is_empty() => ("false".into(), ATOM),
            Formula::And(_) => (self.join(operands, " and ", AND), AND),
            Formula::Or(_) => (self.join(operands, " or ", AND), OR),
            Formula::Not(_) => (format!("not {}", self.join(operands, "", UNARY)), UNARY),
            &Formula::AtLeast(1, path, operand) => self.spell_quantifier("some", path, operand),
            &Formula::AtLeast(n, path, operand) => {
                self.spell_quantifier(&format!(">= {n}"), path, operand)
            }
            &Formula::AtMost(n, path, operand) => {
                self.spell_quantifier(&format!("<= {n}"), path, operand)
            }
            &Formula::All(path, operand) => self.spell_quantifier("all", path, operand),
            Formula::Shape(shape) => (self.term(logic[*shape].id), ATOM),
            Formula::In(terms) => (format!("{{ {} }}", self.terms(terms)), ATOM),
            Formula::Occurs(except) if except.is_empty() => ("occurs".into(), ATOM),
            Formula::Occurs(except) => (format!("occursExcept({})", self.terms(except)), ATOM),
            Formula::Sparql(_) => ("sparql(…)".into(), ATOM),
            Formula::Expression(..) => ("expression(…)".into(), ATOM),
            // What has no operator is a call.
            _ => (self.call(id), ATOM),
        }
    }

    /// A quantifier. The operand `true` is left out, except after `all`, which needs one.
    fn spell_quantifier(&mut self, quantifier: &str, path: PathId, operand: FormulaId) -> Spelled {
        let path = self.path(path);
        if operand == TRUE && quantifier != "all" {
            return (format!("{quantifier} {path}"), UNARY);
        }
        let operand = self.part(Part::Formula(operand), UNARY);
        (format!("{quantifier} {path} . {operand}"), UNARY)
    }

    /// A blank shape's body, which is written in place of the shape.
    fn spell_blank_shape(&mut self, body: FormulaId) -> Spelled {
        let text = self.formula(body);
        // Text without a space is a name, a macro or a call.
        if !text.contains(' ') {
            return (text, ATOM);
        }
        // Otherwise its outermost operator is that of the first body that is not a blank shape.
        let mut shown = body;
        while let Formula::Shape(shape) = self.logic[shown]
            && !self.logic[shape].is_name
        {
            shown = self.logic[shape].body;
        }
        if let Part::Formula(written) = self.as_written(Part::Formula(shown)) {
            shown = written;
        }
        let level = match self.logic[shown] {
            Formula::Or(_) => OR,
            Formula::And(_) => AND,
            _ => UNARY,
        };
        (text, level)
    }

    /// A formula as a call of the keyword that its row has in the table of components.
    fn call(&mut self, id: FormulaId) -> String {
        let (keyword, statement) =
            Statement::with_keyword(self.logic, id).expect("the table has a keyword for it");
        let mut arguments = Vec::new();
        if statement.row.is_about_all_values() {
            arguments.push(self.path(statement.path.unwrap_or(IDENTITY)));
        }
        if !statement.row.takes.is_switch() {
            arguments.push(self.argument(&statement.argument));
        }
        format!("{keyword}({})", arguments.join(", "))
    }

    /// An argument as it stands in a call. A switch has no text, and a query has no notation.
    pub fn argument(&mut self, argument: &Argument) -> String {
        let quoted = |text: &String| oxrdf::LiteralRef::new_simple_literal(text).to_string();
        match argument {
            Argument::Count(count) => count.to_string(),
            Argument::Term(text) => self.text(Text(text)),
            Argument::Terms(terms) | Argument::Predicates(terms) => self.terms(terms),
            Argument::NodeKind(kind) => self.text(Text(&sh(kind.local()))),
            Argument::String(text) => quoted(text),
            Argument::Strings(texts) => texts.iter().map(quoted).collect::<Vec<_>>().join(", "),
            Argument::Pattern(pattern) if pattern.flags.is_empty() => quoted(&pattern.source),
            Argument::Pattern(pattern) => {
                format!("{}, {}", quoted(&pattern.source), quoted(&pattern.flags))
            }
            Argument::Path(path) => self.path(*path),
            Argument::Shape(shape) => self.formula(*shape),
            Argument::Shapes(shapes) => {
                self.join(shapes.iter().copied().map(Part::Formula), ", ", OR)
            }
            Argument::QualifiedCount(count, shape) => format!("{count}, {}", self.formula(*shape)),
            Argument::AnyOf(options) => options
                .iter()
                .map(|option| self.argument(option))
                .collect::<Vec<_>>()
                .join(", "),
            Argument::Key(path, _) => self.join(
                self.logic[*path].parts().into_iter().map(Part::Path),
                ", ",
                OR,
            ),
            Argument::On | Argument::Off | Argument::Query(..) | Argument::Expression(_) => {
                String::new()
            }
        }
    }

    fn spell_path(&mut self, id: PathId) -> Spelled {
        let logic = self.logic;
        let parts = logic[id].parts().into_iter().map(Part::Path);
        match &logic[id] {
            Path::Identity => ("id".into(), ATOM),
            Path::Predicate(predicate) => (self.term(*predicate), ATOM),
            Path::Stored(Some(predicate), _) if !self.is_for_file() => {
                (self.term(*predicate), ATOM)
            }
            Path::Stored(..) => {
                // Stored paths share their parts, so written out they may be exponentially long.
                self.budget -= 1;
                (self.join(parts, "", OR), OR)
            }
            Path::Alternative(_) => (self.join(parts, "|", AND), OR),
            Path::Intersection(..) => (self.join(parts, " & ", SEQUENCE), AND),
            Path::Difference(..) => (self.join(parts, " \\ ", SEQUENCE), AND),
            Path::Sequence(_) => (self.join(parts, "/", INVERSE), SEQUENCE),
            Path::Inverse(_) => (format!("^{}", self.join(parts, "", POSTFIX)), INVERSE),
            Path::ZeroOrMore(_) => (self.join(parts, "", ATOM) + "*", POSTFIX),
            Path::OneOrMore(_) => (self.join(parts, "", ATOM) + "+", POSTFIX),
            Path::ZeroOrOne(_) => (self.join(parts, "", ATOM) + "?", POSTFIX),
            Path::Pairs(pairs) => (self.pairs(pairs), ATOM),
            Path::Reifiers(..) => (
                format!("reifiers({})", self.join(parts.take(1), "", OR)),
                ATOM,
            ),
            Path::SameValues(_) => (format!("sameValues({})", self.join(parts, ", ", OR)), ATOM),
            // A message names it by its predicate, and a file is refused before it comes to this.
            Path::Computed { .. } => (self.join(parts, "", ATOM), ATOM),
            Path::Product(condition, end) => {
                let condition = self.formula(*condition);
                (
                    format!("({condition}) × {{ {} }}", self.term(*end)),
                    INVERSE,
                )
            }
            Path::Filter(condition) => (format!("[{}]", self.formula(*condition)), ATOM),
        }
    }

    /// One pair as `(a, b)`, and any other number of them as a set.
    fn pairs(&self, pairs: &[(Const, Const)]) -> String {
        let texts: Vec<String> = pairs
            .iter()
            .map(|&(from, to)| format!("({}, {})", self.term(from), self.term(to)))
            .collect();
        match &texts[..] {
            [only] => only.clone(),
            _ => format!("{{ {} }}", texts.join(", ")),
        }
    }
}
