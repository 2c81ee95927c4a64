//! Extracts the text of a PDF or of ZPL, independently of our renderers.

use anyhow::{Result, ensure};

/// Only the letters, digits and full stops of the text, because layouts wrap lines and the font lacks some characters.
pub(super) struct Text(String);

impl Text {
    pub fn of_pdf(bytes: &[u8]) -> Result<Self> {
        Ok(Self(squeezed(&pdf_extract::extract_text_from_mem(bytes)?)))
    }

    pub fn of_zpl(zpl: &str) -> Self {
        let fields = zpl.split("^FD").skip(1).filter_map(|rest| rest.split('^').next());
        // An underscore and two hex digits encode a symbol, or one byte of a non-ASCII letter.
        let plain =
            |field: &str| field.split('_').enumerate().map(|(at, part)| &part[2 * at.min(1)..]).collect::<String>();
        Self(squeezed(&fields.map(plain).collect::<String>()))
    }

    pub fn has(&self, part: &str) -> bool {
        self.0.contains(&squeezed(part))
    }

    pub fn require(&self, what: &str, parts: &[String]) -> Result<()> {
        for part in parts {
            ensure!(self.has(part), "the {what} lacks {part:?}: {}", self.0);
        }
        Ok(())
    }

    /// The mark must be present if and only if `is_true`.
    pub fn require_mark(&self, what: &str, mark: &str, is_true: bool) -> Result<()> {
        ensure!(self.has(mark) == is_true, "on the {what}, {mark:?} should be {is_true}: {}", self.0);
        Ok(())
    }
}

fn squeezed(text: &str) -> String {
    let kept = text.chars().filter(|character| character.is_ascii_alphanumeric() || *character == '.');
    kept.map(|character| character.to_ascii_uppercase()).collect()
}
