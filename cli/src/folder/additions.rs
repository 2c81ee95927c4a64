//! The logo and the reason for export, which are saved in an output folder.

use crate::drawing::{Drawing, read_logo};
use crate::exit::Result;
use crate::folder::{EXPORT_REASON, Folder, LOGO};

impl Drawing {
    /// Saves the logo and the reason for export, or loads the saved ones if none were given, so that later runs keep
    /// them.
    pub fn share_with(&mut self, folder: &Folder) -> Result<()> {
        match &self.logo {
            Some((_, file)) => folder.write(LOGO, file)?,
            None => self.logo = folder.has(LOGO).then(|| read_logo(&folder.path(LOGO))).transpose()?,
        }
        match &self.export_reason {
            Some(reason) => folder.write(EXPORT_REASON, reason.as_bytes())?,
            None => {
                self.export_reason =
                    folder.read(EXPORT_REASON)?.map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
            }
        }
        Ok(())
    }
}
