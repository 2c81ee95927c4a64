//! Values that a caller supplies from outside a request file: date, login, group, service and agreed limits.

use jiff::civil::Date;
use rust_decimal::Decimal;

use super::{Consignment, Details, GroupCode, Login, Package, Request, Service, ServiceOption, Target, codes};
use crate::runtime::source::{Draft, Element};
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

    /// Adds these options to every new consignment that lacks them.
    pub fn add_options(&mut self, options: &[ServiceOption]) {
        for details in self.value_mut().batch.consignments.iter_mut().filter_map(Consignment::details_mut) {
            for option in options {
                details.options.extend((!details.options.contains(option)).then(|| option.clone()));
            }
        }
    }

    /// Orders the papers that TNT requires for dangerous goods: a consignment note, and no address label. They need a
    /// routing label instead.
    pub fn order_papers_for_dangerous_goods(&mut self) {
        let Request { batch, activity, .. } = self.value_mut();
        let created = activity.create.iter().flat_map(|create| &create.references);
        let is_dangerous = |reference: &&String| {
            let mut own = batch.consignments.iter().filter(|consignment| consignment.reference == **reference);
            own.any(|consignment| consignment.details().is_some_and(Details::is_marked_dangerous))
        };
        for reference in created.filter(is_dangerous) {
            let print = activity.print.get_or_insert_default();
            if let Some(label) = print.label.as_mut().filter(|label| label.references.contains(reference)) {
                label.references.retain(|listed| listed != reference);
                print.label.take_if(|label| label.is_empty());
            }
            let notes = &mut print.consignment_note.get_or_insert_default().references;
            notes.extend((!notes.contains(reference)).then(|| reference.clone()));
        }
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
        self.with_maximum(codes::PACKAGE_WEIGHT_ABOVE_MAXIMUM, Package::type_shape().descendant("WEIGHT"), kilograms)
    }

    /// Sets the maximum length of a parcel, in metres.
    pub fn max_package_length(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_LENGTH_ABOVE_MAXIMUM, Package::type_shape().descendant("LENGTH"), metres)
    }

    /// Sets the maximum height of a parcel, in metres.
    pub fn max_package_height(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_HEIGHT_ABOVE_MAXIMUM, Package::type_shape().descendant("HEIGHT"), metres)
    }

    /// Sets the maximum width of a parcel, in metres.
    pub fn max_package_width(self, metres: Decimal) -> Self {
        self.with_maximum(codes::PACKAGE_WIDTH_ABOVE_MAXIMUM, Package::type_shape().descendant("WIDTH"), metres)
    }
}
