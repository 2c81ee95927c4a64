//! The hash that identifies a request in an output folder. It is part of the stored format.
//!
//! The request is hashed as XML. This module has its own XML writer, so that changes to the bindings' writer or schemas
//! cannot change the hash. Never change this writer's output.

use std::fmt::{Display, Write};

use tnt_bindings::prelude::*;

/// Identifies a request to one target, however its file is laid out. The password is left out.
pub fn dated(request: &Request, target: &str) -> String {
    hash(request, target, request.batch.sender.collection.ship_date)
}

/// The same hash without the ship date, for `--date next`, whose date changes at midnight.
pub fn undated(request: &Request, target: &str) -> String {
    hash(request, target, date(1, 1, 1))
}

fn hash(request: &Request, target: &str, ship_date: Date) -> String {
    let mut xml = Xml(format!("{target}\n<?xml version=\"1.0\" encoding=\"UTF-8\"?>"));
    xml.element("ESHIPPER", |xml| {
        xml.login(&request.login);
        xml.batch(&request.batch, ship_date);
        xml.activity(&request.activity);
    });
    let digest = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, xml.0.as_bytes());
    super::old_keys::hex(digest.as_ref())
}

struct Xml(String);

impl Xml {
    fn login(&mut self, login: &Login) {
        self.element("LOGIN", |xml| {
            xml.leaf("COMPANY", &login.username);
            xml.leaf("PASSWORD", "");
            xml.leaf("APPID", &login.app_id);
            xml.always("APPVERSION", &login.version);
        });
    }

    fn batch(&mut self, batch: &Batch, ship_date: Date) {
        self.element("CONSIGNMENTBATCH", |xml| {
            xml.each("GROUPCODE", &batch.group_code);
            xml.element("SENDER", |xml| {
                xml.address(&batch.sender.address);
                xml.always("ACCOUNT", &batch.sender.account);
                xml.vat_and_contact(&batch.sender.vat, &batch.sender.contact);
                xml.collection(&batch.sender.collection, ship_date);
            });
            for consignment in &batch.consignments {
                xml.element("CONSIGNMENT", |xml| {
                    xml.leaf("CONREF", &consignment.reference);
                    match &consignment.content {
                        ConsignmentContent::Details(details) => xml.element("DETAILS", |xml| xml.details(details)),
                        ConsignmentContent::Number(number) => xml.leaf("CONNUMBER", number),
                        _ => {}
                    }
                });
            }
        });
    }

    fn address(&mut self, address: &Address) {
        self.leaf("COMPANYNAME", &address.company);
        self.leaf("STREETADDRESS1", &address.street1);
        self.each("STREETADDRESS2", &address.street2);
        self.each("STREETADDRESS3", &address.street3);
        self.leaf("CITY", &address.city);
        self.each("PROVINCE", &address.province);
        self.always("POSTCODE", &address.postcode);
        self.leaf("COUNTRY", &address.country);
    }

    fn vat_and_contact(&mut self, vat: &Option<String>, contact: &Contact) {
        self.each("VAT", vat);
        self.leaf("CONTACTNAME", &contact.name);
        self.always("CONTACTDIALCODE", &contact.dial_code);
        self.leaf("CONTACTTELEPHONE", &contact.telephone);
        self.each("CONTACTEMAIL", &contact.email);
    }

    fn collection(&mut self, collection: &Collection, ship_date: Date) {
        self.element("COLLECTION", |xml| {
            if let Some(premises) = &collection.premises {
                xml.element("COLLECTIONADDRESS", |xml| {
                    xml.address(&premises.address);
                    xml.vat_and_contact(&premises.vat, &premises.contact);
                });
            }
            xml.leaf("SHIPDATE", format!("{:02}/{:02}/{:04}", ship_date.day(), ship_date.month(), ship_date.year()));
            xml.window("PREFCOLLECTTIME", &collection.preferred);
            if let Some(window) = &collection.alternative {
                xml.window("ALTCOLLECTTIME", window);
            }
            xml.always("COLLINSTRUCTIONS", &collection.instructions);
            xml.each("CONFIRMATIONEMAILADDRESS", &collection.confirmation_email);
        });
    }

    fn window(&mut self, tag: &str, window: &Window) {
        let clock = |time: Time| format!("{:02}:{:02}", time.hour(), time.minute());
        self.element(tag, |xml| {
            xml.always("FROM", &window.from.map(clock));
            xml.always("TO", &window.to.map(clock));
        });
    }

    fn details(&mut self, details: &Details) {
        self.element("RECEIVER", |xml| {
            xml.address(&details.receiver.address);
            xml.vat_and_contact(&details.receiver.vat, &details.receiver.contact);
            xml.each("ACCOUNT", &details.receiver.account);
            xml.each("ACCOUNTCOUNTRY", &details.receiver.account_country);
        });
        if let Some(premises) = &details.delivery {
            self.element("DELIVERY", |xml| {
                xml.address(&premises.address);
                xml.vat_and_contact(&premises.vat, &premises.contact);
            });
        }
        self.each("CONNUMBER", &details.number);
        self.always("CUSTOMERREF", &details.customer_reference);
        self.leaf("CONTYPE", details.kind);
        self.leaf("PAYMENTIND", details.payer);
        self.leaf("ITEMS", details.items);
        self.leaf("TOTALWEIGHT", details.total_weight);
        self.leaf("TOTALVOLUME", details.total_volume);
        self.each("CURRENCY", &details.currency);
        self.each("GOODSVALUE", details.goods_value);
        self.each("INSURANCEVALUE", details.insurance_value);
        self.each("INSURANCECURRENCY", &details.insurance_currency);
        self.each("DIVISION", &details.division);
        self.leaf("SERVICE", &details.service);
        self.each("OPTION", &details.options);
        self.always("DESCRIPTION", &details.description);
        self.always("DELIVERYINST", &details.delivery_instructions);
        self.each("CUSTOMCONTROLIN", details.customs_controlled.map(yes_no));
        self.each("HAZARDOUS", details.hazardous.map(yes_no));
        self.each("UNNUMBER", &details.un_number);
        self.each("PACKINGGROUP", &details.packing_group);
        for package in &details.packages {
            self.element("PACKAGE", |xml| xml.package(package));
        }
        self.each("INVOICENUMBER", &details.invoice_number);
        self.each("PURCHASEORDERNUMBER", &details.purchase_order_number);
        self.each("INCOTERMS", &details.incoterms);
        self.each("DISCOUNT", details.discount);
        self.each("INSURANCECHARGES", details.insurance_charges);
        self.each("FREIGHTCHARGES", details.freight_charges);
        self.each("OTHERCHARGES", details.other_charges);
    }

    fn package(&mut self, package: &Package) {
        self.leaf("ITEMS", package.items);
        self.leaf("DESCRIPTION", &package.description);
        self.leaf("LENGTH", package.length);
        self.leaf("HEIGHT", package.height);
        self.leaf("WIDTH", package.width);
        self.leaf("WEIGHT", package.weight);
        for article in &package.articles {
            self.element("ARTICLE", |xml| {
                xml.leaf("ITEMS", article.items);
                xml.leaf("DESCRIPTION", &article.description);
                xml.leaf("WEIGHT", article.weight);
                xml.leaf("INVOICEVALUE", article.invoice_value);
                xml.leaf("INVOICEDESC", &article.invoice_description);
                xml.always("HTS", &article.tariff_code);
                xml.always("COUNTRY", &article.origin);
                xml.each("EMRN", &article.export_reference);
            });
        }
    }

    fn activity(&mut self, activity: &Activity) {
        self.element("ACTIVITY", |xml| {
            if let Some(create) = &activity.create {
                xml.element("CREATE", |xml| xml.each("CONREF", &create.references));
            }
            xml.selection("RATE", &activity.rate);
            if let Some(book) = &activity.book {
                let attributes = [
                    ("EMAILREQD", book.email_confirmation.map(yes_no)),
                    ("FaxNumber", book.fax_number.as_deref()),
                    ("LanguageId", book.language_id.as_deref()),
                    ("PrintAtDepot", book.print_at_depot.as_deref()),
                    ("ShowBookingRef", book.show_booking_reference.map(yes_no)),
                ];
                xml.element_with("BOOK", &attributes, |xml| xml.target(&book.target));
            }
            if let Some(ship) = &activity.ship {
                xml.element("SHIP", |xml| xml.target(&ship.target));
            }
            if let Some(print) = &activity.print {
                xml.element("PRINT", |xml| xml.print(print));
            }
            xml.each("SHOW_GROUPCODE", activity.show_group_code.as_ref().map(|_| ""));
        });
    }

    fn print(&mut self, print: &Print) {
        self.selection("REQUIRED", &print.required);
        self.selection("CONNOTE", &print.consignment_note);
        self.selection("LABEL", &print.label);
        if let Some(manifest) = &print.manifest {
            self.element("MANIFEST", |xml| xml.target(&manifest.target));
        }
        self.selection("INVOICE", &print.invoice);
        if let Some(to) = &print.email_to {
            let address = to.address.as_deref().unwrap_or_default();
            self.element_with("EMAILTO", &[("type", to.template.as_deref())], |xml| xml.text(address, false));
        }
        self.each("EMAILFROM", &print.email_from);
    }

    fn target(&mut self, target: &Target) {
        match target {
            Target::Group(code) => self.leaf("GROUPCODE", code),
            Target::Consignments(selection) => self.members(selection),
            _ => {}
        }
    }

    fn selection(&mut self, tag: &str, selection: &Option<Selection>) {
        if let Some(selection) = selection {
            self.element(tag, |xml| xml.members(selection));
        }
    }

    fn members(&mut self, selection: &Selection) {
        self.each("CONREF", &selection.references);
        self.each("CONNUMBER", &selection.numbers);
    }

    fn each(&mut self, tag: &str, values: impl IntoIterator<Item = impl Display>) {
        for value in values {
            self.leaf(tag, value);
        }
    }

    fn always(&mut self, tag: &str, value: &Option<impl Display>) {
        self.leaf(tag, value.as_ref().map(ToString::to_string).unwrap_or_default());
    }

    fn leaf(&mut self, tag: &str, value: impl Display) {
        self.element(tag, |xml| xml.text(&value.to_string(), false));
    }

    fn element(&mut self, tag: &str, content: impl FnOnce(&mut Self)) {
        self.element_with(tag, &[], content);
    }

    fn element_with(&mut self, tag: &str, attributes: &[(&str, Option<&str>)], content: impl FnOnce(&mut Self)) {
        self.0.extend(["<", tag]);
        for (name, value) in attributes.iter().filter_map(|&(name, value)| Some((name, value?))) {
            self.0.extend([" ", name, "=\""]);
            self.text(value, true);
            self.0.push('"');
        }
        self.0.push('>');
        let start = self.0.len();
        content(self);
        if self.0.len() == start {
            self.0.insert(start - 1, '/');
        } else {
            self.0.extend(["</", tag, ">"]);
        }
    }

    fn text(&mut self, text: &str, in_attribute: bool) {
        for character in text.chars() {
            match character {
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '&' => self.0.push_str("&amp;"),
                '"' if in_attribute => self.0.push_str("&quot;"),
                '\n' | '\t' if !in_attribute => self.0.push(character),
                _ if character.is_control() => {
                    write!(self.0, "&#{};", u32::from(character)).expect("a string takes any text")
                }
                _ => self.0.push(character),
            }
        }
    }
}

fn yes_no(flag: bool) -> &'static str {
    if flag { "Y" } else { "N" }
}
