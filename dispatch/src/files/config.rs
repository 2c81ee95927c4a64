//! The settings file.

use tnt_bindings::prelude::*;
use toml::{Table, Value};

use super::FileError;
use super::columns::{Column, plain};
use crate::order::Party;
use crate::settings::Settings;

/// What a settings file says. The default has no sender, and serves to read orders with our own column names.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Config {
    /// The section `labels`.
    pub labels: LabelConfig,
    /// `export_reason` under `defaults`.
    pub export_reason: Option<String>,
    /// `allow` under `validation`: the rules and codes to waive.
    pub allow: Vec<String>,
    /// `encoding` under `validation`: that of the orders file.
    pub encoding: Option<String>,
    sender: Party,
    account: String,
    window: Window,
    instructions: Option<String>,
    is_regular: bool,
    fallback_service: Option<Service>,
    pub(super) defaults: Vec<(Column, String)>,
    /// The shop's headings, in plain form. One that maps to `None` is ignored.
    columns: Vec<(String, Option<Column>)>,
}

/// The label options, as they are written for `tnt ship`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct LabelConfig {
    pub routing: bool,
    pub zpl: bool,
    pub shorten: bool,
    pub delivery_contact: bool,
    pub paper: Option<String>,
    pub dpi: Option<String>,
    pub logo: Option<String>,
    pub products: Vec<String>,
}

/// The keys of one section that have not been taken yet.
struct Section {
    name: &'static str,
    entries: Vec<(String, Value)>,
    known: Vec<&'static str>,
}

impl Config {
    /// Reads the text of a settings file. Names ignore case, spaces and hyphens, and an unknown one is an error.
    pub fn from_toml(text: &str) -> Result<Self, FileError> {
        let table: Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map_or(0, |span| text.bytes().take(span.start).filter(|&own| own == b'\n').count());
            FileError(format!("line {}: {}", line + 1, error.message()))
        })?;
        let mut file = Section { name: "", entries: table.into_iter().collect(), known: Vec::new() };
        let mut config = Self::default();
        config.read_sender(file.section("sender")?)?;
        config.read_collection(file.section("collection")?)?;
        config.read_labels(file.section("labels")?)?;
        config.read_defaults(file.section("defaults")?)?;
        let mut validation = file.section("validation")?;
        (config.allow, config.encoding) = (validation.list("allow")?, validation.text("encoding")?);
        validation.finish()?;
        for (heading, name) in file.section("columns")?.entries {
            let column = name.as_str().and_then(|name| {
                if plain(name) == "ignore" { Some(None) } else { Column::named(name).ok()?.map(Some) }
            });
            let unknown = || {
                FileError(format!(
                    "[columns] {heading}: give the name of one of our columns, with its unit, or \"ignore\""
                ))
            };
            config.columns.push((plain(&heading), column.ok_or_else(unknown)?));
        }
        file.finish().map(|()| config)
    }

    /// The settings for the sender, the collection and the services. Add the rest from this struct's fields.
    pub fn settings(&self, login: Login) -> Settings {
        Settings::builder()
            .login(login)
            .sender(self.sender.clone())
            .account(&self.account)
            .window(self.window.clone())
            .maybe_collection_instructions(self.instructions.clone())
            .has_regular_collection(self.is_regular)
            .maybe_fallback_service(self.fallback_service.clone())
            .routing_labels(self.labels.routing)
            .build()
    }

    pub(super) fn column(&self, heading: &str) -> Result<Option<Column>, String> {
        let given = plain(heading);
        self.columns.iter().find(|own| own.0 == given).map_or_else(|| Column::named(heading), |own| Ok(own.1))
    }

    pub(super) fn ignores(&self, heading: &str) -> bool {
        self.columns.contains(&(plain(heading), None))
    }

    fn read_sender(&mut self, mut own: Section) -> Result<(), FileError> {
        self.sender = Party {
            company: own.text("company")?,
            contact: own.text("contact")?,
            street: own.text("street")?.unwrap_or_default(),
            street2: own.text("street2")?,
            city: own.text("city")?.unwrap_or_default(),
            province: own.text("province")?,
            postcode: own.text("postcode")?,
            country: own.text("country")?.unwrap_or_default(),
            phone: own.text("phone")?.unwrap_or_default(),
            email: own.text("email")?,
            vat: own.text("vat")?,
        };
        self.account = own.text("account")?.unwrap_or_default();
        own.finish()
    }

    fn read_collection(&mut self, mut own: Section) -> Result<(), FileError> {
        (self.window.from, self.window.to) = (own.time("from")?, own.time("to")?);
        (self.is_regular, self.instructions) = (own.flag("regular")?, own.text("instructions")?);
        own.finish()
    }

    fn read_labels(&mut self, mut own: Section) -> Result<(), FileError> {
        self.labels = LabelConfig {
            routing: own.flag("routing")?,
            zpl: own.flag("zpl")?,
            shorten: own.flag("shorten")?,
            delivery_contact: own.flag("delivery_contact")?,
            paper: own.text("paper")?,
            dpi: own.text("dpi")?,
            logo: own.text("logo")?,
            products: own.list("products")?,
        };
        own.finish()
    }

    fn read_defaults(&mut self, mut own: Section) -> Result<(), FileError> {
        self.fallback_service = own.text("fallback_service")?.map(|code| code.to_uppercase().into());
        self.export_reason = own.text("export_reason")?;
        for (key, value) in std::mem::take(&mut own.entries) {
            let column = Column::named(&key)
                .and_then(|own| own.ok_or("it is no column, nor fallback_service or export_reason".to_owned()));
            let column = column.map_err(|cause| own.error(&key, &cause))?;
            if column.name == "order" || self.defaults.iter().any(|other| other.0.name == column.name) {
                return Err(own.error(&key, "it cannot have a default, or has one already"));
            }
            self.defaults.extend(own.as_text(&key, value)?.map(|text| (column, text)));
        }
        Ok(())
    }
}

impl Section {
    fn take(&mut self, key: &'static str) -> Option<Value> {
        self.known.push(key);
        Some(self.entries.remove(self.entries.iter().position(|own| plain(&own.0) == plain(key))?).1)
    }

    fn section(&mut self, name: &'static str) -> Result<Self, FileError> {
        match self.take(name).unwrap_or(Value::Table(Table::new())) {
            Value::Table(table) => Ok(Self { name, entries: table.into_iter().collect(), known: Vec::new() }),
            _ => Err(FileError(format!("{name} must be a section; write [{name}] on a line of its own"))),
        }
    }

    fn text(&mut self, key: &'static str) -> Result<Option<String>, FileError> {
        self.take(key).map_or(Ok(None), |value| self.as_text(key, value))
    }

    fn as_text(&self, key: &str, value: Value) -> Result<Option<String>, FileError> {
        let text = match value {
            Value::String(text) => text.trim().to_owned(),
            // TOML would drop the plus sign.
            Value::Integer(number) if key != "phone" => number.to_string(),
            Value::Float(number) => number.to_string(),
            Value::Datetime(time) => time.to_string(),
            _ => return Err(self.error(key, "give a text in quotation marks")),
        };
        Ok(Some(text).filter(|text| !text.is_empty()))
    }

    fn list(&mut self, key: &'static str) -> Result<Vec<String>, FileError> {
        let values = match self.take(key) {
            Some(Value::Array(values)) => values,
            single => Vec::from_iter(single),
        };
        values.into_iter().filter_map(|value| self.as_text(key, value).transpose()).collect()
    }

    fn flag(&mut self, key: &'static str) -> Result<bool, FileError> {
        self.take(key).map_or(Ok(false), |value| {
            value.as_bool().ok_or_else(|| self.error(key, "give true or false, without quotation marks"))
        })
    }

    fn time(&mut self, key: &'static str) -> Result<Option<Time>, FileError> {
        let Some(text) = self.text(key)? else { return Ok(None) };
        let time = ["%H:%M", "%H:%M:%S"].iter().find_map(|format| Time::strptime(format, &text).ok());
        time.map(Some).ok_or_else(|| self.error(key, &format!("{text:?} is not a time such as \"15:00\"")))
    }

    fn finish(self) -> Result<(), FileError> {
        let Some((key, _)) = self.entries.first() else { return Ok(()) };
        Err(self.error(key, &format!("it is unknown or repeated; the names here are {}", self.known.join(", "))))
    }

    fn error(&self, key: &str, cause: &str) -> FileError {
        FileError(if self.name.is_empty() {
            format!("{key}: {cause}")
        } else {
            format!("[{}] {key}: {cause}", self.name)
        })
    }
}
