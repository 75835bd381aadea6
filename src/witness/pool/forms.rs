//! The kinds of term. Within one kind, terms differ only in their text or their language tag.

use crate::rdf::vocab::{DIR_LANG_STRING, LANG_STRING, XSD, XSD_STRING};
use crate::rdf::xsd::{TEXT_TYPES, XML_CHARS, lexical_pattern};
use crate::rdf::{Text, spell, triple_term};
use oxrdf::{LiteralRef, NamedNodeRef};

/// The namespace of the IRIs that are made up.
pub const EXAMPLE_NAMESPACE: &str = "http://example.org/";

/// The XSD types that have an order, the most usual first. A range holds only at these.
const ORDERED_TYPES: &str = "string integer decimal boolean date dateTime double float time gYear \
    gYearMonth duration gMonth gDay gMonthDay dateTimeStamp dayTimeDuration yearMonthDuration \
    long int short byte nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger \
    unsignedLong unsignedInt unsignedShort unsignedByte";

/// Every well-formed IRI matches this.
const ANY_IRI: &str = r#"^[A-Za-z][A-Za-z0-9+.\-]*:[^\x00-\x20<>"{}|^`\\]*$"#;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Iri,
    Blank,
    TripleTerm,
    /// The well-formed literals of the datatype with this IRI.
    Typed(String),
    /// The literals with a language tag.
    Tagged {
        has_direction: bool,
    },
    /// The literals of made-up datatypes. They stand for all that no other form has, ill-formed
    /// ones included: each test treats those as it does one of these with the same text.
    Unknown,
}

/// `a` to `z`, and then `a1` to `z1`, and so on.
pub fn letters(number: usize) -> String {
    let letter = char::from(b'a' + (number % 26) as u8);
    match number / 26 {
        0 => letter.to_string(),
        round => format!("{letter}{round}"),
    }
}

impl Form {
    /// Forms that between them have every term, the most readable first. With a `datatype`, only
    /// the form of that one is returned.
    pub fn all(datatype: Option<&str>, uses_rdf_12: bool) -> Vec<Form> {
        let tagged = |has_direction| Form::Tagged { has_direction };
        match datatype {
            Some(LANG_STRING) => return vec![tagged(false)],
            Some(DIR_LANG_STRING) => return vec![tagged(true)],
            Some(other) => return vec![Form::Typed(other.to_owned())],
            None => {}
        }
        let names = ORDERED_TYPES.split_whitespace();
        let mut typed = names.map(|name| Form::Typed(format!("{XSD}{name}")));
        let mut forms = vec![Form::Iri, Form::Blank];
        forms.extend(typed.by_ref().take(2));
        forms.extend([tagged(false), Form::Unknown]);
        forms.extend(typed);
        if uses_rdf_12 {
            forms.extend([tagged(true), Form::TripleTerm]);
        }
        forms
    }

    /// The name of the datatype, if it is one of XSD.
    pub fn xsd_name(&self) -> Option<&str> {
        match self {
            Form::Typed(datatype) => datatype.strip_prefix(XSD),
            _ => None,
        }
    }

    /// Whether tests on strings apply to these terms.
    pub fn has_text(&self) -> bool {
        !matches!(self, Form::Blank | Form::TripleTerm)
    }

    /// The term with this text. `variant` is its language tag, or the name of its made-up datatype.
    pub fn term(&self, text: &str, variant: &str) -> String {
        let literal = |datatype: &str| {
            let datatype = NamedNodeRef::new_unchecked(datatype);
            spell(LiteralRef::new_typed_literal(text, datatype))
        };
        match self {
            Form::Iri => format!("<{text}>"),
            Form::Blank => format!("_:{text}"),
            Form::TripleTerm => {
                let iri = format!("<{EXAMPLE_NAMESPACE}{text}>");
                triple_term([Text(&iri); 3])
            }
            Form::Typed(datatype) => literal(datatype),
            Form::Tagged { has_direction } => {
                let direction = if *has_direction { "--ltr" } else { "" };
                format!("\"{text}\"@{variant}{direction}")
            }
            Form::Unknown => literal(&format!("{EXAMPLE_NAMESPACE}type-{variant}")),
        }
    }

    /// An ordinary text of this form. Different numbers give different texts, while there are any.
    pub fn sample(&self, number: usize) -> String {
        let count = number + 1;
        let year = 2000 + number;
        let (month, day) = (number % 12 + 1, number % 28 + 1);
        match self.xsd_name() {
            Some("anyURI") => Form::Iri.sample(number),
            Some("boolean") => ["true", "false", "1", "0"][number % 4].to_owned(),
            Some("decimal" | "float" | "double") => format!("{count}.5"),
            Some("negativeInteger" | "nonPositiveInteger") => format!("-{count}"),
            Some("date") => format!("{year}-01-01"),
            Some("dateTime" | "dateTimeStamp") => format!("{year}-01-01T12:00:00Z"),
            Some("time") => format!("{:02}:{:02}:00", (12 + number / 60) % 24, number % 60),
            Some("gYear") => year.to_string(),
            Some("gYearMonth") => format!("{year}-01"),
            Some("gMonth") => format!("--{month:02}"),
            Some("gDay") => format!("---{day:02}"),
            Some("gMonthDay") => format!("--01-{day:02}"),
            Some("duration" | "dayTimeDuration") => format!("P{count}D"),
            Some("yearMonthDuration") => format!("P{count}Y"),
            Some("hexBinary" | "base64Binary") => format!("{count:04X}"),
            Some(name) if super::values::is_numeric(name) => count.to_string(),
            _ if *self == Form::Iri => format!("{EXAMPLE_NAMESPACE}{}", letters(number)),
            _ => letters(number),
        }
    }

    /// Patterns that the text of every term of this form matches.
    pub fn patterns(&self) -> Vec<String> {
        if *self == Form::Iri {
            return vec![ANY_IRI.to_owned()];
        }
        let Some(name) = self.xsd_name() else {
            return Vec::new();
        };
        let only_xml = TEXT_TYPES
            .contains(&name)
            .then(|| format!("^[{XML_CHARS}]*$"));
        lexical_pattern(name).into_iter().chain(only_xml).collect()
    }

    /// Whether any two values of this form compare, which dates with and without a zone do not.
    pub fn is_totally_ordered(&self) -> bool {
        matches!(self, Form::Typed(datatype) if datatype == XSD_STRING)
    }
}
