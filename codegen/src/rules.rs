//! Turns the table's rules and the XSD's facets into `#[validate]` rules. This is part of stage 4.
//!
//! It also checks that the XML paths, roles and error codes in the rules exist.

use std::collections::BTreeSet;

use heck::ToKebabCase;
use toml::Value;

use crate::catalogue::{self, Catalogue};
use crate::error::{Error, Result};
use crate::ir::{Class, Field, Holder, Module, Rule, TypeDef, XmlNode};
use crate::names;
use crate::table::{FILE, FieldRow, RuleRow};

/// The kinds of rule for a field, in the order in which they are checked.
const FIELD_RULES: [&str; 17] = [
    "required",
    "readable",
    "max_items",
    "digits",
    "positive",
    "min",
    "max",
    "above",
    "below",
    "min_length",
    "max_length",
    "total_digits",
    "whole_digits",
    "fraction_digits",
    "one_of",
    "pattern",
    "forbid",
];

/// The kinds of rule for a type, each with the indexes of the arguments that are XML paths.
const TYPE_RULES: [(&str, &[usize]); 5] = [
    ("requires", &[0, 1]),
    ("required_when", &[0, 1]),
    ("at_most_percent_of", &[0, 2]),
    ("unique", &[0]),
    ("listed_in", &[0, 1]),
];

/// The error is only the cause. The caller adds the file and the row.
type CauseResult<T> = std::result::Result<T, String>;

pub fn needs_number(kind: &str) -> bool {
    ["positive", "min", "max", "above", "below", "total_digits", "whole_digits", "fraction_digits"].contains(&kind)
}

fn takes_arguments(kind: &str) -> bool {
    !["required", "readable", "digits", "positive"].contains(&kind)
}

/// Checks that every rule that needs a limit has one. Call it after adding the XSD's facets, which can supply limits.
pub fn check_limits(field: &Field) -> CauseResult<()> {
    match field.rules.iter().find(|rule| rule.arguments.is_empty() && takes_arguments(&rule.kind)) {
        Some(Rule { kind, .. }) => Err(format!("`{kind}` has no `limit`, and the XSD sets none; give one")),
        None => Ok(()),
    }
}

pub fn on_field(row: &FieldRow, field: &Field, roles: &[String]) -> CauseResult<Vec<Rule>> {
    if let Some(unknown) = row.rules.keys().find(|key| !FIELD_RULES.contains(&key.as_str())) {
        return Err(format!("`{unknown}` is neither a field option nor one of the rules: {}", FIELD_RULES.join(", ")));
    }
    let mut rules = Vec::new();
    for (kind, value) in FIELD_RULES.iter().filter_map(|kind| Some((*kind, row.rules.get(*kind)?))) {
        let fits = match (kind, field.item.class) {
            ("max_items", _) => matches!(field.holder, Holder::List(_)),
            ("required", _) => true,
            (_, Class::Struct | Class::Choice) => false,
            (_, class) => class == Class::Number || !needs_number(kind),
        };
        if !fits {
            return Err(format!("`{kind}` does not apply to this field, whose type is `{}`", field.item.type_name));
        }
        let spec = match value {
            Value::Boolean(true) => RuleRow::default(),
            Value::Table(_) => {
                value.clone().try_into().map_err(|error: toml::de::Error| format!("`{kind}`: {}", error.message()))?
            }
            code => RuleRow { code: Some(code.clone()), ..RuleRow::default() },
        };
        let rule = convert(kind, &spec, roles)?;
        // A rule written as a TOML table may omit its limit. `add_facet` then takes the limit from the XSD.
        let takes_facet = value.is_table() && rule.arguments.is_empty() && takes_arguments(kind);
        if rule.arguments.is_empty() == takes_arguments(kind) && !takes_facet {
            return Err(format!(
                "`{kind}` has the wrong arguments; a rule with a limit is written {{ limit = 30, code = 618 }}"
            ));
        }
        // `warn_above` adds a second rule, with a lower limit, that only warns.
        let tier = spec.warn_above.as_ref().map(literal).transpose()?.map(|limit| {
            let name = rule.name.as_ref().map(|name| format!("{name}-advised"));
            Rule { arguments: vec![limit], warn: true, safeguard: false, name, ..rule.clone() }
        });
        if tier.as_ref().is_some_and(|tier| tier.name.is_none()) {
            return Err(format!("`{kind}` has `warn_above`, so it needs a `name` to distinguish the warning"));
        }
        rules.extend([rule].into_iter().chain(tier));
    }
    for call in &row.call {
        rules.push(convert("call", call, roles)?);
    }
    Ok(rules)
}

pub fn on_type(row: &RuleRow, type_name: &str, roles: &[String]) -> Result<Rule> {
    let rule = match (row.check.as_deref(), &row.function, &row.name) {
        (None, Some(_), _) => convert("call", row, roles),
        (Some(kind), None, Some(_)) if TYPE_RULES.iter().any(|(known, _)| *known == kind) => convert(kind, row, roles),
        _ => Err(format!(
            "give a `function`, or a `name` and a `check` from: {}",
            TYPE_RULES.map(|(kind, _)| kind).join(", ")
        )),
    };
    rule.map_err(|cause| Error::new(FILE, &format!("type.{type_name}.rule"), cause))
}

/// Adds an XSD facet to a field. If the table has a rule of the same kind with no limit, the facet supplies that limit.
/// Otherwise the facet becomes a separate rule, with its own name if the field already has a rule of that kind.
pub fn add_facet(field: &mut Field, type_name: &str, kind: &str, arguments: Vec<String>) {
    if let Some(rule) = field.rules.iter_mut().find(|rule| rule.kind == kind && rule.arguments.is_empty()) {
        rule.arguments = arguments;
        return;
    }
    let is_second = field.rules.iter().any(|rule| rule.kind == kind);
    let name = [type_name, field.name.trim_start_matches("r#"), &format!("xsd_{kind}")]
        .map(|part| part.to_kebab_case())
        .join(".");
    field.rules.push(Rule { kind: kind.to_owned(), arguments, name: is_second.then_some(name), ..Rule::default() });
}

fn convert(kind: &str, row: &RuleRow, roles: &[String]) -> CauseResult<Rule> {
    let function = |name: &String| {
        names::is_identifier(name).then(|| format!("rules::{name}")).ok_or(format!("{name:?} is not a function name"))
    };
    if (kind == "call") != row.function.is_some() {
        return Err("`function` is required in a `call`, and is not allowed in other rules".to_owned());
    }
    if row.warn && row.safeguard {
        return Err("a `safeguard` is an error, so it cannot also `warn`".to_owned());
    }
    let arguments = row.function.iter().map(function).chain(row.limit.iter().chain(&row.args).map(literal));
    let number = |value: &Value| {
        value.as_integer().and_then(|code| u16::try_from(code).ok()).ok_or(format!("{value} is not an error code"))
    };
    let codes = match &row.code {
        None => Vec::new(),
        Some(Value::Array(codes)) if codes.len() == roles.len() => {
            roles.iter().zip(codes).map(|(role, code)| Ok((role.clone(), number(code)?))).collect::<CauseResult<_>>()?
        }
        Some(Value::Array(_)) => {
            return Err(format!("`{kind}` needs one code for each of the type's roles: {roles:?}"));
        }
        Some(code) => vec![(String::new(), number(code)?)],
    };
    Ok(Rule {
        kind: kind.to_owned(),
        arguments: arguments.collect::<CauseResult<_>>()?,
        codes,
        warn: row.warn,
        safeguard: row.safeguard,
        name: row.name.clone(),
        at: row.at.clone(),
        reads: row.reads.clone(),
        follows: row.follows.clone(),
        echoes: row.echoes.clone(),
        doc: row.doc.as_deref().map(|doc| with_arguments(doc, row)).transpose()?,
        hint: row.hint.clone(),
        advise: row.advise.as_ref().map(function).transpose()?,
        when: row.when.as_ref().map(function).transpose()?,
    })
}

/// Replaces `{0}`, `{1}` and so on in `doc` with the rule's `limit` and `args`, so that a limit is written only once.
fn with_arguments(doc: &str, row: &RuleRow) -> CauseResult<String> {
    let mut filled = doc.trim_end_matches('.').to_owned();
    for (index, argument) in row.limit.iter().chain(&row.args).enumerate() {
        filled = filled.replace(&format!("{{{index}}}"), literal(argument)?.trim_matches('"'));
    }
    match filled.contains('{') {
        true => Err(format!("the `doc` {doc:?} has a placeholder for which there is no `limit` or `args` entry")),
        false => Ok(filled),
    }
}

fn literal(value: &Value) -> CauseResult<String> {
    match value {
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) if number.is_finite() => {
            Ok(if number.fract() == 0.0 { format!("{number}.0") } else { number.to_string() })
        }
        Value::String(text) => Ok(format!("{text:?}")),
        other => Err(format!("{other} is neither a number nor a string")),
    }
}

/// Checks that every XML path and role that a rule names exists.
pub fn check_paths(module: &Module) -> Result<()> {
    let played: BTreeSet<_> = module
        .type_defs
        .iter()
        .flat_map(|type_def| &type_def.body.fields)
        .filter_map(|field| field.role.as_deref())
        .collect();
    let mut errors = Vec::new();
    for type_def in &module.type_defs {
        let mut fail = |cause: String| errors.push(Error::new(FILE, &format!("type.{}.rule", type_def.name), cause));
        for rule in &type_def.body.rules {
            let positions =
                TYPE_RULES.iter().find(|(kind, _)| *kind == rule.kind).map_or(&[][..], |(_, positions)| positions);
            let arguments = positions
                .iter()
                .map(|&position| rule.arguments.get(position).map_or("", |path| path.trim_matches('"')).to_owned());
            for path in arguments
                .chain(rule.at.clone())
                .chain(rule.reads.iter().chain(&rule.follows).map(|name| format!("**/{name}")))
            {
                if !has_path(module, type_def, &path) {
                    fail(format!(
                        "{path:?} matches nothing in {}; correct it, or delete the rule if the element is gone",
                        &type_def.path[1..]
                    ));
                }
            }
        }
        for (role, _) in type_def
            .body
            .all_rules()
            .flat_map(|rule| &rule.codes)
            .filter(|(role, _)| !role.is_empty() && !played.contains(role.as_str()))
        {
            fail(format!("no field has the role {role:?}"));
        }
    }
    Error::all(errors)
}

fn has_path(module: &Module, type_def: &TypeDef, path: &str) -> bool {
    let any_depth = path.strip_prefix("**/");
    let wanted = any_depth.unwrap_or(path);
    let (name, rest) = wanted.split_once('/').unwrap_or((wanted, ""));
    type_def.body.fields.iter().any(|field| {
        let within =
            |path: &str| module.type_def(&field.item.type_name).is_some_and(|inner| has_path(module, inner, path));
        match &field.node {
            XmlNode::Element(tag) if tag == name => rest.is_empty() || within(rest),
            XmlNode::Attribute(tag) => name.strip_prefix('@') == Some(tag),
            XmlNode::Group => within(path),
            _ => any_depth.is_some() && within(path),
        }
    })
}

/// Checks that the rules raise exactly the codes that the catalogue marks as local.
pub fn check_codes(module: &Module, catalogue: Option<&Catalogue>) -> Result<()> {
    let Some(catalogue) = catalogue else { return Ok(()) };
    let by_rules = module
        .type_defs
        .iter()
        .flat_map(|type_def| type_def.body.all_rules())
        .flat_map(|rule| &rule.codes)
        .map(|(_, code)| *code);
    let raised: BTreeSet<u16> =
        by_rules.chain(module.type_defs.iter().filter_map(|type_def| type_def.message.as_ref()?.malformed)).collect();
    let local = catalogue.local_codes();
    let unlisted = raised.difference(&local).map(|code| {
        Error::new(
            FILE,
            &format!("code {code}"),
            format!("a rule raises it, so list it with `checked = \"local\"` in {}", catalogue::FILE),
        )
    });
    let unraised = local.difference(&raised).map(|code| {
        Error::new(
            catalogue::FILE,
            &format!("code {code}"),
            format!("it is marked local, but no rule in {FILE} raises it; add one, or change `checked`"),
        )
    });
    Error::all(unlisted.chain(unraised))
}
