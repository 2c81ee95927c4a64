//! Rejects attributes that parse but cannot work. Each error points at the tokens that cause it.

use syn::{Error, Lit, Result};

use crate::parse::{Field, Holder, TypeDef, XmlKind};
use crate::rule::{Argument, Rule};

/// The type of one argument of a rule.
#[derive(Clone, Copy, PartialEq)]
pub enum Parameter {
    Count,
    Number,
    Text,
    XmlPath,
}

/// Whether a rule belongs on a field or on the type, and which arguments it takes.
pub enum Signature {
    Field(&'static [Parameter]),
    Type(&'static [Parameter]),
    /// One or more strings.
    Values,
    /// A function, followed by its arguments.
    Call,
}

pub fn signature(kind: &str) -> Option<Signature> {
    use Parameter::{Count, Number, Text, XmlPath};
    Some(match kind {
        "required" | "readable" | "positive" | "digits" => Signature::Field(&[]),
        "min_length" | "max_length" | "max_items" | "total_digits" | "whole_digits" | "fraction_digits" => {
            Signature::Field(&[Count])
        }
        "min" | "max" | "above" | "below" => Signature::Field(&[Number]),
        "pattern" | "forbid" => Signature::Field(&[Text]),
        "one_of" => Signature::Values,
        "requires" | "listed_in" => Signature::Type(&[XmlPath, XmlPath]),
        "required_when" => Signature::Type(&[XmlPath, XmlPath, Text]),
        "at_most_percent_of" => Signature::Type(&[XmlPath, Count, XmlPath]),
        "unique" => Signature::Type(&[XmlPath]),
        "call" => Signature::Call,
        _ => return None,
    })
}

pub fn type_def(type_def: &TypeDef) -> Result<()> {
    let on_type = type_def.rules.iter().map(|rule| self::rule(rule, type_def, None));
    let on_fields = type_def
        .fields
        .iter()
        .flat_map(|field| field.rules.iter().map(move |rule| self::rule(rule, type_def, Some(field))));
    let combined = on_type.chain(on_fields).filter_map(Result::err).reduce(|mut all, next| {
        all.combine(next);
        all
    });
    combined.map_or(Ok(()), Err)
}

fn rule(rule: &Rule, type_def: &TypeDef, field: Option<&Field>) -> Result<()> {
    let kind = &rule.kind;
    let fail = |message: &str| Err(Error::new_spanned(kind, format!("`{kind}` {message}")));
    match (signature(&kind.to_string()), field) {
        (None, _) => fail("is not a rule; the `Validate` derive's docs list them"),
        (Some(Signature::Type(_)), Some(_)) => fail("compares fields, so it belongs on the type"),
        (Some(Signature::Field(_) | Signature::Values), None) => fail("belongs on a field"),
        (_, Some(field)) if kind == "max_items" && field.holder != Holder::List => fail("needs a `Vec` field"),
        (Some(Signature::Call), _) => match rule.arguments.first() {
            Some(Argument::Function(_)) => Ok(()),
            _ => fail("takes a function first"),
        },
        (Some(Signature::Values), _) if rule.arguments.is_empty() => fail("needs at least one value"),
        (Some(Signature::Values), _) => {
            rule.arguments.iter().try_for_each(|value| argument(value, Parameter::Text, type_def))
        }
        (Some(Signature::Field(parameters) | Signature::Type(parameters)), _) => {
            if parameters.len() != rule.arguments.len() {
                return fail(&format!("takes {} argument(s), not {}", parameters.len(), rule.arguments.len()));
            }
            let mut pairs = rule.arguments.iter().zip(parameters);
            pairs.try_for_each(|(value, parameter)| argument(value, *parameter, type_def))
        }
    }
}

fn argument(argument: &Argument, parameter: Parameter, type_def: &TypeDef) -> Result<()> {
    let literal = match argument {
        Argument::Literal(literal) => literal,
        Argument::Function(path) => return Err(Error::new_spanned(path, "expected a literal")),
    };
    let expected = match (parameter, literal) {
        (Parameter::Count, Lit::Int(count)) => return count.base10_parse::<usize>().map(drop),
        (Parameter::Number, Lit::Int(_) | Lit::Float(_)) | (Parameter::Text, Lit::Str(_)) => return Ok(()),
        (Parameter::XmlPath, Lit::Str(path)) if may_have_child(type_def, &path.value()) => return Ok(()),
        (Parameter::XmlPath, Lit::Str(_)) => format!("the XML name of one of `{}`'s fields", type_def.ident),
        (Parameter::Count, _) => "a whole number".to_owned(),
        (Parameter::Number, _) => "a number".to_owned(),
        (Parameter::Text | Parameter::XmlPath, _) => "a string".to_owned(),
    };
    Err(Error::new_spanned(literal, format!("expected {expected}")))
}

/// Whether the path can start at a field of this type. A macro cannot see the fields of a group, so any name is
/// accepted if the type has a group.
fn may_have_child(type_def: &TypeDef, path: &str) -> bool {
    let first = path.split('/').next().unwrap_or_default().trim_start_matches('@');
    first == "**" || type_def.fields.iter().any(|field| field.name == first || field.xml_kind == XmlKind::Group)
}
