//! Elements, complex types, groups and attributes.

use xsd_parser::models::schema::xs::{
    self, ComplexBaseTypeContent as Complex, ExtensionTypeContent as Extension, GroupTypeContent as Item,
};
use xsd_parser::models::schema::{MaxOccurs, QName};

use super::simple::is_built_in;
use super::{Loader, local_name};
use crate::error::{Error, Result};
use crate::model::{Attribute, Base, Element, Group, Occurs, Particle, Simple};

impl<'a> Loader<'a> {
    pub(super) fn element(&mut self, declaration: &'a xs::ElementType) -> Result<Element> {
        let occurs = self.occurs(declaration.min_occurs, declaration.max_occurs)?;
        if let Some(reference) = &declaration.ref_ {
            self.referenced.insert(local_name(reference));
            return Ok(Element {
                occurs,
                ..self.within("element", reference, |loader| &loader.elements, Self::element)?
            });
        }
        let name =
            declaration.name.clone().ok_or_else(|| self.error("an element has neither a name nor a ref".to_owned()))?;
        self.path.push(name.clone());
        let mut element = Element {
            name,
            occurs,
            attributes: Vec::new(),
            text: None,
            children: Vec::new(),
            is_complex: false,
            any_order: false,
            default: declaration.default.clone(),
            nillable: declaration.nillable == Some(true),
        };
        let outcome = self.element_content(declaration, &mut element);
        self.path.pop();
        element.attributes.sort_by(|a, b| a.name.cmp(&b.name));
        outcome.map(|()| element)
    }

    pub(super) fn only_element_of(&mut self, group: &'static str) -> Result<Element> {
        let group = self.within(
            "group",
            &QName::from_bytes(group.as_bytes()),
            |loader| &loader.groups,
            Self::group_definition,
        )?;
        Error::all(std::mem::take(&mut self.errors))?;
        match <[Particle; 1]>::try_from(group.items) {
            Ok([Particle::Element(element)]) => Ok(element),
            _ => Err(self.error("each entry of `add` must contain exactly one xs:element".to_owned())),
        }
    }

    fn element_content(&mut self, declaration: &'a xs::ElementType, element: &mut Element) -> Result<()> {
        if declaration.substitution_group.is_some() || declaration.abstract_ {
            return Err(self.unsupported("substitutionGroup or abstract"));
        }
        if let Some(name) = &declaration.type_ {
            self.named_type(name, element)?;
        }
        for content in &declaration.content {
            match content {
                xs::ElementTypeContent::Annotation(_) => {}
                xs::ElementTypeContent::SimpleType(simple) => element.text = Some(self.simple_type(simple)?),
                xs::ElementTypeContent::ComplexType(complex) => self.complex_type(complex, element)?,
                other => return Err(self.unsupported_kind(other)),
            }
        }
        if element.text.is_none() && !element.is_complex {
            self.notices.push(format!("{}: {} has no type, so it is read as text", self.file, element.name));
            element.text = Some(Simple::of(Base::Text));
        }
        if element.is_complex && (declaration.fixed.is_some() || declaration.default.is_some()) {
            return Err(self.unsupported("a fixed or default value on a complex type"));
        }
        if let (Some(fixed), Some(text)) = (&declaration.fixed, &mut element.text) {
            text.enumeration = vec![fixed.clone()];
        }
        Ok(())
    }

    fn named_type(&mut self, name: &QName, element: &mut Element) -> Result<()> {
        if !is_built_in(name) && self.complex_types.contains_key(local_name(name).as_str()) {
            return self.within(
                "type",
                name,
                |loader| &loader.complex_types,
                |loader, complex| loader.complex_type(complex, element),
            );
        }
        element.text = Some(self.named_simple_type(name)?);
        Ok(())
    }

    fn complex_type(&mut self, complex: &'a xs::ComplexBaseType, element: &mut Element) -> Result<()> {
        if complex.abstract_ {
            return Err(self.unsupported("an abstract type"));
        }
        element.is_complex = true;
        if complex.mixed == Some(true) {
            element.text = Some(Simple::of(Base::Text));
        }
        for content in &complex.content {
            match content {
                Complex::Annotation(_) => {}
                Complex::Sequence(group) | Complex::Group(group) => {
                    element.children.push(Particle::Group(self.group(group, false)?))
                }
                Complex::Choice(group) => element.children.push(Particle::Group(self.group(group, true)?)),
                Complex::All(group) => {
                    element.any_order = true;
                    element.children.push(Particle::Group(self.group(group, false)?));
                }
                Complex::Attribute(attribute) => element.attributes.push(self.attribute(attribute)?),
                Complex::AttributeGroup(group) => self.attribute_group(group, element)?,
                Complex::SimpleContent(simple) => simple.content.iter().try_for_each(|content| match content {
                    xs::SimpleContentContent::Annotation(_) => Ok(()),
                    xs::SimpleContentContent::Extension(extension) => self.extension(extension, element),
                    xs::SimpleContentContent::Restriction(_) => {
                        Err(self.unsupported("xs:restriction of a complex type"))
                    }
                })?,
                Complex::ComplexContent(inner) if inner.mixed == Some(true) => {
                    return Err(self.unsupported("mixed xs:complexContent"));
                }
                Complex::ComplexContent(inner) => inner.content.iter().try_for_each(|content| match content {
                    xs::ComplexContentContent::Annotation(_) => Ok(()),
                    xs::ComplexContentContent::Extension(extension) => self.extension(extension, element),
                    xs::ComplexContentContent::Restriction(_) => {
                        Err(self.unsupported("xs:restriction of a complex type"))
                    }
                })?,
                other => return Err(self.unsupported_kind(other)),
            }
        }
        Ok(())
    }

    fn extension(&mut self, extension: &'a xs::ExtensionType, element: &mut Element) -> Result<()> {
        self.named_type(&extension.base, element)?;
        for content in &extension.content {
            match content {
                Extension::Annotation(_) => {}
                Extension::Sequence(group) | Extension::Group(group) => {
                    element.children.push(Particle::Group(self.group(group, false)?))
                }
                Extension::Choice(group) => element.children.push(Particle::Group(self.group(group, true)?)),
                Extension::Attribute(attribute) => element.attributes.push(self.attribute(attribute)?),
                Extension::AttributeGroup(group) => self.attribute_group(group, element)?,
                other => return Err(self.unsupported_kind(other)),
            }
        }
        Ok(())
    }

    fn group(&mut self, group: &'a xs::GroupType, is_choice: bool) -> Result<Group> {
        let occurs = self.occurs(group.min_occurs, group.max_occurs)?;
        if let Some(reference) = &group.ref_ {
            return Ok(Group {
                occurs,
                ..self.within("group", reference, |loader| &loader.groups, Self::group_definition)?
            });
        }
        let mut items = Vec::new();
        for content in &group.content {
            let item = match content {
                Item::Annotation(_) => continue,
                Item::Element(element) => self.element(element).map(Particle::Element),
                Item::Sequence(inner) | Item::Group(inner) => self.group(inner, false).map(Particle::Group),
                Item::Choice(inner) => self.group(inner, true).map(Particle::Group),
                other => Err(self.unsupported_kind(other)),
            };
            match item {
                Ok(item) => items.push(item),
                Err(error) => self.errors.push(error),
            }
        }
        Ok(Group { is_choice, occurs, items })
    }

    /// A named group wraps one sequence or choice.
    fn group_definition(&mut self, definition: &'a xs::GroupType) -> Result<Group> {
        match self.group(definition, false)?.items.pop() {
            Some(Particle::Group(group)) => Ok(group),
            _ => Err(self.error("a named group must contain a sequence or a choice".to_owned())),
        }
    }

    fn attribute(&mut self, declaration: &'a xs::AttributeType) -> Result<Attribute> {
        let mut attribute = match (&declaration.ref_, &declaration.name) {
            (Some(reference), _) => {
                self.within("attribute", reference, |loader| &loader.attributes, Self::attribute)?
            }
            (None, name) => {
                let name =
                    name.clone().ok_or_else(|| self.error("an attribute has neither a name nor a ref".to_owned()))?;
                self.path.push(format!("@{name}"));
                let value = match (&declaration.type_, &declaration.simple_type) {
                    (Some(name), _) => self.named_simple_type(name),
                    (None, Some(simple)) => self.simple_type(simple),
                    (None, None) => Ok(Simple::of(Base::Text)),
                };
                self.path.pop();
                Attribute { name, is_required: false, value: value?, default: None }
            }
        };
        attribute.is_required = match declaration.use_ {
            xs::AttributeUseType::Prohibited => return Err(self.unsupported("a prohibited attribute")),
            xs::AttributeUseType::Required => true,
            xs::AttributeUseType::Optional => false,
        };
        attribute.default = declaration.default.clone().or(attribute.default);
        if let Some(fixed) = &declaration.fixed {
            attribute.value.enumeration = vec![fixed.clone()];
        }
        Ok(attribute)
    }

    fn attribute_group(&mut self, group: &'a xs::AttributeGroupType, element: &mut Element) -> Result<()> {
        if let Some(reference) = &group.ref_ {
            let expand = |loader: &mut Self, group: &'a xs::AttributeGroupType| loader.attribute_group(group, element);
            return self.within("attribute group", reference, |loader| &loader.attribute_groups, expand);
        }
        for content in &group.content {
            match content {
                xs::AttributeGroupTypeContent::Annotation(_) => {}
                xs::AttributeGroupTypeContent::Attribute(attribute) => {
                    element.attributes.push(self.attribute(attribute)?)
                }
                xs::AttributeGroupTypeContent::AttributeGroup(inner) => self.attribute_group(inner, element)?,
                other => return Err(self.unsupported_kind(other)),
            }
        }
        Ok(())
    }

    fn occurs(&self, min: usize, max: MaxOccurs) -> Result<Occurs> {
        match max {
            MaxOccurs::Unbounded => Ok(Occurs { min, max: None }),
            MaxOccurs::Bounded(max) if max >= min.max(1) => Ok(Occurs { min, max: Some(max) }),
            MaxOccurs::Bounded(max) => Err(self.unsupported(&format!("maxOccurs={max} with minOccurs={min}"))),
        }
    }
}
