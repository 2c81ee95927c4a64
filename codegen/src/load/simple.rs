//! Simple types and their facets.

use xsd_parser::models::schema::QName;
use xsd_parser::models::schema::xs::{self, Facet};

use super::{Loader, local_name};
use crate::error::Result;
use crate::model::{Base, Simple};

pub const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

/// The built-in integer types, with their minimum and maximum. `None` means that only the range of `i64` applies.
pub const INTEGERS: [(&str, Option<i128>, Option<i128>); 13] = [
    ("integer", None, None),
    ("long", None, None),
    ("int", Some(i32::MIN as i128), Some(i32::MAX as i128)),
    ("short", Some(i16::MIN as i128), Some(i16::MAX as i128)),
    ("byte", Some(i8::MIN as i128), Some(i8::MAX as i128)),
    ("unsignedLong", Some(0), Some(u64::MAX as i128)),
    ("unsignedInt", Some(0), Some(u32::MAX as i128)),
    ("unsignedShort", Some(0), Some(u16::MAX as i128)),
    ("unsignedByte", Some(0), Some(u8::MAX as i128)),
    ("nonNegativeInteger", Some(0), None),
    ("positiveInteger", Some(1), None),
    ("nonPositiveInteger", None, Some(0)),
    ("negativeInteger", None, Some(-1)),
];

pub fn integer(min: Option<i128>, max: Option<i128>) -> Simple {
    let mut simple = Simple::of(Base::Integer);
    for (rule, bound) in [("min", min), ("max", max)] {
        if let Some(bound) = bound {
            simple.restrict(rule, bound.to_string());
        }
    }
    simple
}

pub(super) fn is_built_in(name: &QName) -> bool {
    name.namespace().is_some_and(|namespace| &namespace[..] == XSD_NAMESPACE.as_bytes())
}

impl<'a> Loader<'a> {
    pub(super) fn named_simple_type(&mut self, name: &QName) -> Result<Simple> {
        if !is_built_in(name) {
            return self.within("type", name, |loader| &loader.simple_types, Self::simple_type);
        }
        if let Some(&(_, min, max)) = INTEGERS.iter().find(|(integer, ..)| *integer == local_name(name)) {
            return Ok(integer(min, max));
        }
        Ok(match local_name(name).as_str() {
            "string" | "normalizedString" | "token" | "anyURI" => Simple::of(Base::Text),
            "boolean" => Simple::of(Base::Boolean),
            // Money and weights must be exact, even if the schema declares them as floating point.
            "decimal" | "float" | "double" => Simple::of(Base::Decimal),
            "base64Binary" => Simple::of(Base::Binary),
            "date" => Simple::of(Base::Date),
            "time" => Simple::of(Base::Time),
            "dateTime" => Simple::of(Base::DateTime),
            other => return Err(self.unsupported(&format!("the type xs:{other}"))),
        })
    }

    pub(super) fn simple_type(&mut self, simple: &'a xs::SimpleBaseType) -> Result<Simple> {
        match simple.content.iter().find(|content| !matches!(content, xs::SimpleBaseTypeContent::Annotation(_))) {
            Some(xs::SimpleBaseTypeContent::Restriction(restriction)) => self.restriction(restriction),
            Some(other) => Err(self.unsupported_kind(other)),
            None => Err(self.error("a simple type is empty".to_owned())),
        }
    }

    fn restriction(&mut self, restriction: &'a xs::Restriction) -> Result<Simple> {
        let mut simple = match &restriction.base {
            Some(base) => self.named_simple_type(base)?,
            None => Simple::of(Base::Text),
        };
        let (mut values, mut patterns) = (Vec::new(), Vec::new());
        for content in &restriction.content {
            match content {
                xs::RestrictionContent::Annotation(_) => {}
                xs::RestrictionContent::SimpleType(base) => simple = self.simple_type(base)?,
                xs::RestrictionContent::Facet(Facet::Enumeration(value)) => values.push(value.value.clone()),
                xs::RestrictionContent::Facet(Facet::Pattern(value)) => patterns.push(self.pattern(&value.value)?),
                xs::RestrictionContent::Facet(facet) => self.bound(facet, &mut simple)?,
            }
        }
        if !values.is_empty() {
            simple.enumeration = values;
        }
        if !patterns.is_empty() {
            simple.restrict("pattern", patterns.join("|"));
        }
        Ok(simple)
    }

    fn bound(&self, facet: &Facet, simple: &mut Simple) -> Result<()> {
        let is_text = simple.base == Base::Text;
        let is_number = matches!(simple.base, Base::Integer | Base::Decimal);
        let (rules, value, applies): (&[&'static str], _, _) = match facet {
            Facet::Length(value) => (&["min_length", "max_length"], value, is_text),
            Facet::MinLength(value) => (&["min_length"], value, is_text),
            Facet::MaxLength(value) => (&["max_length"], value, is_text),
            Facet::MinInclusive(value) => (&["min"], value, is_number),
            Facet::MaxInclusive(value) => (&["max"], value, is_number),
            Facet::MinExclusive(value) => (&["above"], value, is_number),
            Facet::MaxExclusive(value) => (&["below"], value, is_number),
            Facet::TotalDigits(value) => (&["total_digits"], value, is_number),
            Facet::FractionDigits(value) => (&["fraction_digits"], value, is_number),
            other => return Err(self.unsupported_kind(other)),
        };
        let number = value.value.trim().trim_start_matches('+');
        let is_plain =
            number.parse::<f64>().is_ok() && number.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
        if !applies || !is_plain || number.contains(['e', 'E']) {
            return Err(
                self.unsupported(&format!("the facet {}={:?} on a {:?} value", rules[0], value.value, simple.base))
            );
        }
        rules.iter().for_each(|rule| simple.restrict(rule, number.to_owned()));
        Ok(())
    }

    /// Translates an XSD regular expression, in which `^` and `$` are ordinary characters.
    fn pattern(&self, xsd: &str) -> Result<String> {
        let (mut regex, mut in_class, mut is_escaped) = (String::new(), false, false);
        // `\i`, `\c`, `\w`, their negations and nested classes have another meaning, or none, in `regex-lite`.
        let mut is_portable = true;
        for character in xsd.chars() {
            match character {
                'i' | 'I' | 'c' | 'C' | 'w' | 'W' if is_escaped => is_portable = false,
                _ if is_escaped => {}
                '[' => is_portable &= !std::mem::replace(&mut in_class, true),
                ']' => in_class = false,
                '^' | '$' if !in_class => regex.push('\\'),
                _ => {}
            }
            is_escaped = character == '\\' && !is_escaped;
            regex.push(character);
        }
        match regex_lite::Regex::new(&regex) {
            Ok(_) if is_portable => Ok(regex),
            _ => Err(self.unsupported(&format!("the pattern {xsd:?}"))),
        }
    }
}
