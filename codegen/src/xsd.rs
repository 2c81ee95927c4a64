//! Writes the model as an XSD, for `cargo xtask schema-update`.
//!
//! The vendor's files have no licence that allows us to distribute them. The model keeps only their structure, so the
//! output contains none of their comments or documentation.

use crate::load::{INTEGERS, XSD_NAMESPACE, integer};
use crate::model::{Attribute, Base, Element, Occurs, Particle, Simple};
use crate::names;

const FACETS: [(&str, &str); 8] = [
    ("min_length", "minLength"),
    ("max_length", "maxLength"),
    ("min", "minInclusive"),
    ("max", "maxInclusive"),
    ("above", "minExclusive"),
    ("below", "maxExclusive"),
    ("total_digits", "totalDigits"),
    ("fraction_digits", "fractionDigits"),
];

/// Writes one XSD that declares these messages and includes no other file.
pub fn write(messages: &[&Element]) -> String {
    let mut types = Types::default();
    let roots: Vec<String> = messages.iter().map(|message| types.element(message)).collect();
    let mut blocks = vec![roots];
    blocks.extend(types.definitions.into_iter().map(|(_, lines)| lines));
    let blocks: Vec<String> = blocks.into_iter().map(|lines| indented(lines).join("\n")).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!-- The vendor's content model, mistakes included, as `cargo xtask schema-update` writes it.\n     \
         Corrections belong in errata.toml, and limits in constraints.toml. -->\n\
         <xs:schema xmlns:xs=\"{XSD_NAMESPACE}\">\n{}\n</xs:schema>\n",
        blocks.join("\n\n")
    )
}

/// The named types defined so far. Elements and attributes with equal content share a type.
#[derive(Default)]
struct Types {
    definitions: Vec<(String, Vec<String>)>,
}

impl Types {
    fn element(&mut self, element: &Element) -> String {
        let type_name = match (&element.text, element.is_complex) {
            (Some(text), false) => self.simple(text, &element.name),
            _ => self.complex(element),
        };
        let nillable = if element.nillable { " nillable=\"true\"" } else { "" };
        let (occurs, default) = (occurs(element.occurs), default(element.default.as_deref()));
        format!(r#"<xs:element name="{}" type="{type_name}"{occurs}{nillable}{default}/>"#, element.name)
    }

    fn complex(&mut self, element: &Element) -> String {
        let attributes: Vec<String> = element.attributes.iter().map(|attribute| self.attribute(attribute)).collect();
        let children: Vec<String> = element.children.iter().flat_map(|child| self.particle(child)).collect();
        let content = match &element.text {
            Some(text) if children.is_empty() => {
                let base = format!(r#" base="{}""#, self.simple(text, &format!("{} text", element.name)));
                tag("simpleContent", "", tag("extension", &base, attributes))
            }
            _ if children.is_empty() && !element.any_order => attributes,
            _ => [tag(if element.any_order { "all" } else { "sequence" }, "", children), attributes].concat(),
        };
        let mixed = if element.text.is_some() && !element.children.is_empty() { " mixed=\"true\"" } else { "" };
        self.define(&element.name, |name| tag("complexType", &format!(r#" name="{name}"{mixed}"#), content.clone()))
    }

    fn particle(&mut self, particle: &Particle) -> Vec<String> {
        match particle {
            Particle::Element(element) => vec![self.element(element)],
            Particle::Group(group) => {
                let items = group.items.iter().flat_map(|item| self.particle(item)).collect();
                tag(if group.is_choice { "choice" } else { "sequence" }, &occurs(group.occurs), items)
            }
        }
    }

    fn attribute(&mut self, attribute: &Attribute) -> String {
        let type_name = self.simple(&attribute.value, &attribute.name);
        let required = if attribute.is_required { " use=\"required\"" } else { "" };
        let default = default(attribute.default.as_deref());
        format!(r#"<xs:attribute name="{}" type="{type_name}"{required}{default}/>"#, attribute.name)
    }

    fn simple(&mut self, simple: &Simple, hint: &str) -> String {
        if let Some((name, ..)) = INTEGERS.iter().find(|&&(_, min, max)| integer(min, max) == *simple) {
            return format!("xs:{name}");
        }
        let facet = |name: &str, value: &str| format!(r#"<xs:{name} value="{}"/>"#, escape(value));
        let mut steps = vec![Vec::new()];
        for (rule, value) in &simple.facets {
            match FACETS.iter().find(|(known, _)| known == rule) {
                Some((_, name)) => steps[0].push(facet(name, value)),
                // Each pattern needs its own restriction, because patterns in the same restriction are alternatives.
                // XSD has no `\$` escape.
                None => steps.push(vec![facet("pattern", &value.replace("\\$", "$"))]),
            }
        }
        steps[0].extend(simple.enumeration.iter().map(|value| facet("enumeration", value)));
        let mut name = format!("xs:{}", built_in(simple.base));
        for facets in steps.into_iter().filter(|facets| !facets.is_empty()) {
            let restriction = tag("restriction", &format!(r#" base="{name}""#), facets);
            name = self.define(hint, |name| tag("simpleType", &format!(r#" name="{name}""#), restriction.clone()));
        }
        name
    }

    /// Returns the name of an equal type if there is one. Otherwise defines a new type, named after `hint`.
    fn define(&mut self, hint: &str, definition: impl Fn(&str) -> Vec<String>) -> String {
        if let Some((name, _)) = self.definitions.iter().find(|(name, lines)| definition(name) == *lines) {
            return name.clone();
        }
        let mut name = names::type_name(hint);
        for number in 2.. {
            if self.definitions.iter().all(|(taken, _)| *taken != name) {
                break;
            }
            name = format!("{}{number}", names::type_name(hint));
        }
        self.definitions.push((name.clone(), definition(&name)));
        name
    }
}

fn built_in(base: Base) -> &'static str {
    match base {
        Base::Text => "string",
        Base::Binary => "base64Binary",
        Base::Boolean => "boolean",
        Base::Integer => "integer",
        Base::Decimal => "decimal",
        Base::Date => "date",
        Base::Time => "time",
        Base::DateTime => "dateTime",
    }
}

fn tag(name: &str, attributes: &str, content: Vec<String>) -> Vec<String> {
    if content.is_empty() {
        return vec![format!("<xs:{name}{attributes}/>")];
    }
    [vec![format!("<xs:{name}{attributes}>")], indented(content), vec![format!("</xs:{name}>")]].concat()
}

fn indented(lines: Vec<String>) -> Vec<String> {
    lines.into_iter().map(|line| format!("  {line}")).collect()
}

fn occurs(occurs: Occurs) -> String {
    let min = if occurs.min == 1 { String::new() } else { format!(r#" minOccurs="{}""#, occurs.min) };
    match occurs.max {
        Some(1) => min,
        Some(max) => format!(r#"{min} maxOccurs="{max}""#),
        None => format!(r#"{min} maxOccurs="unbounded""#),
    }
}

fn default(value: Option<&str>) -> String {
    value.map(|value| format!(r#" default="{}""#, escape(value))).unwrap_or_default()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}
