//! Builds a field's doc comment: its description, followed by its unit, limits and error codes.

use crate::catalogue::Catalogue;
use crate::ir::{Field, Rule, TypeDef, XmlNode};

pub fn field(type_def: &TypeDef, field: &Field, catalogue: Option<&Catalogue>) -> String {
    let mut facts: Vec<String> = field.unit.iter().map(|unit| format!("In {unit}.")).collect();
    let points_here = |rule: &&Rule| matches!(&field.node, XmlNode::Element(tag) if rule.at.as_ref() == Some(tag));
    for rule in field.rules.iter().chain(type_def.body.rules.iter().filter(points_here)) {
        let Some(requirement) = requirement(rule) else { continue };
        let format_code =
            |(_, code): &(String, u16)| catalogue.map_or(code.to_string(), |catalogue| catalogue.format_code(*code));
        let mut codes: Vec<String> = rule.codes.iter().map(format_code).collect();
        codes.dedup();
        let condition = if rule.when.is_some() && rule.kind != "call" { ", in some cases" } else { "" };
        let condition = if rule.doc.is_some() { "" } else { condition };
        let severity = match (rule.warn, codes.join(", ")) {
            (false, codes) if codes.is_empty() => None,
            (false, codes) => Some(format!("error {codes}")),
            (true, codes) => Some(format!("warning {codes}").trim_end().to_owned()),
        };
        let name = rule.name.as_ref().filter(|_| rule.doc.is_some()).map(|name| format!("rule `{name}`"));
        let notes: Vec<String> = severity.into_iter().chain(name).collect();
        let fact = match notes.is_empty() {
            true => format!("{requirement}{condition}."),
            false => format!("{requirement}{condition} ({}).", notes.join("; ")),
        };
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
