//! Rewords a finding about TNT's request for someone who knows only the orders.

use tnt_bindings::__private::token_length;

/// The bindings' words, and ours. An entry comes before any other that is a part of it.
const TERMS: [(&str, &str); 36] = [
    ("set CONTYPE to N", "set kind to goods"),
    ("set HAZARDOUS to Y, with the UN number", "give un_number"),
    ("set HAZARDOUS to Y", "give un_number"),
    ("HAZARDOUS is Y", "the goods are dangerous"),
    ("COMPANYNAME", "company"),
    ("STREETADDRESS1", "street"),
    ("STREETADDRESS2", "street2"),
    ("STREETADDRESS3", "street2"),
    ("CITY", "city"),
    ("PROVINCE", "province"),
    ("POSTCODE", "postcode"),
    ("COUNTRY", "country"),
    ("ACCOUNT", "account"),
    ("CONTACTNAME", "contact"),
    ("CONTACTDIALCODE", "the phone's dial code"),
    ("CONTACTTELEPHONE", "phone"),
    ("CONTACTEMAIL", "email"),
    ("CUSTOMERREF", "reference"),
    ("CONTYPE", "kind"),
    ("SERVICE", "service"),
    ("OPTION", "options"),
    ("DELIVERYINST", "instructions"),
    ("UNNUMBER", "un_number"),
    ("PACKINGGROUP", "packing_group"),
    ("INCOTERMS", "incoterms"),
    ("CURRENCY", "currency"),
    ("INSURANCEVALUE", "insured_value"),
    ("GOODSVALUE", "the items' value"),
    ("INVOICEVALUE", "the item's value"),
    ("TOTALWEIGHT", "the total weight"),
    ("TOTALVOLUME", "the total volume"),
    ("WEIGHT", "the weight"),
    ("INVOICEDESC", "item"),
    ("DESCRIPTION", "item"),
    ("ARTICLE", "item"),
    ("HTS", "tariff_code"),
];

/// Text in quotes is the user's, so it stays as it is.
pub(crate) fn in_own_terms(message: &str) -> String {
    let (mut reworded, mut rest) = (String::new(), message);
    while !rest.is_empty() {
        let is_next =
            |theirs: &str| rest.strip_prefix(theirs).is_some_and(|after| !after.starts_with(char::is_alphanumeric));
        let token = &rest[..token_length(rest)];
        let (theirs, ours) = TERMS.into_iter().find(|(theirs, _)| is_next(theirs)).unwrap_or((token, token));
        reworded += ours;
        rest = &rest[theirs.len()..];
    }
    reworded
}
