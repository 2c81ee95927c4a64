//! Emits structs and choice enums.

use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::{doc, docs, tokens};
use crate::catalogue::Catalogue;
use crate::error::Result;
use crate::ir::{Class, Field, Holder, Rule, TypeDef, XmlNode};
use crate::table::MistakenUnit;

pub fn items(type_def: &TypeDef, validates_replies: bool, catalogue: Option<&Catalogue>) -> Result<Vec<TokenStream>> {
    let body = &type_def.body;
    let (name, docs) = (tokens(&type_def.name)?, doc(&docs::type_def(type_def, catalogue)));
    let default = body.has_default().then(|| quote!(Default,));
    let builder = (!body.is_choice).then(|| quote!(Builder,));
    let validate = (!body.is_reply || validates_replies).then(|| quote!(, Validate));
    let options = type_options(type_def, catalogue)?;
    let rules = body.rules.iter().map(rule).collect::<Result<Vec<_>>>()?;
    let builder_state = body.extensible_builder.then(|| quote!(#[builder(state_mod(vis = "pub(crate)"))]));
    // Clippy reports two rules that share an argument as a duplicated attribute.
    let repeats = (rules.len() > 1).then(|| quote!(#[allow(clippy::duplicated_attributes)]));
    let head = quote! {
        #docs
        #[derive(Debug, Clone, #default PartialEq, Eq, Hash, #builder Element #validate)]
        #options
        #repeats
        #(#rules)*
        #builder_state
        #[non_exhaustive]
    };
    let fields = body.fields.iter().map(|field| member(type_def, field, catalogue)).collect::<Result<Vec<_>>>()?;
    if body.is_choice {
        // If large variants were boxed, a schema update could change a variant's type.
        let mut items = vec![quote!(#head #[allow(clippy::large_enum_variant)] pub enum #name { #(#fields),* })];
        for arm in &body.fields {
            items.extend(conversion(type_def, arm)?);
        }
        return Ok(items);
    }
    let extras = body.is_reply.then(|| {
        let docs = doc("Whatever else the reply held here.");
        quote!(#docs #[xml(extras)] #[builder(skip)] pub extras: Extras)
    });
    Ok(vec![quote!(#head pub struct #name { #(#fields,)* #extras })])
}

fn type_options(type_def: &TypeDef, catalogue: Option<&Catalogue>) -> Result<Option<TokenStream>> {
    let mut options: Vec<_> = type_def.tag.iter().map(|tag| quote!(name = #tag)).collect();
    if let Some(message) = &type_def.message {
        let json = &message.json;
        options.push(quote!(message = #json));
        options.extend(message.alias.iter().map(|alias| quote!(alias = #alias)));
        let function = message.after_reading.as_deref().map(tokens).transpose()?;
        options.extend(function.map(|function| quote!(after_reading = rules::#function)));
        options.extend(message.malformed.map(Literal::u16_unsuffixed).map(|code| quote!(malformed = #code)));
    }
    options.extend(catalogue.and_then(|catalogue| catalogue.service.as_ref()).map(|_| quote!(codes = codes::FAMILY)));
    options.extend(type_def.body.any_order.then(|| quote!(any_order)));
    Ok((!options.is_empty()).then(|| quote!(#[xml(#(#options),*)])))
}

/// Implements `From` for an arm of a choice, if the arm is a single value and no other arm has the same type.
fn conversion(choice: &TypeDef, arm: &Field) -> Result<Option<TokenStream>> {
    let is_distinct = choice.body.fields.iter().filter(|other| other.item.type_name == arm.item.type_name).count() == 1;
    let (name, variant, item) = (tokens(&choice.name)?, tokens(&arm.name)?, tokens(&arm.item.type_name)?);
    Ok((is_distinct && arm.holder == Holder::One)
        .then(|| quote!(impl From<#item> for #name { fn from(value: #item) -> Self { Self::#variant(value) } })))
}

fn member(type_def: &TypeDef, field: &Field, catalogue: Option<&Catalogue>) -> Result<TokenStream> {
    let (name, item) = (tokens(&field.name)?, tokens(&field.item.type_name)?);
    let docs = doc(&docs::field(type_def, field, catalogue));
    let ty = match field.holder {
        Holder::One => item.clone(),
        Holder::Optional => quote!(Option<#item>),
        Holder::List(_) => quote!(Vec<#item>),
    };
    let mut options = field_options(field)?;
    options.extend(type_def.only_in_paths(field).map(|path| quote!(only_in = #path)));
    let rules = field.rules.iter().map(rule).collect::<Result<Vec<_>>>()?;
    let attributes = quote!(#docs #[xml(#(#options),*)] #(#rules)*);
    if type_def.body.is_choice {
        return Ok(quote!(#attributes #name(#ty)));
    }
    let builder = builder_options(field, &item)?;
    let builder = (!builder.is_empty()).then(|| quote!(#[builder(#(#builder),*)]));
    Ok(quote!(#attributes #builder pub #name: #ty))
}

fn field_options(field: &Field) -> Result<Vec<TokenStream>> {
    let mut options = vec![match &field.node {
        XmlNode::Element(tag) => quote!(name = #tag),
        XmlNode::Attribute(tag) => quote!(attribute = #tag),
        XmlNode::Text => quote!(text),
        XmlNode::Group => quote!(group),
    }];
    if let Holder::List(occurs) = field.holder {
        options.extend((occurs.min > 0).then_some(Literal::usize_unsuffixed(occurs.min)).map(|min| quote!(min = #min)));
        options.extend(occurs.max.map(Literal::usize_unsuffixed).map(|max| quote!(max = #max)));
    }
    options.extend(field.always.then(|| quote!(always)));
    options.extend(field.nillable.then(|| quote!(nillable)));
    options.extend(field.when_empty.iter().map(|text| quote!(when_empty = #text)));
    options.extend(field.markup.then(|| quote!(markup)));
    options.extend(field.format.as_deref().map(tokens).transpose()?.map(|format| quote!(format = #format)));
    options.extend(field.default.iter().map(|default| quote!(default = #default)));
    options.extend(field.role.iter().map(|role| quote!(role = #role)));
    options.extend(field.unit.iter().map(|unit| quote!(unit = #unit)));
    for MistakenUnit { name, per, from } in &field.mistaken_units {
        let [per, from] = [*per, *from].map(Literal::u32_unsuffixed);
        options.push(quote!(mistaken_unit(#name, #per, #from)));
    }
    Ok(options)
}

fn builder_options(field: &Field, item: &TokenStream) -> Result<Vec<TokenStream>> {
    let converts = matches!(field.item.class, Class::Text | Class::Choice);
    let default = field.builder_default.as_deref().map(tokens).transpose()?;
    let options = match field.holder {
        Holder::List(_) => vec![(!field.is_required_by_builder()).then(|| quote!(default)), Some(quote!(into))],
        // `bon` lets the caller skip an `Option` field, and defaults it to `None`, unless it is marked `required`.
        Holder::Optional if field.is_required_by_builder() || default.is_some() => vec![
            Some(quote!(required)),
            Some(if converts {
                quote!(with = |value: impl Into<#item>| Some(value.into()))
            } else {
                quote!(with = Some)
            }),
            default.map(|default| quote!(default = Some(#default))),
        ],
        Holder::One if field.always => vec![Some(quote!(default))],
        _ => vec![default.map(|default| quote!(default = #default)), converts.then(|| quote!(into))],
    };
    Ok(options.into_iter().flatten().collect())
}

fn rule(rule: &Rule) -> Result<TokenStream> {
    let mut parts = rule.arguments.clone();
    match rule.codes.as_slice() {
        [] => {}
        [(role, code)] if role.is_empty() => parts.push(format!("code = {code}")),
        codes => parts.push(format!(
            "code({})",
            codes.iter().map(|(role, code)| format!("{role} = {code}")).collect::<Vec<_>>().join(", ")
        )),
    }
    parts.extend(rule.warn.then(|| "warn".to_owned()));
    parts.extend(rule.safeguard.then(|| "safeguard".to_owned()));
    parts.extend(rule.name.iter().map(|name| format!("rule = {name:?}")));
    parts.extend(rule.at.iter().map(|at| format!("at = {at:?}")));
    parts.extend((!rule.reads.is_empty()).then(|| format!("reads = {:?}", rule.reads.join(" "))));
    parts.extend((!rule.follows.is_empty()).then(|| format!("follows = {:?}", rule.follows.join(" "))));
    parts.extend(rule.echoes.iter().map(|path| format!("echoes = {path:?}")));
    parts.extend(rule.hint.iter().map(|hint| format!("hint = {hint:?}")));
    parts.extend(rule.advise.iter().map(|function| format!("advise = {function}")));
    parts.extend(rule.when.iter().map(|function| format!("when = {function}")));
    let call =
        tokens(&if parts.is_empty() { rule.kind.clone() } else { format!("{}({})", rule.kind, parts.join(", ")) })?;
    Ok(quote!(#[validate(#call)]))
}
