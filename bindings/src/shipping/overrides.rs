//! What a caller supplies from outside a request file: the date, the login, the group and agreed limits.

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::{GroupCode, Login, Request, Target, codes};
use crate::runtime::source::Draft;
use crate::runtime::validate::Policy;
use crate::runtime::value::Secret;

/// These replace the file's value, which may then be absent or a placeholder.
impl Draft<'_, Request> {
    /// Sets the day of collection.
    pub fn set_ship_date(&mut self, date: Date) {
        self.replace("/ESHIPPER/CONSIGNMENTBATCH/SENDER/COLLECTION/SHIPDATE", |request| {
            request.batch.sender.collection.ship_date = date
        });
    }

    /// Sets the user ID.
    pub fn set_username(&mut self, username: impl Into<String>) {
        self.supply_login();
        self.replace("/ESHIPPER/LOGIN/COMPANY", |request| request.login.username = username.into());
    }

    /// Sets the password.
    pub fn set_password(&mut self, password: impl Into<Secret>) {
        self.supply_login();
        self.replace("/ESHIPPER/LOGIN/PASSWORD", |request| request.login.password = password.into());
    }

    /// Adds the new consignments to this group, in place of any other or a new one, and gives its code to
    /// each activity that names a group. Returns whether the request has either.
    #[must_use = "if it is false, the code was not used"]
    pub fn set_group_code(&mut self, code: &GroupCode) -> bool {
        let activity = &mut self.value_mut().activity;
        let manifest = activity.print.as_mut().and_then(|print| print.manifest.as_mut());
        let targets = [
            ("BOOK", activity.book.as_mut().map(|book| &mut book.target)),
            ("SHIP", activity.ship.as_mut().map(|ship| &mut ship.target)),
            ("PRINT/MANIFEST", manifest.map(|manifest| &mut manifest.target)),
        ];
        let mut paths = Vec::new();
        for (name, target) in targets {
            if let Some(Target::Group(own)) = target {
                own.clone_from(code);
                paths.push(format!("/ESHIPPER/ACTIVITY/{name}/GROUPCODE"));
            }
        }
        if paths.is_empty() && activity.create.is_none() {
            return false;
        }
        activity.show_group_code = None;
        self.value_mut().batch.group_code = Some(code.clone());
        paths.push("/ESHIPPER/CONSIGNMENTBATCH/GROUPCODE".to_owned());
        paths.iter().for_each(|path| self.replace(path, |_| {}));
        true
    }

    fn supply_login(&mut self) {
        const LOGIN: &str = "/ESHIPPER/LOGIN";
        if self.lacks(LOGIN) {
            self.replace(LOGIN, |request| request.login = Login::new("", ""));
        }
    }
}

/// TNT raises the package maxima by agreement.
impl Policy {
    /// Sets the heaviest parcel, in kilograms.
    pub fn max_package_weight(self, kilograms: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_WEIGHT_ABOVE_MAXIMUM, kilograms)
    }

    /// Sets the longest parcel, in metres.
    pub fn max_package_length(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_LENGTH_ABOVE_MAXIMUM, metres)
    }

    /// Sets the highest parcel, in metres.
    pub fn max_package_height(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_HEIGHT_ABOVE_MAXIMUM, metres)
    }

    /// Sets the widest parcel, in metres.
    pub fn max_package_width(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_WIDTH_ABOVE_MAXIMUM, metres)
    }
}
