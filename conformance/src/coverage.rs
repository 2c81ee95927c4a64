//! Which parts of the schema a run exercised.

use std::collections::BTreeMap;
use std::fmt;

use tnt_bindings::__private::{Buffer, Content, Field, Holder, Kind, Order, Place, Record, Shape, View};

/// How often each possible case occurred at each schema path.
#[derive(Debug, Default)]
pub struct Coverage(BTreeMap<String, BTreeMap<String, u64>>);

impl Coverage {
    /// Every path of an element or attribute, such as `ESHIPPER/ACTIVITY/BOOK/@EMAILREQD`.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The expected cases that never occurred.
    pub fn gaps(&self) -> Vec<String> {
        let gaps = self.0.iter().flat_map(|(path, seen)| {
            seen.iter().filter(|(_, count)| **count == 0).map(move |(what, _)| format!("{path}: {what}"))
        });
        gaps.collect()
    }

    /// Expects every case that a message can contain.
    pub fn expect(&mut self, message: &Shape) {
        self.add(message.name, "present", 0);
        self.expect_in(message, message.name);
    }

    pub(crate) fn record(&mut self, message: &dyn Record) {
        self.add(message.shape().name, "present", 1);
        self.record_in(message, message.shape().name);
    }

    pub(crate) fn merge(&mut self, other: Self) {
        for (path, seen) in other.0 {
            seen.into_iter().for_each(|(what, count)| self.add(&path, &what, count));
        }
    }

    fn add(&mut self, path: &str, what: &str, count: u64) {
        *self.0.entry(path.to_owned()).or_default().entry(what.to_owned()).or_default() += count;
    }

    fn expect_in(&mut self, shape: &Shape, parent: &str) {
        for field in shape.fields.iter().filter(|field| belongs(field, parent)) {
            let (path, label) = locate(field, parent);
            if shape.order == Order::Choice {
                self.add(parent, &format!("arm {}", field.key), 0);
            }
            self.add(&path, &format!("{label}present"), 0);
            if field.holder == Holder::Optional || field.min == 0 {
                self.add(&path, &format!("{label}absent"), 0);
            }
            match (field.content)() {
                Content::Record(inner) => self.expect_in(inner, &path),
                Content::Value(Kind::Enum(values)) => {
                    values.iter().for_each(|value| self.add(&path, &format!("value {value}"), 0))
                }
                Content::Value(_) => {}
            }
        }
    }

    fn record_in(&mut self, record: &dyn Record, parent: &str) {
        for (index, field) in record.shape().fields.iter().enumerate() {
            let Some(slot) = record.slot(index).filter(|_| belongs(field, parent)) else { continue };
            let (path, label) = locate(field, parent);
            if record.shape().order == Order::Choice {
                self.add(parent, &format!("arm {}", field.key), 1);
            }
            self.add(&path, &format!("{label}{}", if slot.count() == 0 { "absent" } else { "present" }), 1);
            for item in slot.items() {
                match item {
                    View::Record(inner) => self.record_in(inner, &path),
                    View::Value(value) if matches!(value.kind(), Kind::Enum(_)) => {
                        self.add(
                            &path,
                            &format!("value {}", value.spell(field.format, &mut Buffer::new()).unwrap_or_default()),
                            1,
                        );
                    }
                    View::Value(_) => {}
                }
            }
        }
    }
}

fn belongs(field: &Field, parent: &str) -> bool {
    field.only_in.is_empty() || field.only_in.contains(&parent)
}

/// A field's path and, if it has no tag of its own, a prefix that distinguishes it from its parent.
fn locate(field: &Field, parent: &str) -> (String, String) {
    match field.place {
        Place::Element => (format!("{parent}/{}", field.name), String::new()),
        Place::Attribute => (format!("{parent}/@{}", field.name), String::new()),
        Place::Text | Place::Group => (parent.to_owned(), format!("{} ", field.key)),
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (path, seen) in &self.0 {
            writeln!(
                f,
                "{path}: {}",
                seen.iter().map(|(what, count)| format!("{what} {count}")).collect::<Vec<_>>().join(", ")
            )?;
        }
        let goals: usize = self.0.values().map(BTreeMap::len).sum();
        let met = goals - self.gaps().len();
        write!(f, "coverage: {met} of {goals} goals ({}%) on {} paths", 100 * met / goals.max(1), self.0.len())
    }
}
