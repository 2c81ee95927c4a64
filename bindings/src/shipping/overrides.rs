//! Values that a caller supplies from outside a request file: date, login, group, service and agreed limits.

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::{Details, GroupCode, Login, Request, Service, ServiceOption, Target, codes};
use crate::runtime::source::Draft;
use crate::runtime::validate::Policy;
use crate::runtime::value::Secret;

/// These methods replace a value in the file, so the file may omit that value or have a placeholder.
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

    /// Adds the new consignments to this group, instead of the file's group or a new group. Also sets this code in each
    /// activity that names a group.
    ///
    /// Returns `false`, and changes nothing, if the request has no CREATE and no activity that names a group.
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

    /// Orders this service for every new consignment.
    pub fn set_service(&mut self, service: &Service) {
        for index in 0..self.value_mut().batch.consignments.len() {
            let path = format!("/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[{}]/DETAILS/SERVICE", index + 1);
            self.replace(&path, |request| {
                if let Some(details) = request.batch.consignments[index].details_mut() {
                    details.service = service.clone();
                }
            });
        }
    }

    /// Calls [`Details::set_options`] for every new consignment. Returns each removed option with its CONREF.
    pub fn set_options(&mut self, options: &[ServiceOption]) -> Vec<(String, ServiceOption)> {
        let mut lost = Vec::new();
        for consignment in &mut self.value_mut().batch.consignments {
            let own = consignment.details_mut().map(|details| details.set_options(options)).unwrap_or_default();
            lost.extend(own.into_iter().map(|option| (consignment.reference.clone(), option)));
        }
        lost
    }

    fn supply_login(&mut self) {
        const LOGIN: &str = "/ESHIPPER/LOGIN";
        if self.lacks(LOGIN) {
            self.replace(LOGIN, |request| request.login = Login::new("", ""));
        }
    }
}

impl Details {
    /// Replaces the consignment's options, and returns the options that were removed.
    ///
    /// Options that describe the contents are kept: dangerous goods, and insurance that has an amount.
    pub fn set_options(&mut self, options: &[ServiceOption]) -> Vec<ServiceOption> {
        let is_insured = self.insurance_value.is_some();
        let is_kept =
            |option: &ServiceOption| option.is_dangerous_goods() || (is_insured && *option == ServiceOption::INSURANCE);
        let others = self.options.drain(..).filter(|option| !options.contains(option));
        let (kept, lost): (Vec<_>, Vec<_>) = others.partition(is_kept);
        self.options = [options, &kept].concat();
        lost
    }
}

/// Use these methods if you have agreed higher package limits with TNT.
impl Policy {
    /// Sets the maximum weight of a parcel, in kilograms.
    pub fn max_package_weight(self, kilograms: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_WEIGHT_ABOVE_MAXIMUM, kilograms)
    }

    /// Sets the maximum length of a parcel, in metres.
    pub fn max_package_length(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_LENGTH_ABOVE_MAXIMUM, metres)
    }

    /// Sets the maximum height of a parcel, in metres.
    pub fn max_package_height(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_HEIGHT_ABOVE_MAXIMUM, metres)
    }

    /// Sets the maximum width of a parcel, in metres.
    pub fn max_package_width(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_WIDTH_ABOVE_MAXIMUM, metres)
    }
}
