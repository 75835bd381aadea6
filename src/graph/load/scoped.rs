//! A JSON-LD node takes the scoped context of each of its types (JSON-LD 1.1 API, 5.1.2, step 11), but
//! oxjsonld 0.2 applies only the last, and so loses properties. Such a node is given one more type
//! here, which sorts last and has all those contexts.

use crate::error::{Result, fail};
use regex::Regex;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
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
    static REMOTE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r#""@context"\s*:\s*["\[]|"@import""#).expect("a valid pattern"));
    if text.matches("\"@context\"").nth(2).is_none() && !REMOTE.is_match(text) {
        return Ok(None);
    }
    let Ok(mut document) = serde_json::from_str(text) else { return Ok(None) };
    let mut walk = Walk { load: &load, remote: FxHashMap::default(), has_changed: false };
    walk.element(&mut document, &Scope::new(), base)?;
    Ok(walk.has_changed.then(|| document.to_string()))
}

fn definition<'a>(scope: &'a Scope, term: &str) -> Option<&'a Value> {
    scope.iter().rev().take_while(|context| !context.is_null()).find_map(|context| context.get(term))
}

fn scoped<'a>(scope: &'a Scope, term: &str) -> Option<&'a Value> {
    definition(scope, term)?.get("@context")
}

/// Whether a key is this keyword or an alias of it.
fn means(scope: &Scope, key: &str, keyword: &str) -> bool {
    key == keyword || definition(scope, key).is_some_and(|term| term == keyword || term["@id"] == keyword)
}

fn members(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
}

struct Walk<'a> {
    load: &'a dyn Fn(&str) -> Result<String>,
    remote: FxHashMap<String, Scope>,
    has_changed: bool,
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
        let iri = oxiri::Iri::parse(base).ok()?.resolve(iri).ok()?.into_inner();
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

    fn element(&mut self, element: &mut Value, scope: &Scope, base: &str) -> Result<()> {
        let node = match element {
            Value::Array(items) => {
                return items.iter_mut().try_for_each(|item| self.element(item, scope, base));
            }
            Value::Object(node) => node,
            _ => return Ok(()),
        };
        let mut outer = scope.clone();
        node.get("@context").into_iter().for_each(|context| self.enter(context, &mut outer, base));
        let key = node.keys().find(|key| means(&outer, key, "@type")).cloned().unwrap_or_default();
        let mut types: Vec<&str> =
            node.get(&key).map_or(&[][..], members).iter().filter_map(Value::as_str).collect();
        types.sort_unstable();
        let contexts: Vec<&Value> = types.iter().filter_map(|name| scoped(&outer, name)).collect();
        let propagates = contexts.iter().any(|context| context["@propagate"] == true);
        let mut own = outer.clone();
        contexts.iter().for_each(|context| self.enter(context, &mut own, base));
        if contexts.len() > 1 {
            if propagates {
                fail!(Unsupported, "a node has several types with scoped contexts, and one uses @propagate");
            }
            let all: Vec<&Value> = contexts.into_iter().flat_map(members).collect();
            types.push(LAST_TERM);
            node[&key] = json!(types);
            let mut embedded = node.get("@context").map_or(&[][..], members).to_vec();
            embedded.push(json!({LAST_TERM: {"@id": COMBINED, "@context": all}}));
            node.insert("@context".into(), embedded.into());
            self.has_changed = true;
        }
        for (key, value) in node.iter_mut().filter(|(_, value)| value.is_array() || value.is_object()) {
            let is_json = definition(&own, key).is_some_and(|term| term["@type"] == "@json");
            if key != "@context" && !is_json && !means(&own, key, "@value") {
                let mut inner = if propagates { own.clone() } else { outer.clone() };
                scoped(&own, key).into_iter().for_each(|context| self.enter(context, &mut inner, base));
                self.element(value, &inner, base)?;
            }
        }
        Ok(())
    }
}
