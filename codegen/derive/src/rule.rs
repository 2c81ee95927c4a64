//! Reads `#[validate(...)]` attributes.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, Ident, Lit, LitInt, LitStr, Path, Result, Token, parenthesized, token};

/// One rule in a `#[validate(...)]` attribute. The runtime's `Rule` documents most of the options.
pub struct Rule {
    /// The kind of rule, such as `max_length`.
    pub kind: Ident,
    pub arguments: Vec<Argument>,
    /// Each code with its role. The role is empty when the code applies to all roles.
    pub codes: Vec<(String, u16)>,
    pub warn: bool,
    pub safeguard: bool,
    pub name: Option<LitStr>,
    pub at: Option<LitStr>,
    pub reads: Option<LitStr>,
    pub follows: Option<LitStr>,
    pub echoes: Option<LitStr>,
    pub hint: Option<LitStr>,
    /// A function that returns whether the rule applies.
    pub when: Option<Path>,
    /// A function that can rewrite the rule's finding.
    pub advise: Option<Path>,
}

pub enum Argument {
    Literal(Lit),
    Function(Path),
}

pub fn parse(attributes: &[Attribute]) -> Result<Vec<Rule>> {
    let mut rules = Vec::new();
    for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("validate")) {
        rules.extend(attribute.parse_args_with(Punctuated::<Rule, Token![,]>::parse_terminated)?);
    }
    Ok(rules)
}

impl Rule {
    pub fn codes_tokens(&self) -> TokenStream {
        let pairs = self.codes.iter().map(|(role, code)| quote!((#role, #code)));
        quote!(&[#(#pairs),*])
    }

    pub fn strings(&self) -> impl Iterator<Item = &LitStr> {
        self.arguments.iter().filter_map(|argument| match argument {
            Argument::Literal(Lit::Str(text)) => Some(text),
            _ => None,
        })
    }

    fn parse_item(&mut self, input: ParseStream<'_>) -> Result<()> {
        if !input.peek(Ident) && !input.peek(Token![crate]) && !input.peek(Token![super]) {
            self.arguments.push(Argument::Literal(input.parse()?));
            return Ok(());
        }
        let path = input.call(Path::parse_mod_style)?;
        if path.is_ident("warn") {
            self.warn = true;
        } else if path.is_ident("safeguard") {
            self.safeguard = true;
        } else if path.is_ident("code") && input.peek(token::Paren) {
            self.parse_role_codes(input)?;
        } else if input.parse::<Option<Token![=]>>()?.is_some() {
            match path.require_ident()?.to_string().as_str() {
                "code" => self.codes.push((String::new(), input.parse::<LitInt>()?.base10_parse()?)),
                "rule" => self.name = Some(input.parse()?),
                "at" => self.at = Some(input.parse()?),
                "reads" => self.reads = Some(input.parse()?),
                "follows" => self.follows = Some(input.parse()?),
                "echoes" => self.echoes = Some(input.parse()?),
                "hint" => self.hint = Some(input.parse()?),
                "advise" => self.advise = Some(input.call(Path::parse_mod_style)?),
                "when" => self.when = Some(input.call(Path::parse_mod_style)?),
                _ => {
                    let help =
                        "expected `code`, `rule`, `at`, `reads`, `follows`, `echoes`, `hint`, `advise` or `when`";
                    return Err(syn::Error::new_spanned(path, help));
                }
            }
        } else {
            self.arguments.push(Argument::Function(path));
        }
        Ok(())
    }

    fn parse_role_codes(&mut self, input: ParseStream<'_>) -> Result<()> {
        let pairs;
        parenthesized!(pairs in input);
        let pair = |pair: ParseStream<'_>| -> Result<(String, u16)> {
            let role: Ident = pair.parse()?;
            pair.parse::<Token![=]>()?;
            Ok((role.to_string(), pair.parse::<LitInt>()?.base10_parse()?))
        };
        self.codes.extend(pairs.parse_terminated(pair, Token![,])?);
        Ok(())
    }
}

impl Parse for Rule {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let mut rule = Self {
            kind: input.parse()?,
            arguments: Vec::new(),
            codes: Vec::new(),
            warn: false,
            safeguard: false,
            name: None,
            at: None,
            reads: None,
            follows: None,
            echoes: None,
            hint: None,
            when: None,
            advise: None,
        };
        if input.peek(token::Paren) {
            let items;
            parenthesized!(items in input);
            while !items.is_empty() {
                rule.parse_item(&items)?;
                if !items.is_empty() {
                    items.parse::<Token![,]>()?;
                }
            }
        }
        Ok(rule)
    }
}
