//! Parses JSON text into a tree, in one pass.
//!
//! serde_json reveals where a value starts, and how a number was written, only through the value's raw text. So this
//! parser tracks serde_json's position with its own cursor. It enters lists and objects, and reads every other value
//! as raw text.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::tree::{Json, MAX_VALUES, Tree, too_many_values};
use crate::runtime::read::{Fatal, MAX_DEPTH, rule};

/// An untyped element takes two levels of JSON, and the deepest XML that can be read must fit.
const MAX_JSON_DEPTH: usize = 2 * MAX_DEPTH + 8;

pub(super) fn parse(text: &str) -> Result<Tree<'_>, Fatal> {
    Parser::new(text, usize::MAX).run()
}

/// Parses only the top level. Nested lists and objects are skipped, and become `null`.
pub(super) fn outline(text: &str) -> Result<Tree<'_>, Fatal> {
    Parser::new(text, 1).run()
}

struct Parser<'a> {
    text: &'a str,
    /// The end of the last token that serde_json has passed.
    cursor: usize,
    depth: usize,
    /// Lists and objects below this depth are skipped.
    levels_wanted: usize,
    /// The number of values read so far.
    values: usize,
    /// Why we stopped serde_json, if we did.
    refusal: Option<Fatal>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, levels_wanted: usize) -> Self {
        Self { text, cursor: 0, depth: 0, levels_wanted, values: 0, refusal: None }
    }

    fn run(mut self) -> Result<Tree<'a>, Fatal> {
        let mut deserializer = serde_json::Deserializer::from_str(self.text);
        deserializer.disable_recursion_limit();
        let outcome = (&mut self).deserialize(&mut deserializer).and_then(|tree| deserializer.end().map(|()| tree));
        outcome.map_err(|error| self.refusal.unwrap_or_else(|| malformed(self.text, 0, &error)))
    }

    fn refuse<E: Error>(&mut self, refusal: Fatal) -> E {
        self.refusal = Some(refusal);
        E::custom("refused")
    }

    /// Moves the cursor past a token, and returns the offset where the token starts.
    fn pass(&mut self, token: &RawValue) -> usize {
        let start = token.get().as_ptr().addr() - self.text.as_ptr().addr();
        self.cursor = start + token.get().len();
        start
    }

    fn string<E: Error>(&mut self, token: &'a RawValue) -> Result<Cow<'a, str>, E> {
        let (start, quoted) = (self.pass(token), token.get());
        if !quoted.contains('\\') {
            return Ok(Cow::Borrowed(&quoted[1..quoted.len() - 1]));
        }
        serde_json::from_str(quoted).map(Cow::Owned).map_err(|error| self.refuse(malformed(quoted, start, &error)))
    }

    fn leaf<E: Error>(&mut self, token: &'a RawValue) -> Result<Json<'a>, E> {
        self.pass(token);
        Ok(match token.get() {
            text if text.starts_with('"') => Json::Text(self.string(token)?),
            text if text.starts_with(['n', '[', '{']) => Json::Null,
            text @ ("true" | "false") => Json::Boolean(text == "true"),
            number => Json::Number(number.into()),
        })
    }
}

impl<'a> DeserializeSeed<'a> for &mut Parser<'a> {
    type Value = Tree<'a>;

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<Tree<'a>, D::Error> {
        let rest = self.text[self.cursor..].trim_start_matches([' ', '\t', '\n', '\r', ',', ':', ']', '}']);
        let start = self.text.len() - rest.len();
        self.values += 1;
        if self.values > MAX_VALUES {
            return Err(self.refuse(Fatal::new(rule::LIMIT, Some(start), too_many_values())));
        }
        if self.depth > MAX_JSON_DEPTH {
            return Err(self.refuse(Fatal::too_deep(Some(start))));
        }
        if !rest.starts_with(['[', '{']) || self.depth == self.levels_wanted {
            return Ok(Tree::new(Some(start), self.leaf(<&RawValue>::deserialize(deserializer)?)?));
        }
        self.cursor = start + 1;
        self.depth += 1;
        let json = deserializer.deserialize_any(&mut *self)?;
        self.depth -= 1;
        Ok(Tree::new(Some(start), json))
    }
}

impl<'a> Visitor<'a> for &mut Parser<'a> {
    type Value = Json<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<Json<'a>, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element_seed(&mut *self)? {
            items.push(item);
        }
        Ok(Json::List(items.into()))
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<Json<'a>, A::Error> {
        let mut pairs = Vec::new();
        while let Some(key) = object.next_key()? {
            let key = self.string(key)?;
            pairs.push((key, object.next_value_seed(&mut *self)?));
        }
        Ok(Json::Object(pairs.into()))
    }
}

fn malformed(text: &str, base: usize, error: &serde_json::Error) -> Fatal {
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let offset = (line_start + error.column().saturating_sub(1)).min(text.len());
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    let message = match text.as_bytes().get(offset) {
        _ if error.is_eof() => "the JSON ends too early: it is truncated".to_owned(),
        Some(b'/') => "JSON has no comments; remove this one".to_owned(),
        Some(b'}' | b']') if text[..offset].trim_end().ends_with(',') => {
            "JSON allows no comma after the last item; remove the one before this".to_owned()
        }
        _ => format!("this is not well-formed JSON: {cause}"),
    };
    Fatal::new(rule::MALFORMED, Some(base + offset), message)
}
