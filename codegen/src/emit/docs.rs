//! Builds the doc comments of types and fields: the description, followed by the unit, limits and error codes.

use crate::catalogue::Catalogue;
use crate::ir::{Field, Rule, TypeDef, XmlNode};

pub fn field(type_def: &TypeDef, field: &Field, catalogue: Option<&Catalogue>) -> String {
    let mut facts: Vec<String> = field.unit.iter().map(|unit| format!("In {unit}.")).collect();
    let type_rules = type_def.body.rules.iter().filter(|rule| points_at(rule, field));
    for fact in field.rules.iter().chain(type_rules).filter_map(|rule| sentence(rule, catalogue)) {
        if !facts.contains(&fact) {
            facts.push(fact);
        }
    }
    let xml_paths: Vec<String> = type_def.only_in_paths(field).map(|path| format!("`{path}`")).collect();
    if !xml_paths.is_empty() {
        facts.push(format!("Only in {}.", xml_paths.join(", ")));
    }
    format!("{}\n\n{}", field.doc, facts.join(" "))
}

/// A type's doc, followed by its documented rules that belong to no single field.
pub fn type_def(type_def: &TypeDef, catalogue: Option<&Catalogue>) -> String {
    let body = &type_def.body;
    let is_own = |rule: &&Rule| rule.doc.is_some() && !body.fields.iter().any(|field| points_at(rule, field));
    let rules: Vec<String> = body.rules.iter().filter(is_own).filter_map(|rule| sentence(rule, catalogue)).collect();
    format!("{}\n\n{}", type_def.doc, rules.join(" "))
}

fn points_at(rule: &Rule, field: &Field) -> bool {
    matches!(&field.node, XmlNode::Element(tag) if rule.at.as_ref() == Some(tag))
}

/// What a rule requires, with its severity and codes.
fn sentence(rule: &Rule, catalogue: Option<&Catalogue>) -> Option<String> {
    let requirement = requirement(rule)?;
    let format_code =
        |(_, code): &(String, u16)| catalogue.map_or(code.to_string(), |catalogue| catalogue.format_code(*code));
    let mut codes: Vec<String> = rule.codes.iter().map(format_code).collect();
    codes.dedup();
    let has_hidden_condition = rule.when.is_some() && rule.kind != "call" && rule.doc.is_none();
    let condition = if has_hidden_condition { ", in some cases" } else { "" };
    let severity = match (rule.warn, codes.join(", ")) {
        (false, codes) if rule.safeguard => Some(format!("safeguard {codes}").trim_end().to_owned()),
        (false, codes) if codes.is_empty() => None,
        (false, codes) => Some(format!("error {codes}")),
        (true, codes) => Some(format!("warning {codes}").trim_end().to_owned()),
    };
    let name = rule.name.as_ref().filter(|_| rule.doc.is_some()).map(|name| format!("rule `{name}`"));
    let notes: Vec<String> = severity.into_iter().chain(name).collect();
    Some(match notes.is_empty() {
        true => format!("{requirement}{condition}."),
        false => format!("{requirement}{condition} ({}).", notes.join("; ")),
    })
}

/// Describes what `rule` requires. Returns `None` for a bound that is only the range of the XSD's integer type.
fn requirement(rule: &Rule) -> Option<String> {
    if rule.doc.is_some() {
        return rule.doc.clone();
    }
    let limit = rule.arguments.first().map_or("", String::as_str);
    if limit.parse::<i128>().is_ok_and(|limit| limit.abs() >= i32::MAX.into()) {
        return None;
    }
    Some(match rule.kind.as_str() {
        "required" => "Required".to_owned(),
        "readable" => "Well-formed".to_owned(),
        "digits" => "Digits only".to_owned(),
        "positive" => "Above zero".to_owned(),
        "min" => format!("At least {limit}"),
        "max" => format!("At most {limit}"),
        "above" => format!("Above {limit}"),
        "below" => format!("Below {limit}"),
        "min_length" => format!("At least {limit} characters"),
        "max_length" => format!("At most {limit} characters"),
        "max_items" => format!("At most {limit} entries"),
        "total_digits" => format!("At most {limit} digits"),
        "whole_digits" => format!("At most {limit} digits before the point"),
        "fraction_digits" => format!("At most {limit} decimal places"),
        "one_of" => format!("One of `{}`", rule.arguments.join(", ")),
        "pattern" => format!("Matches `{limit}`"),
        "forbid" => format!("None of `{limit}`"),
        _ => {
            let name = rule.name.as_deref().unwrap_or(limit.trim_start_matches("rules::"));
            match rule.arguments.get(1).filter(|_| rule.kind == "call") {
                Some(limit) => format!("Rule `{name}`, with `{limit}`"),
                None => format!("Rule `{name}`"),
            }
        }
    })
}
