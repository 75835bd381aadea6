//! Makes the JSON-LD parser apply the scoped contexts of all of a node's types.
//!
//! A node takes the scoped context of each of its types, in the order of their names (JSON-LD 1.1
//! API, section 5.1.2, step 11). oxjsonld 0.2 applies only the last, and so loses properties. Such
//! a node is given one more type here, which sorts last and has all those contexts in that order.
//! The triple for the added type is dropped after parsing.
//!
//! The text is edited in place, and never written anew from a tree, so that repeated keys, long
//! numbers and lines stay as they are.

use crate::base::error::{Result, fail};
use regex::Regex;
use rustc_hash::FxHashMap;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use std::fmt;
use std::ops::Range;
use std::rc::Rc;
use std::sync::LazyLock;

/// The IRI of the added type, whose triples are not the document's.
pub(super) const COMBINED_TYPE: &str = "urn:kleene:combinedTypes";
/// The term for the added type. It is the highest code point, so that it sorts after the others.
const LAST_TERM: &str = "\u{10FFFF}";

/// Returns the document with such types added, or `None` if it needs none. `load` gives the text of
/// a remote context. Faults in the document or in its contexts are left for the parser to report.
pub(super) fn combine(
    text: &str,
    base: &str,
    load: impl Fn(&str) -> Result<String>,
) -> Result<Option<String>> {
    if !may_have_two_scoped_contexts(text) {
        return Ok(None);
    }
    let Ok(document) = serde_json::from_str(text) else {
        return Ok(None);
    };
    let mut walk = Walk {
        text,
        base,
        load: &load,
        remote: FxHashMap::default(),
        insertions: Vec::new(),
    };
    walk.visit(document, &ContextStack::default())?;
    if walk.insertions.is_empty() {
        return Ok(None);
    }
    Ok(Some(with_insertions(text, walk.insertions)))
}

/// A quick test that spares most documents the walk. Two scoped contexts and the context that
/// defines them take three `@context` keys, unless some of them are in a remote context.
fn may_have_two_scoped_contexts(text: &str) -> bool {
    static MAYBE_REMOTE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r#""@context"\s*:\s*["\[]|"@import""#).expect("a valid pattern")
    });
    text.matches("\"@context\"").nth(2).is_some() || MAYBE_REMOTE.is_match(text)
}

/// Text to put into the document, before the byte at an offset.
struct Insertion {
    offset: usize,
    text: String,
}

/// Returns the edited text. Insertions at one offset keep their order.
fn with_insertions(text: &str, mut insertions: Vec<Insertion>) -> String {
    insertions.sort_by_key(|insertion| insertion.offset);
    let mut edited = String::new();
    let mut copied = 0;
    for insertion in &insertions {
        edited += &text[copied..insertion.offset];
        edited += &insertion.text;
        copied = insertion.offset;
    }
    edited + &text[copied..]
}

/// The contexts in force at a place in the document, innermost last. They stay as they are written,
/// since the walk only needs to look terms up.
#[derive(Clone, Default)]
struct ContextStack(Vec<Rc<Value>>);

impl ContextStack {
    /// Returns the innermost definition of a term. A `null` context hides all that are outside it.
    fn definition(&self, term: &str) -> Option<&Value> {
        self.0
            .iter()
            .rev()
            .take_while(|context| !context.is_null())
            .find_map(|context| context.get(term))
    }

    /// Returns the context that a term's definition brings with it, if any.
    fn scoped_context(&self, term: &str) -> Option<&Value> {
        self.definition(term)?.get("@context")
    }

    /// Returns the scoped contexts of the types that these values of `@type` name, in the order in
    /// which they apply.
    fn contexts_of_types(&self, type_values: &[&RawValue]) -> Vec<&Value> {
        let values: Vec<Value> = type_values.iter().map(|raw| parsed(raw)).collect();
        let mut types: Vec<&str> = values
            .iter()
            .flat_map(one_or_many)
            .filter_map(Value::as_str)
            .collect();
        types.sort_unstable();
        types
            .iter()
            .filter_map(|name| self.scoped_context(name))
            .collect()
    }

    /// Whether a key is this keyword or an alias of it.
    fn means(&self, key: &str, keyword: &str) -> bool {
        let is_alias = |definition: &Value| definition == keyword || definition["@id"] == keyword;
        key == keyword || self.definition(key).is_some_and(is_alias)
    }

    /// Whether a key's value may hold nodes. A context holds none, and a JSON literal must not be
    /// edited even if it looks like one.
    fn may_hold_nodes(&self, key: &str) -> bool {
        let is_json_literal = self
            .definition(key)
            .is_some_and(|definition| definition["@type"] == "@json");
        key != "@context" && !is_json_literal && !self.means(key, "@value")
    }
}

/// A key of an object, with its value as a slice of the document.
struct Member<'t> {
    key: String,
    value: &'t RawValue,
}

/// Reads the members of an object, repeated keys included.
struct MembersVisitor;

impl<'t> Visitor<'t> for MembersVisitor {
    type Value = Vec<Member<'t>>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'t>>(self, mut map: M) -> Result<Self::Value, M::Error> {
        let mut members = Vec::new();
        while let Some((key, value)) = map.next_entry()? {
            members.push(Member { key, value });
        }
        Ok(members)
    }
}

/// Returns a slice of the document as a tree, or `null` if serde_json refuses it.
fn parsed(raw: &RawValue) -> Value {
    serde_json::from_str(raw.get()).unwrap_or_default()
}

/// Returns the items of an array, or any other value as the only item.
fn one_or_many(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        _ => std::slice::from_ref(value),
    }
}

/// A walk over the document, which follows the contexts and collects the edits.
struct Walk<'a> {
    text: &'a str,
    base: &'a str,
    load: &'a dyn Fn(&str) -> Result<String>,
    /// The remote contexts that have been asked for, by IRI.
    remote: FxHashMap<String, ContextStack>,
    insertions: Vec<Insertion>,
}

impl Walk<'_> {
    /// Visits the nodes in a JSON value, around which the `inherited` contexts are in force.
    fn visit(&mut self, element: &RawValue, inherited: &ContextStack) -> Result<()> {
        let text = element.get();
        if text.starts_with('[') {
            let items: Vec<&RawValue> = serde_json::from_str(text).unwrap_or_default();
            for item in items {
                self.visit(item, inherited)?;
            }
            return Ok(());
        }
        match serde_json::Deserializer::from_str(text).deserialize_map(MembersVisitor) {
            Ok(members) => self.visit_node(element, &members, inherited),
            Err(_) => Ok(()),
        }
    }

    /// Gives a node the added type if it needs one, and visits the nodes below it.
    fn visit_node(
        &mut self,
        node: &RawValue,
        members: &[Member<'_>],
        inherited: &ContextStack,
    ) -> Result<()> {
        let embedded = members
            .iter()
            .find(|member| member.key == "@context")
            .map(|member| member.value);
        // The types are looked up in these contexts, and the other keys in `with_types`.
        let mut without_types = inherited.clone();
        if let Some(context) = embedded {
            self.push(&parsed(context), &mut without_types, self.base);
        }
        let type_values: Vec<&RawValue> = members
            .iter()
            .filter(|member| without_types.means(&member.key, "@type"))
            .map(|member| member.value)
            .collect();
        let type_contexts = without_types.contexts_of_types(&type_values);
        let mut with_types = without_types.clone();
        for context in &type_contexts {
            self.push(context, &mut with_types, self.base);
        }

        // A type's context holds for the node alone, unless it asks to be propagated. One combined
        // context cannot do that for some of its parts only.
        let propagates = type_contexts
            .iter()
            .any(|context| context["@propagate"] == true);
        if type_contexts.len() >= 2
            && let Some(last_type_value) = type_values.last()
        {
            if propagates {
                fail!(
                    Unsupported,
                    "a node has several types with scoped contexts, and one uses @propagate"
                );
            }
            self.append(last_type_value, &json!(LAST_TERM));
            self.define_last_term(node, embedded, &type_contexts);
        }

        let passed_down = if propagates {
            &with_types
        } else {
            &without_types
        };
        for Member { key, value } in members {
            if value.get().starts_with(['[', '{']) && with_types.may_hold_nodes(key) {
                let mut below = passed_down.clone();
                if let Some(context) = with_types.scoped_context(key) {
                    self.push(context, &mut below, self.base);
                }
                self.visit(value, &below)?;
            }
        }
        Ok(())
    }

    /// Puts a value of `@context` on the stack, with the remote contexts that it names or imports.
    fn push(&mut self, context: &Value, stack: &mut ContextStack, base: &str) {
        for part in one_or_many(context) {
            let reference = part.get("@import").unwrap_or(part).as_str();
            if let Some(reference) = reference
                && let Some(remote) = self.remote_contexts(reference, base)
            {
                stack.0.extend(remote.0);
            }
            stack.0.push(Rc::new(part.clone()));
        }
    }

    /// Returns the contexts in a remote document, which is loaded at most once.
    fn remote_contexts(&mut self, reference: &str, base: &str) -> Option<ContextStack> {
        let base = oxiri::Iri::parse(base).ok()?;
        let iri = base.resolve(reference).ok()?.into_inner();
        if let Some(known) = self.remote.get(&iri) {
            return Some(known.clone());
        }
        // The empty entry ends a cycle of contexts, and stays if loading fails.
        self.remote.insert(iri.clone(), ContextStack::default());
        let text = (self.load)(&iri).ok()?;
        let document: Value = serde_json::from_str(&text).ok()?;
        let mut stack = ContextStack::default();
        self.push(document.get("@context")?, &mut stack, &iri);
        self.remote.insert(iri, stack.clone());
        Some(stack)
    }

    /// Defines the added type, with all of `contexts` as its scoped context, in the node's own
    /// `@context`. A node that has none `embedded` gets one.
    fn define_last_term(
        &mut self,
        node: &RawValue,
        embedded: Option<&RawValue>,
        contexts: &[&Value],
    ) {
        let parts: Vec<&Value> = contexts.iter().copied().flat_map(one_or_many).collect();
        let definition = json!({LAST_TERM: {"@id": COMBINED_TYPE, "@context": parts}});
        match embedded {
            Some(context) => self.append(context, &definition),
            None => {
                let after_brace = self.span(node).start + 1;
                self.insert(after_brace, format!("\"@context\":{definition},"));
            }
        }
    }

    /// Adds a last item to a value, which becomes an array if it is none.
    fn append(&mut self, value: &RawValue, item: &Value) {
        let Range { start, end } = self.span(value);
        let after_bracket = value.get().strip_prefix('[').map(str::trim_start);
        match after_bracket {
            Some("]") => self.insert(end - 1, item.to_string()),
            Some(_) => self.insert(end - 1, format!(",{item}")),
            None => {
                self.insert(start, "[".into());
                self.insert(end, format!(",{item}]"));
            }
        }
    }

    fn insert(&mut self, offset: usize, text: String) {
        self.insertions.push(Insertion { offset, text });
    }

    /// Returns where a value is in the document. It borrows from the text, so its address tells.
    fn span(&self, value: &RawValue) -> Range<usize> {
        let start = value.get().as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + value.get().len()
    }
}
