//! A JSON-LD node takes the scoped context of each of its types (JSON-LD 1.1 API, 5.1.2, step 11), but
//! oxjsonld 0.2 applies only the last, and so loses properties. Such a node is given one more type
//! here, which sorts last and has all those contexts. The text is edited in place, so that repeated keys, long
//! numbers and lines stay as they are.

use crate::base::error::{Result, fail};
use regex::Regex;
use rustc_hash::FxHashMap;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use std::ops::Range;
use std::rc::Rc;
use std::sync::LazyLock;

/// The IRI of the added type, whose triples are not the document's.
pub(super) const COMBINED: &str = "urn:kleene:combinedTypes";
const LAST_TERM: &str = "\u{10FFFF}";

/// The contexts in force, innermost last.
type Scope = Vec<Rc<Value>>;

/// The document with such types added, if it needs any. Its faults are left for the parser to report.
pub(super) fn combine(
    text: &str,
    base: &str,
    load: impl Fn(&str) -> Result<String>,
) -> Result<Option<String>> {
    static REMOTE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#""@context"\s*:\s*["\[]|"@import""#).expect("a valid pattern")
    });
    if text.matches("\"@context\"").nth(2).is_none() && !REMOTE.is_match(text) {
        return Ok(None);
    }
    let Ok(document) = serde_json::from_str(text) else {
        return Ok(None);
    };
    let mut walk = Walk {
        text,
        load: &load,
        remote: FxHashMap::default(),
        insertions: Vec::new(),
    };
    walk.element(document, &Scope::new(), base)?;
    if walk.insertions.is_empty() {
        return Ok(None);
    }
    walk.insertions.sort_by_key(|insertion| insertion.0);
    let (mut edited, mut copied) = (String::new(), 0);
    for (offset, inserted) in &walk.insertions {
        edited.extend([&text[copied..*offset], inserted]);
        copied = *offset;
    }
    Ok(Some(edited + &text[copied..]))
}

/// Reads the members of an object, repeated keys included.
struct Members;

impl<'t> Visitor<'t> for Members {
    type Value = Vec<(String, &'t RawValue)>;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'t>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

fn parsed(raw: &RawValue) -> Value {
    serde_json::from_str(raw.get()).unwrap_or_default()
}

fn definition<'a>(scope: &'a Scope, term: &str) -> Option<&'a Value> {
    scope
        .iter()
        .rev()
        .take_while(|context| !context.is_null())
        .find_map(|context| context.get(term))
}

fn scoped<'a>(scope: &'a Scope, term: &str) -> Option<&'a Value> {
    definition(scope, term)?.get("@context")
}

/// Whether a key is this keyword or an alias of it.
fn means(scope: &Scope, key: &str, keyword: &str) -> bool {
    key == keyword
        || definition(scope, key).is_some_and(|term| term == keyword || term["@id"] == keyword)
}

fn members(value: &Value) -> &[Value] {
    value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice)
}

struct Walk<'a> {
    text: &'a str,
    load: &'a dyn Fn(&str) -> Result<String>,
    remote: FxHashMap<String, Scope>,
    /// Each with its offset in the text.
    insertions: Vec<(usize, String)>,
}

impl Walk<'_> {
    fn enter(&mut self, context: &Value, scope: &mut Scope, base: &str) {
        for part in members(context) {
            if let Some(iri) = part.get("@import").unwrap_or(part).as_str() {
                scope.extend(self.remote(iri, base).unwrap_or_default());
            }
            scope.push(Rc::new(part.clone()));
        }
    }

    fn remote(&mut self, iri: &str, base: &str) -> Option<Scope> {
        let iri = oxiri::Iri::parse(base)
            .ok()?
            .resolve(iri)
            .ok()?
            .into_inner();
        if !self.remote.contains_key(&iri) {
            // The empty entry ends a cycle.
            self.remote.insert(iri.clone(), Scope::new());
            let document: Value = serde_json::from_str(&(self.load)(&iri).ok()?).ok()?;
            let mut scope = Scope::new();
            self.enter(document.get("@context")?, &mut scope, &iri);
            self.remote.insert(iri.clone(), scope);
        }
        self.remote.get(&iri).cloned()
    }

    fn span(&self, raw: &RawValue) -> Range<usize> {
        let start = raw.get().as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + raw.get().len()
    }

    /// Adds a last member to a value, which becomes an array if it is none.
    fn append(&mut self, raw: &RawValue, member: &Value) {
        let Range { start, end } = self.span(raw);
        match raw.get().strip_prefix('[').map(str::trim_start) {
            Some("]") => self.insertions.push((end - 1, member.to_string())),
            Some(_) => self.insertions.push((end - 1, format!(",{member}"))),
            None => self
                .insertions
                .extend([(start, "[".into()), (end, format!(",{member}]"))]),
        }
    }

    fn element(&mut self, element: &RawValue, scope: &Scope, base: &str) -> Result<()> {
        if element.get().starts_with('[') {
            let items: Vec<&RawValue> = serde_json::from_str(element.get()).unwrap_or_default();
            return items
                .into_iter()
                .try_for_each(|item| self.element(item, scope, base));
        }
        let Ok(node) = serde_json::Deserializer::from_str(element.get()).deserialize_map(Members)
        else {
            return Ok(());
        };
        let mut outer = scope.clone();
        let embedded = node
            .iter()
            .find(|member| member.0 == "@context")
            .map(|member| member.1);
        embedded
            .into_iter()
            .for_each(|context| self.enter(&parsed(context), &mut outer, base));
        let stated: Vec<&RawValue> = node
            .iter()
            .filter(|member| means(&outer, &member.0, "@type"))
            .map(|member| member.1)
            .collect();
        let values: Vec<Value> = stated.iter().map(|raw| parsed(raw)).collect();
        let mut types: Vec<&str> = values
            .iter()
            .flat_map(members)
            .filter_map(Value::as_str)
            .collect();
        types.sort_unstable();
        let contexts: Vec<&Value> = types
            .iter()
            .filter_map(|name| scoped(&outer, name))
            .collect();
        let propagates = contexts.iter().any(|context| context["@propagate"] == true);
        let mut own = outer.clone();
        contexts
            .iter()
            .for_each(|context| self.enter(context, &mut own, base));
        if let (2.., Some(last)) = (contexts.len(), stated.last()) {
            if propagates {
                fail!(
                    Unsupported,
                    "a node has several types with scoped contexts, and one uses @propagate"
                );
            }
            let all: Vec<&Value> = contexts.into_iter().flat_map(members).collect();
            let added = json!({LAST_TERM: {"@id": COMBINED, "@context": all}});
            self.append(last, &json!(LAST_TERM));
            match embedded {
                Some(context) => self.append(context, &added),
                None => self.insertions.push((
                    self.span(element).start + 1,
                    format!("\"@context\":{added},"),
                )),
            }
        }
        for (key, value) in node
            .iter()
            .filter(|member| member.1.get().starts_with(['[', '{']))
        {
            let is_json = definition(&own, key).is_some_and(|term| term["@type"] == "@json");
            if key != "@context" && !is_json && !means(&own, key, "@value") {
                let mut inner = if propagates {
                    own.clone()
                } else {
                    outer.clone()
                };
                scoped(&own, key)
                    .into_iter()
                    .for_each(|context| self.enter(context, &mut inner, base));
                self.element(value, &inner, base)?;
            }
        }
        Ok(())
    }
}
