//! The text of a PDF or of ZPL, as readers that are not ours find it.

use anyhow::{Result, ensure};

/// Only its letters, digits and points, since layouts wrap lines and the font lacks some characters.
pub(super) struct Text(String);

impl Text {
    pub fn of_pdf(bytes: &[u8]) -> Result<Self> {
        Ok(Self(squeezed(&pdf_extract::extract_text_from_mem(bytes)?)))
    }

    pub fn of_zpl(zpl: &str) -> Self {
        let fields = zpl.split("^FD").skip(1).filter_map(|rest| rest.split('^').next());
        // An underscore and two hex digits stand for a sign, or a part of a letter beyond ASCII.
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

    /// A mark must be there when it is true, and only then.
    pub fn require_mark(&self, what: &str, mark: &str, is_true: bool) -> Result<()> {
        ensure!(self.has(mark) == is_true, "on the {what}, {mark:?} should be {is_true}: {}", self.0);
        Ok(())
    }
}

fn squeezed(text: &str) -> String {
    let kept = text.chars().filter(|character| character.is_ascii_alphanumeric() || *character == '.');
    kept.map(|character| character.to_ascii_uppercase()).collect()
}
