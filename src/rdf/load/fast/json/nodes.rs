//! Turns plain node objects into the triples of a draft (JSON-LD 1.1 API, sections 5.1 and 8.1).
//!
//! Each function returns `None` for what is not plain, such as an embedded context, a rare term, a
//! malformed IRI or an error. The triples come in the order in which oxjsonld gives them.

use super::context::{Coercion, Context, Definition, Expansion, Keyword, Position};
use super::tokens::{Json, Token};
use crate::rdf::load::fast::draft::{Draft, Term};
use crate::rdf::terms::{is_label, resolve_iri};
use crate::rdf::vocab::{FIRST, NIL, REST, TYPE, XSD};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::rc::Rc;

/// The most digits of a number that is read here. With more, an integer may become a double.
const MAX_DIGITS: usize = 18;

/// What a key means.
enum Key {
    Keyword(Keyword),
    Property(Predicate),
    /// The context does not define it, so it states nothing.
    Undefined,
}

/// A key that stands for a property.
struct Predicate {
    /// The text of its term.
    text: String,
    coercion: Coercion,
    is_list: bool,
}

/// The members of an object, sorted by what their keys mean.
#[derive(Default)]
struct Members<'a> {
    /// The value of each keyword, in the order of [`Keyword`].
    keywords: [Option<Json<'a>>; 6],
    others: SmallVec<[(Rc<Key>, Json<'a>); 12]>,
}

impl<'a> Members<'a> {
    fn get(&self, keyword: Keyword) -> Option<Json<'a>> {
        self.keywords[keyword as usize]
    }

    fn len(&self) -> usize {
        self.keywords.iter().flatten().count() + self.others.len()
    }
}

/// The subject and the predicate of which a value is the object.
type Link = [Term; 2];

/// A reader of the nodes in one piece.
pub(super) struct Nodes<'c> {
    context: &'c Context,
    pub draft: Draft,
    /// The keys that have been met.
    keys: FxHashMap<String, Rc<Key>>,
}

impl<'c> Nodes<'c> {
    pub fn new(context: &'c Context, draft: Draft) -> Nodes<'c> {
        Nodes {
            context,
            draft,
            keys: FxHashMap::default(),
        }
    }

    /// Adds the triples of a node that is no value of another.
    pub fn top_node(&mut self, object: Json<'_>) -> Option<()> {
        let members = self.members(object)?;
        self.node(&members, None)
    }

    #[inline]
    fn members<'a>(&mut self, object: Json<'a>) -> Option<Members<'a>> {
        if !matches!(object.token(), Token::Object(_)) {
            return None;
        }
        let mut members = Members::default();
        for (written, value) in object.members() {
            let key = match self.keys.get(written) {
                Some(key) => key.clone(),
                None => self.new_key(written)?,
            };
            match *key {
                Key::Keyword(keyword) if members.get(keyword).is_some() => return None,
                Key::Keyword(keyword) => members.keywords[keyword as usize] = Some(value),
                _ => members.others.push((key, value)),
            }
        }
        Some(members)
    }

    /// Works out what a key means, and remembers that.
    fn new_key(&mut self, written: &str) -> Option<Rc<Key>> {
        let context = self.context;
        let property = |iri: &str, coercion: Coercion, is_list: bool| {
            Key::Property(Predicate {
                text: format!("<{iri}>"),
                coercion,
                is_list,
            })
        };
        let key = match context.terms.get(written) {
            Some(Definition::Keyword(keyword)) => Key::Keyword(*keyword),
            Some(Definition::Property(it)) => property(&it.iri, it.coercion.clone(), it.is_list),
            Some(Definition::Rare) => return None,
            None if written.starts_with('@') => Key::Keyword(Keyword::named(written)?),
            None => match context.expand(written, Position::Vocabulary)? {
                Expansion::Relative(_) => Key::Undefined,
                _ => property(&context.absolute(written)?, Coercion::Nothing, false),
            },
        };
        let key = Rc::new(key);
        self.keys.insert(written.to_owned(), key.clone());
        Some(key)
    }

    /// Adds the triples of a node object, after the one that links to it.
    fn node(&mut self, members: &Members<'_>, link: Option<Link>) -> Option<()> {
        let is_of_values = |keyword| members.get(keyword).is_some();
        if [Keyword::Value, Keyword::Language, Keyword::List]
            .into_iter()
            .any(is_of_values)
        {
            return None;
        }
        let node = match members.get(Keyword::Id) {
            Some(id) => self.reference(id.as_str()?, Position::Node)?,
            None => self.draft.anonymous(),
        };
        if let Some([subject, predicate]) = link {
            self.draft.add(subject, predicate, node);
        }
        if let Some(types) = members.get(Keyword::Type) {
            let types = types.one_or_many().map(Json::as_str);
            let mut types: SmallVec<[&str; 4]> = types.collect::<Option<_>>()?;
            types.sort_unstable();
            for written in types {
                let class = self.reference(written, Position::Vocabulary)?;
                self.draft.add_with(node, TYPE, class);
            }
        }
        for (key, value) in &members.others {
            match (&**key, value.token()) {
                (Key::Property(predicate), _) => self.values(node, predicate, *value)?,
                (_, Token::Array(_) | Token::Object(_)) => return None,
                _ => {}
            }
        }
        if let Some(nodes) = members.get(Keyword::Graph) {
            // Below a property, oxjsonld may lose track of the graph.
            link.is_none().then_some(())?;
            let outer = self.draft.graph.replace(node);
            nodes.one_or_many().try_for_each(|it| self.top_node(it))?;
            self.draft.graph = outer;
        }
        Some(())
    }

    /// Adds the triples of one key of a node.
    #[inline]
    fn values(&mut self, node: Term, key: &Predicate, values: Json<'_>) -> Option<()> {
        let link = [node, self.draft.term(&key.text)];
        if key.is_list {
            return self.list(link, key, values);
        }
        values
            .one_or_many()
            .try_for_each(|it| self.value(link, key, it))
    }

    /// Adds the triples of a list whose members are in an array.
    fn list(&mut self, mut link: Link, key: &Predicate, members: Json<'_>) -> Option<()> {
        if !matches!(members.token(), Token::Array(_)) {
            return None;
        }
        let [first, rest, nil] = [FIRST, REST, NIL].map(|text| self.draft.term(text));
        for member in members.one_or_many() {
            if !matches!(member.token(), Token::Null) {
                let cell = self.draft.anonymous();
                self.draft.add(link[0], link[1], cell);
                self.value([cell, first], key, member)?;
                link = [cell, rest];
            }
        }
        self.draft.add(link[0], link[1], nil);
        Some(())
    }

    /// Adds the triples of one value of a key.
    fn value(&mut self, link: Link, key: &Predicate, value: Json<'_>) -> Option<()> {
        let context = self.context;
        let object = match (value.token(), &key.coercion) {
            (Token::Null, _) => return Some(()),
            (Token::Object(_), _) => return self.object_value(link, key, value),
            (Token::String(id), Coercion::Id) => self.reference(id, Position::Node)?,
            (Token::String(name), Coercion::Vocabulary) => {
                // oxjsonld expands the outcome again, which leaves only this form as it is.
                let iri = context.absolute(name)?;
                iri.split_once(':').filter(|(_, it)| it.starts_with("//"))?;
                self.reference(&iri, Position::Node)?
            }
            (Token::String(text), Coercion::Nothing) => {
                self.string(text, context.language.as_deref())?
            }
            (Token::String(text), Coercion::Language(tag)) => self.string(text, tag.as_deref())?,
            (token, Coercion::Datatype(iri)) => self.typed(token, Some(Expansion::Iri(iri, "")))?,
            (token, _) => self.typed(token, None)?,
        };
        self.draft.add(link[0], link[1], object);
        Some(())
    }

    /// Adds the triples of a value that is a value object, a list object or a node object.
    fn object_value(&mut self, link: Link, key: &Predicate, object: Json<'_>) -> Option<()> {
        let members = self.members(object)?;
        if let Some(list) = members.get(Keyword::List) {
            (members.len() == 1 && !key.is_list).then_some(())?;
            return self.list(link, key, list);
        }
        let Some(value) = members.get(Keyword::Value) else {
            return self.node(&members, Some(link));
        };
        let datatype = members.get(Keyword::Type);
        let language = members.get(Keyword::Language);
        let literal = match (members.len(), datatype, language) {
            (1, ..) => self.typed(value.token(), None)?,
            (2, Some(datatype), _) => {
                let datatype = self
                    .context
                    .expand(datatype.as_str()?, Position::Vocabulary)?;
                self.typed(value.token(), Some(datatype))?
            }
            (2, _, Some(tag)) => self.string(value.as_str()?, Some(tag.as_str()?))?,
            _ => return None,
        };
        self.draft.add(link[0], link[1], literal);
        Some(())
    }

    /// Returns the IRI or the blank node that a string names.
    #[inline]
    pub fn reference(&mut self, written: &str, position: Position) -> Option<Term> {
        match self.context.expand(written, position)? {
            Expansion::Blank(label) => return is_label(label).then(|| self.draft.blank(label)),
            Expansion::Iri(namespace, local) => self.draft.push_checked_iri(namespace, local)?,
            Expansion::Relative(reference) => {
                oxiri::IriRef::parse(reference).ok()?;
                let iri = resolve_iri(Some(&self.context.base), reference);
                self.draft.push_checked_iri(&iri, "")?;
            }
        }
        Some(self.draft.finish())
    }

    #[inline]
    fn string(&mut self, text: &str, language: Option<&str>) -> Option<Term> {
        self.draft.push_quoted(text);
        if let Some(tag) = language {
            self.draft.push_language(tag)?;
        }
        Some(self.draft.finish())
    }

    /// Returns the literal for a string, a number or a boolean, with this datatype or its own.
    #[inline]
    fn typed(&mut self, token: &Token<'_>, datatype: Option<Expansion<'_>>) -> Option<Term> {
        let double;
        let (lexical, own_datatype) = match token {
            Token::String(text) => (&**text, "string"),
            Token::Boolean(truth) => (*truth, "boolean"),
            Token::Number(number) if number.len() > MAX_DIGITS => return None,
            Token::Number(number) if is_canonical_integer(number) => (*number, "integer"),
            Token::Number(number) => {
                double = canonical_double(number)?;
                (double.as_str(), "double")
            }
            _ => return None,
        };
        self.draft.push_quoted(lexical);
        self.draft.push("^^");
        match datatype {
            None => drop(self.draft.push_iri(XSD, own_datatype)),
            Some(Expansion::Iri(namespace, local)) => {
                self.draft.push_checked_iri(namespace, local)?
            }
            Some(_) => return None,
        }
        let literal = self.draft.finish_typed();
        // An integer is respelled if it is to be a double.
        let is_respelled =
            own_datatype == "integer" && self.draft.text(literal).ends_with("#double>");
        (!is_respelled).then_some(literal)
    }
}

fn is_canonical_integer(number: &str) -> bool {
    !number.contains(['.', 'e', 'E']) && number != "-0"
}

/// Returns a number as JSON-LD spells a double, such as `1.25E1` for `12.50`. It must have a
/// fraction that is not zero, and no exponent.
fn canonical_double(number: &str) -> Option<String> {
    let (sign, unsigned) = number.split_at(usize::from(number.starts_with('-')));
    let (whole, fraction) = unsigned.split_once('.')?;
    let fraction = fraction.trim_end_matches('0');
    if fraction.is_empty() || fraction.contains(['e', 'E']) {
        return None;
    }
    let digits = [whole, fraction].concat();
    let significant = digits.trim_start_matches('0');
    let exponent = significant.len() as isize - fraction.len() as isize - 1;
    let (first, others) = significant.split_at(1);
    let others = if others.is_empty() { "0" } else { others };
    Some(format!("{sign}{first}.{others}E{exponent}"))
}
