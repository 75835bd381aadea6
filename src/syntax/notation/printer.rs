//! Formulas and paths as text: whole for files, or cut short for messages.

use crate::base::limits::with_growing_stack;
use crate::rdf::vocab::sh;
use crate::rdf::{Prefixes, Text};
use crate::schema::*;
use kleene_semantics::Order;
use rustc_hash::FxHashMap;

/// A shared part longer than this, or any part deeper than this, is written once as a macro.
const MACRO_AT: usize = 100;
/// The parts that `brief` writes before it gives way to "…".
const BRIEF_PARTS: usize = 12;

// How tightly each operator binds.
const OR: u8 = 0;
const AND: u8 = 1;
const UNARY: u8 = 2;
const SEQUENCE: u8 = 2;
const INVERSE: u8 = 3;
const POSTFIX: u8 = 4;
const ATOM: u8 = 5;

pub struct Printer<'a> {
    logic: &'a Logic,
    prefixes: &'a Prefixes,
    /// Set when writing a file: how often each part is used.
    uses: Option<FxHashMap<Part, usize>>,
    macros: FxHashMap<Part, String>,
    definitions: String,
    depth: usize,
    budget: usize,
}

impl<'a> Printer<'a> {
    /// Prints for people. A path comes out in SPARQL's syntax, with the predicates that the user wrote.
    pub fn new(logic: &'a Logic, prefixes: &'a Prefixes) -> Printer<'a> {
        Printer {
            logic,
            prefixes,
            uses: None,
            macros: FxHashMap::default(),
            definitions: String::new(),
            depth: 0,
            budget: 100_000,
        }
    }

    pub(super) fn sharing(logic: &'a Logic, prefixes: &'a Prefixes) -> Printer<'a> {
        let mut uses: FxHashMap<Part, usize> = FxHashMap::default();
        for part in logic
            .reachable(logic.roots())
            .into_iter()
            .flat_map(|part| logic.below(part))
            .chain(logic.roots())
        {
            *uses.entry(part).or_default() += 1;
        }
        Printer {
            uses: Some(uses),
            budget: usize::MAX,
            ..Printer::new(logic, prefixes)
        }
    }

    pub(super) fn into_macros(self) -> String {
        if self.definitions.is_empty() {
            self.definitions
        } else {
            self.definitions + "\n"
        }
    }

    pub fn brief(&mut self, formula: FormulaId) -> String {
        self.budget = BRIEF_PARTS;
        self.formula(formula)
    }

    pub fn formula(&mut self, formula: FormulaId) -> String {
        self.part(Part::Formula(formula), OR)
    }

    pub fn path(&mut self, path: PathId) -> String {
        self.part(Part::Path(path), OR)
    }

    pub(super) fn term(&self, term: Const) -> String {
        self.text(self.logic.text(term))
    }

    fn text(&self, term: Text<'_>) -> String {
        let short = self.prefixes.short(term);
        let name = short.rsplit('"').next().unwrap_or_default();
        match self.uses {
            Some(_) if term.is_blank() => short.replace('.', "_"),
            // A dot ends a name in the notation.
            Some(_) if name.contains(':') && name.contains('.') => term.to_string(),
            _ => short,
        }
    }

    fn terms(&mut self, terms: &[Const]) -> String {
        let shown = if self.uses.is_some() { terms.len() } else { 6 };
        let texts = terms.iter().take(shown).map(|&term| self.term(term));
        texts
            .chain((terms.len() > shown).then(|| "…".into()))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// People see what they wrote, and not what an update has made of it.
    fn as_written(&self, part: Part) -> Part {
        self.logic
            .written
            .get(&part)
            .filter(|_| self.uses.is_none())
            .map_or(part, |&written| written)
    }

    /// The part's text, in brackets unless its operator binds at least as tightly as `needed`.
    fn part(&mut self, part: Part, needed: u8) -> String {
        let part = self.as_written(part);
        if let Some(name) = self.macros.get(&part) {
            return name.clone();
        } else if self.budget == 0 {
            return "…".into();
        }
        let is_deep = self.depth >= MACRO_AT;
        let depth = std::mem::replace(&mut self.depth, if is_deep { 0 } else { 1 });
        self.depth += if is_deep { 0 } else { depth };
        let (text, level) = with_growing_stack(|| match part {
            Part::Formula(formula) => self.spell_formula(formula),
            Part::Path(path) => self.spell_path(path),
        });
        self.depth = depth;
        let is_stored =
            matches!(part, Part::Path(path) if matches!(self.logic[path], Path::Stored(..)));
        let is_shared = |uses: &FxHashMap<Part, usize>| {
            text.len() > MACRO_AT && uses.get(&part).is_some_and(|&n| n > 1)
        };
        if self
            .uses
            .as_ref()
            .is_some_and(|uses| is_deep || is_stored || is_shared(uses))
        {
            let sort = if matches!(part, Part::Path(_)) {
                "path"
            } else {
                "shape"
            };
            let name = format!("%{}{}", &sort[..1], self.macros.len() + 1);
            self.definitions += &format!("{sort} {name} = {text} ;\n");
            self.macros.insert(part, name.clone());
            return name;
        }
        if level < needed {
            format!("({text})")
        } else {
            text
        }
    }

    fn join(
        &mut self,
        parts: impl IntoIterator<Item = Part>,
        separator: &str,
        needed: u8,
    ) -> String {
        let mut texts = Vec::new();
        for part in parts {
            let is_last = self.budget == 0;
            texts.push(self.part(part, needed));
            if is_last {
                break;
            }
        }
        texts.join(separator)
    }

    pub(super) fn annotations(&self, shape: ShapeId) -> String {
        let shape = &self.logic[shape];
        let order = shape.order.filter(|_| shape.is_name).map(|order| {
            if order == Order::Least {
                "@least "
            } else {
                "@greatest "
            }
        });
        let is_usual = self.logic.text(shape.severity).0 == sh("Violation");
        let severity = (!is_usual).then(|| format!("@severity({}) ", self.term(shape.severity)));
        let messages = shape
            .messages
            .iter()
            .map(|&message| format!("@message({}) ", self.term(message)));
        order
            .map(String::from)
            .into_iter()
            .chain(severity)
            .chain(messages)
            .collect()
    }

    pub(super) fn property(&mut self, shape: ShapeId) -> String {
        match self.logic[shape].is_name {
            true => format!("property({})", self.term(self.logic[shape].id)),
            false => format!(
                "property({}{})",
                self.annotations(shape),
                with_growing_stack(|| self.body(shape))
            ),
        }
    }

    /// A shape's constraints. A property shape stays one where its results differ from its parent's.
    pub(super) fn body(&mut self, id: ShapeId) -> String {
        let (logic, shape) = (self.logic, &self.logic[id]);
        let stands_apart = |constraint: &Constraint| match constraint.reporting {
            Reporting::Nested(inner)
                if logic[inner].severity != shape.severity
                    || logic[inner].messages != shape.messages =>
            {
                Some(inner)
            }
            _ => None,
        };
        // On a cycle of blank shapes, `property(…)` would be one more name.
        if shape.constraints.iter().all(|c| stands_apart(c).is_none())
            || (shape.is_name && logic.name(id).is_blank())
        {
            return self.formula(shape.body);
        }
        let conjuncts = shape.constraints.iter().map(|constraint| {
            match (stands_apart(constraint), constraint.path) {
                (Some(inner), Some(path)) => {
                    format!("all {} . {}", self.path(path), self.property(inner))
                }
                (Some(inner), None) => self.property(inner),
                (None, _) => self.part(Part::Formula(constraint.formula), UNARY),
            }
        });
        conjuncts.collect::<Vec<_>>().join("\n    and ")
    }

    fn spell_formula(&mut self, id: FormulaId) -> (String, u8) {
        let logic = self.logic;
        let operands = logic[id]
            .operands()
            .iter()
            .map(|&operand| Part::Formula(operand));
        self.budget -=
            usize::from(!matches!(logic[id], Formula::Shape(shape) if !logic[shape].is_name));
        if let Some(class) = logic
            .as_class(id)
            .filter(|_| self.uses.is_none() || logic.domain.is_none())
        {
            return (format!("class({})", self.term(class)), ATOM);
        }
        let mut quantifier = |word: String, path: PathId, operand: FormulaId| match self.path(path)
        {
            path if operand == TRUE && word != "all" => (format!("{word} {path}"), UNARY),
            path => (
                format!(
                    "{word} {path} . {}",
                    self.part(Part::Formula(operand), UNARY)
                ),
                UNARY,
            ),
        };
        let text = match &logic[id] {
            &Formula::AtLeast(1, path, operand) => return quantifier("some".into(), path, operand),
            &Formula::AtLeast(n, path, operand) => {
                return quantifier(format!(">= {n}"), path, operand);
            }
            &Formula::AtMost(n, path, operand) => {
                return quantifier(format!("<= {n}"), path, operand);
            }
            &Formula::All(path, operand) => return quantifier("all".into(), path, operand),
            Formula::Shape(shape) if logic[*shape].is_name => self.term(logic[*shape].id),
            Formula::Shape(shape) => {
                return with_growing_stack(|| self.spell_inside(logic[*shape].body));
            }
            Formula::True => "true".into(),
            Formula::And(none) | Formula::Or(none) if none.is_empty() => {
                matches!(logic[id], Formula::And(_)).to_string()
            }
            Formula::And(_) => return (self.join(operands, " and ", AND), AND),
            Formula::Or(_) => return (self.join(operands, " or ", AND), OR),
            Formula::Not(_) => return (format!("not {}", self.join(operands, "", UNARY)), UNARY),
            Formula::Xone(_) => format!("xone({})", self.join(operands, ", ", OR)),
            Formula::In(terms) => format!("{{ {} }}", self.terms(terms)),
            Formula::Test(test) => format!("{}({})", test.parameter(), self.argument(test)),
            &Formula::Pair(test, left, right) => {
                format!(
                    "{}({}, {})",
                    test.keyword(),
                    self.path(left),
                    self.path(right)
                )
            }
            &Formula::UniqueLang(path) => format!("uniqueLang({})", self.path(path)),
            Formula::Closed(allowed) => format!("closed({})", self.terms(allowed)),
            Formula::Occurs(except) if except.is_empty() => "occurs".into(),
            Formula::Occurs(except) => format!("occursExcept({})", self.terms(except)),
            Formula::Sparql(_) => "sparql(…)".into(),
        };
        (text, ATOM)
    }

    /// A blank shape's body in place of the shape.
    fn spell_inside(&mut self, body: FormulaId) -> (String, u8) {
        let text = self.formula(body);
        let mut inner = body;
        while let Formula::Shape(shape) = self.logic[inner]
            && !self.logic[shape].is_name
        {
            inner = self.logic[shape].body;
        }
        if let Part::Formula(written) = self.as_written(Part::Formula(inner)) {
            inner = written;
        }
        let level = match self.logic[inner] {
            _ if !text.contains(' ') => ATOM,
            Formula::Or(_) => OR,
            Formula::And(_) => AND,
            _ => UNARY,
        };
        (text, level)
    }

    pub fn argument(&self, test: &Test) -> String {
        let quoted = |text: &String| oxrdf::LiteralRef::new_simple_literal(text).to_string();
        match test {
            Test::Datatype(iri) => self.text(Text(&format!("<{iri}>"))),
            Test::NodeKind(kind) => self.text(Text(&sh(kind.0))),
            Test::Range(_, limit) => self.text(Text(limit)),
            Test::MinLength(length) | Test::MaxLength(length) => length.to_string(),
            Test::Pattern(pattern) if pattern.flags.is_empty() => quoted(&pattern.source),
            Test::Pattern(pattern) => {
                format!("{}, {}", quoted(&pattern.source), quoted(&pattern.flags))
            }
            Test::LanguageIn(ranges) => ranges.iter().map(quoted).collect::<Vec<_>>().join(", "),
        }
    }

    fn spell_path(&mut self, id: PathId) -> (String, u8) {
        let logic = self.logic;
        let parts = logic[id].parts().into_iter().map(Part::Path);
        let text = match &logic[id] {
            Path::Identity => "id".into(),
            Path::Predicate(predicate) => self.term(*predicate),
            Path::Stored(Some(predicate), _) if self.uses.is_none() => self.term(*predicate),
            Path::Stored(..) => {
                self.budget -= 1;
                return (self.join(parts, "", OR), OR);
            }
            Path::Alternative(_) => return (self.join(parts, "|", AND), OR),
            Path::Intersection(..) => return (self.join(parts, " & ", SEQUENCE), AND),
            Path::Difference(..) => return (self.join(parts, " \\ ", SEQUENCE), AND),
            Path::Sequence(_) => return (self.join(parts, "/", INVERSE), SEQUENCE),
            Path::Inverse(_) => return (format!("^{}", self.join(parts, "", POSTFIX)), INVERSE),
            Path::ZeroOrMore(_) => return (self.join(parts, "", ATOM) + "*", POSTFIX),
            Path::OneOrMore(_) => return (self.join(parts, "", ATOM) + "+", POSTFIX),
            Path::ZeroOrOne(_) => return (self.join(parts, "", ATOM) + "?", POSTFIX),
            Path::Pairs(pairs) => {
                let pairs: Vec<String> = pairs
                    .iter()
                    .map(|&(from, to)| format!("({})", self.terms(&[from, to])))
                    .collect();
                if let [only] = &pairs[..] {
                    only.clone()
                } else {
                    format!("{{ {} }}", pairs.join(", "))
                }
            }
            Path::Product(condition, end) => {
                return (
                    format!("({}) × {{ {} }}", self.formula(*condition), self.term(*end)),
                    INVERSE,
                );
            }
            Path::Filter(condition) => format!("[{}]", self.formula(*condition)),
        };
        (text, ATOM)
    }
}
