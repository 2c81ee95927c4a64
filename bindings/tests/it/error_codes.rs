//! One case for each code that is checked locally. The numbers are TNT's, written out again here so
//! that a slip in the table fails a test.

use std::collections::BTreeSet;

use tnt_bindings::prelude::*;
use tnt_bindings::{Checked, Severity};

use crate::edit::{element, findings_after};

const BATCH: &str = "/ESHIPPER/CONSIGNMENTBATCH";
const COLLECTION: &str = "/ESHIPPER/CONSIGNMENTBATCH/SENDER/COLLECTION";
const DETAILS: &str = "/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[1]/DETAILS";
const LOGIN: &str = "/ESHIPPER/LOGIN";
const PACKAGE: &str = "/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[1]/DETAILS/PACKAGE[1]";
const ARTICLE: &str = "/ESHIPPER/CONSIGNMENTBATCH/CONSIGNMENT[1]/DETAILS/PACKAGE[1]/ARTICLE[1]";
const RECEIVER_PAYS: &str = "!RATE|PAYMENTIND=R|RECEIVER/ACCOUNT=123|RECEIVER/ACCOUNTCOUNTRY=CH";
const DANGEROUS: &str = "!RATE|OPTION=HZ|DETAILS/HAZARDOUS=Y|DETAILS/UNNUMBER=1263|DETAILS/PACKINGGROUP=II";

struct Case {
    code: u16,
    path: String,
    severity: Severity,
    broken: String,
    /// The nearest request that does not raise the code.
    boundary: String,
}

#[derive(Default)]
struct Cases(Vec<Case>);

impl Cases {
    fn error(&mut self, code: u16, path: impl Into<String>, broken: impl Into<String>, boundary: impl Into<String>) {
        self.0.push(Case {
            code,
            path: path.into(),
            severity: Severity::Error,
            broken: broken.into(),
            boundary: boundary.into(),
        });
    }

    fn warning(&mut self, code: u16, path: impl Into<String>, broken: impl Into<String>, boundary: impl Into<String>) {
        self.error(code, path, broken, boundary);
        self.0.last_mut().unwrap().severity = Severity::Warning;
    }

    /// `bad` in the child `name` raises `code` there, and `good` does not.
    fn value(&mut self, code: u16, parent: &str, name: &str, bad: &str, good: &str) {
        let target = format!("{}/{name}", parent.rsplit('/').next().unwrap().trim_end_matches("[1]"));
        let boundary = if good.is_empty() { String::new() } else { format!("{target}={good}") };
        self.error(code, format!("{parent}/{name}"), format!("{target}={bad}"), boundary);
    }

    fn required(&mut self, code: u16, parent: &str, name: &str) {
        self.value(code, parent, name, "", "");
        self.value(code, parent, name, " \n ", "");
    }

    fn length(&mut self, code: u16, parent: &str, name: &str, limit: usize) {
        self.value(code, parent, name, &"1".repeat(limit + 1), &"1".repeat(limit));
    }

    /// The codes for empty, unreadable and not above zero.
    fn number(&mut self, [missing, unreadable, not_positive]: [u16; 3], parent: &str, name: &str) {
        if missing > 0 {
            self.required(missing, parent, name);
        }
        self.value(unreadable, parent, name, "heavy", "1");
        self.value(not_positive, parent, name, "0", if name == "ITEMS" { "1" } else { "0.001" });
        self.value(not_positive, parent, name, "-1", "1");
    }

    fn digits(&mut self, code: u16, parent: &str, name: &str, limit: usize) {
        self.value(
            code,
            parent,
            name,
            &format!("0.{}", "1".repeat(limit - 1)),
            &format!("0.{}", "1".repeat(limit - 2)),
        );
        self.value(code, parent, name, &"9".repeat(60), "1");
    }
}

fn parties(cases: &mut Cases) {
    let parties = [
        format!("{BATCH}/SENDER"),
        format!("{COLLECTION}/COLLECTIONADDRESS"),
        format!("{DETAILS}/RECEIVER"),
        format!("{DETAILS}/DELIVERY"),
    ];
    for (index, party) in parties.iter().enumerate() {
        for (name, codes) in [
            ("COMPANYNAME", [201, 215, 301, 313]),
            ("STREETADDRESS1", [202, 216, 302, 314]),
            ("CITY", [203, 217, 303, 315]),
            ("POSTCODE", [204, 218, 304, 316]),
            ("COUNTRY", [205, 219, 305, 317]),
            ("CONTACTNAME", [208, 221, 307, 319]),
            ("CONTACTDIALCODE", [209, 222, 308, 320]),
            ("CONTACTTELEPHONE", [211, 224, 310, 322]),
        ] {
            cases.required(codes[index], party, name);
        }
        for (name, limit, codes) in [
            ("COMPANYNAME", 50, [625, 643, 634, 652]),
            ("STREETADDRESS1", 30, [618, 636, 627, 645]),
            ("STREETADDRESS2", 30, [619, 637, 628, 646]),
            ("STREETADDRESS3", 30, [620, 638, 629, 647]),
            ("CITY", 30, [623, 641, 632, 650]),
            ("PROVINCE", 30, [624, 642, 633, 651]),
            ("POSTCODE", 9, [621, 639, 630, 648]),
            ("COUNTRY", 3, [622, 640, 631, 649]),
            ("VAT", 20, [614, 616, 615, 617]),
            ("CONTACTNAME", 22, [626, 644, 635, 653]),
            ("CONTACTDIALCODE", 7, [210, 223, 309, 321]),
            ("CONTACTTELEPHONE", 9, [212, 225, 311, 323]),
            ("CONTACTEMAIL", 50, [600, 601, 602, 603]),
        ] {
            cases.length(codes[index], party, name, limit);
        }
        cases.value([206, 220, 306, 318][index], party, "COUNTRY", "UK", "XK");
        let tag = party.rsplit('/').next().unwrap();
        let in_germany = |postcode: &str| format!("{tag}/COUNTRY=DE|{tag}/POSTCODE={postcode}");
        cases.error([521, 522, 524, 525][index], format!("{party}/POSTCODE"), in_germany("12"), in_germany("12345"));
        cases.warning(
            [544, 530, 558, 572][index],
            format!("{party}/POSTCODE"),
            format!("{tag}/COUNTRY=HK"),
            format!("{tag}/COUNTRY=HK|{tag}/POSTCODE="),
        );
    }
    cases.required(214, &parties[0], "ACCOUNT");
    cases.warning(214, format!("{}/ACCOUNT", parties[0]), format!("{RECEIVER_PAYS}|SENDER/ACCOUNT="), RECEIVER_PAYS);
    cases.value(207, &parties[0], "ACCOUNT", "12 34", "1234");
    cases.length(604, &parties[0], "ACCOUNT", 10);
    cases.length(605, &parties[2], "ACCOUNT", 10);
    for (code, name, bad) in
        [(329, "ACCOUNT", ""), (355, "ACCOUNT", "A1"), (358, "ACCOUNTCOUNTRY", ""), (357, "ACCOUNTCOUNTRY", "ZZ")]
    {
        let broken = format!("{RECEIVER_PAYS}|RECEIVER/{name}={bad}");
        cases.error(code, format!("{}/{name}", parties[2]), &broken, format!("{broken}|PAYMENTIND=S"));
    }
}

fn collection(cases: &mut Cases) {
    cases.required(228, COLLECTION, "SHIPDATE");
    cases.value(228, COLLECTION, "SHIPDATE", "31/02/2027", "03/03/2027");
    cases.value(229, COLLECTION, "SHIPDATE", "28/02/2027", "01/03/2027");
    cases.value(230, COLLECTION, "SHIPDATE", "16/03/2027", "15/03/2027");
    cases.length(248, COLLECTION, "COLLINSTRUCTIONS", 60);
    cases.0.last_mut().unwrap().boundary.clear();
    let instructions = |length: usize| format!("COLLINSTRUCTIONS={}", "x".repeat(length));
    cases.warning(248, format!("{COLLECTION}/COLLINSTRUCTIONS"), instructions(25), instructions(24));
    cases.warning(248, format!("{COLLECTION}/COLLINSTRUCTIONS"), instructions(60), "");
    cases.error(242, format!("{COLLECTION}/ALTCOLLECTTIME"), "ALTCOLLECTTIME/FROM=11:59", "ALTCOLLECTTIME/FROM=12:00");
    for (tag, alone, [no_from, bad_from, no_to, bad_to, hours, short, cut_off]) in [
        ("PREFCOLLECTTIME", "!ALTCOLLECTTIME", [232, 233, 234, 235, 365, 690, 692]),
        ("ALTCOLLECTTIME", "PREFCOLLECTTIME/FROM=|PREFCOLLECTTIME/TO=", [237, 238, 239, 240, 366, 691, 693]),
    ] {
        let path = format!("{COLLECTION}/{tag}");
        let window = |from: &str, to: &str| format!("{alone}|{tag}/FROM={from}|{tag}/TO={to}");
        cases.error(no_from, format!("{path}/FROM"), window("", "12:00"), window("", ""));
        cases.error(no_to, format!("{path}/TO"), window("10:00", ""), window("", ""));
        cases.error(bad_from, format!("{path}/FROM"), window("noon", "16:00"), window("1200", "16:00"));
        cases.error(bad_to, format!("{path}/TO"), window("10:00", "24:00"), window("10:00", "23:59"));
        cases.error(hours, format!("{path}/FROM"), window("08:59", "12:00"), window("09:00", "12:00"));
        cases.error(short, &path, window("10:00", "10:59"), window("10:00", "11:00"));
        cases.error(short, &path, window("15:00", "10:00"), "");
        // The clock says 08:00, and the start is left out so that only the end is judged.
        let today = |to: &str| format!("SHIPDATE=01/03/2027|{}", window("", to));
        cases.error(cut_off, format!("{path}/TO"), today("09:00"), today("09:01"));
    }
}

fn consignment(cases: &mut Cases) {
    cases.required(326, DETAILS, "CONTYPE");
    cases.value(327, DETAILS, "CONTYPE", "X", "N");
    cases.value(328, DETAILS, "PAYMENTIND", "X", "S");
    cases.number([331, 332, 333], DETAILS, "ITEMS");
    cases.number([334, 335, 336], DETAILS, "TOTALWEIGHT");
    cases.number([337, 338, 339], DETAILS, "TOTALVOLUME");
    cases.number([0, 340, 341], DETAILS, "GOODSVALUE");
    cases.number([0, 345, 346], DETAILS, "INSURANCEVALUE");
    cases.digits(662, DETAILS, "TOTALWEIGHT", 8);
    cases.digits(663, DETAILS, "TOTALVOLUME", 8);
    cases.error(337, format!("{DETAILS}/TOTALVOLUME"), "!TOTALVOLUME", "!TOTALVOLUME|CONTYPE=D");
    cases.error(339, format!("{DETAILS}/TOTALVOLUME"), "TOTALVOLUME=0.0", "TOTALVOLUME=0.0|CONTYPE=D");
    for (code, name, limit) in [
        (664, "CUSTOMERREF", 24),
        (611, "CURRENCY", 3),
        (665, "SERVICE", 4),
        (667, "DESCRIPTION", 90),
        (661, "DELIVERYINST", 60),
    ] {
        cases.length(code, DETAILS, name, limit);
    }
    cases.required(352, DETAILS, "SERVICE");
    cases.required(342, DETAILS, "CURRENCY");
    cases.value(343, DETAILS, "CURRENCY", "EUX", "CHF");
    cases.value(348, DETAILS, "INSURANCECURRENCY", "EUX", "CHF");
    let uninsured = "!INSURANCEVALUE|!INSURANCECURRENCY";
    cases.error(344, format!("{DETAILS}/GOODSVALUE"), format!("{uninsured}|!GOODSVALUE"), uninsured);
    cases.warning(347, format!("{DETAILS}/INSURANCECURRENCY"), "!INSURANCECURRENCY", uninsured);
    cases.error(349, format!("{DETAILS}/INSURANCEVALUE"), "!INSURANCEVALUE", uninsured);
    cases.error(
        351,
        format!("{DETAILS}/GOODSVALUE"),
        "!GOODSVALUE|!CURRENCY",
        format!("{uninsured}|!GOODSVALUE|!CURRENCY"),
    );
    for (setting, limit) in [("", "924"), ("GOODSVALUE=30000", "25000"), ("CONTYPE=D", "500")] {
        cases.error(
            350,
            format!("{DETAILS}/INSURANCEVALUE"),
            format!("{setting}|INSURANCEVALUE={limit}.01"),
            format!("{setting}|INSURANCEVALUE={limit}"),
        );
    }
    cases.error(
        350,
        format!("{DETAILS}/INSURANCEVALUE"),
        "INSURANCEVALUE=9999",
        "INSURANCEVALUE=99999|INSURANCECURRENCY=JPY",
    );
    cases.error(606, format!("{DETAILS}/OPTION[1]"), "OPTION=ABCD", "OPTION=ABC");
    cases.error(
        354,
        format!("{DETAILS}/OPTION[2]"),
        "+DETAILS=<OPTION>IN</OPTION>",
        "+DETAILS=<OPTION>PR</OPTION><OPTION/><OPTION/>",
    );
    for (bad, good) in [("123456789", "123456785"), ("GE123456789NL", "GE123456782NL"), ("12345678", "GE123456785NL")] {
        cases.value(361, DETAILS, "CONNUMBER", bad, good);
    }
    for (code, name, bad) in [
        (363, "UNNUMBER", ""),
        (368, "UNNUMBER", "12345"),
        (368, "UNNUMBER", "123"),
        (3, "UNNUMBER", "12A4"),
        (681, "PACKINGGROUP", ""),
    ] {
        cases.error(code, format!("{DETAILS}/{name}"), format!("{DANGEROUS}|{name}={bad}"), DANGEROUS);
    }
    cases.warning(681, format!("{DETAILS}/PACKINGGROUP"), format!("{DANGEROUS}|OPTION=LB|!PACKINGGROUP"), DANGEROUS);
}

fn packages(cases: &mut Cases) {
    cases.number([400, 401, 402], PACKAGE, "ITEMS");
    cases.value(609, PACKAGE, "ITEMS", "99999999999", "99999");
    for (name, first, too_long, digits, too_large, maximum) in [
        ("LENGTH", 404, 655, 7, 104, "2.40"),
        ("WIDTH", 407, 654, 7, 106, "1.20"),
        ("HEIGHT", 410, 656, 7, 105, "1.50"),
        ("WEIGHT", 413, 657, 9, 107, "70.00"),
    ] {
        cases.number([first, first + 1, first + 2], PACKAGE, name);
        cases.digits(too_long, PACKAGE, name, digits);
        cases.value(too_large, PACKAGE, name, &format!("{maximum}1"), maximum);
    }
    cases.error(609, format!("{PACKAGE}/ITEMS"), "PACKAGE/ITEMS=100000", "PACKAGE/ITEMS=99999");
    cases.number([500, 501, 502], ARTICLE, "ITEMS");
    cases.number([504, 505, 506], ARTICLE, "WEIGHT");
    cases.number([507, 508, 509], ARTICLE, "INVOICEVALUE");
    cases.digits(659, ARTICLE, "WEIGHT", 9);
    for (parent, name, missing, too_long, limit) in [
        (PACKAGE, "DESCRIPTION", 403, 658, 60),
        (ARTICLE, "DESCRIPTION", 503, 660, 60),
        (ARTICLE, "INVOICEDESC", 510, 613, 78),
        (ARTICLE, "COUNTRY", 511, 612, 3),
    ] {
        cases.required(missing, parent, name);
        cases.length(too_long, parent, name, limit);
    }
    cases.value(512, ARTICLE, "COUNTRY", "EL", "AN");
    cases.warning(610, format!("{ARTICLE}/ITEMS"), "ARTICLE/ITEMS=1000", "ARTICLE/ITEMS=999");
    cases.warning(610, format!("{ARTICLE}/ITEMS"), "ARTICLE/ITEMS=9999", "");
    cases.error(610, format!("{ARTICLE}/ITEMS"), "ARTICLE/ITEMS=10000", "");
    let articles = |count: usize| format!("+PACKAGE={}", element("ARTICLE").repeat(count - 1));
    cases.error(108, format!("{PACKAGE}/ARTICLE"), articles(100), articles(99));
    let list = format!("{DETAILS}/PACKAGE");
    let lines =
        |count: usize| format!("+DETAILS={}", element("PACKAGE").replace("<ITEMS>2<", "<ITEMS>1<").repeat(count - 2));
    cases.warning(683, &list, lines(21), lines(20));
    cases.warning(683, &list, lines(50), "");
    cases.error(683, &list, lines(51), "");
    cases.error(689, &list, "PACKAGE/ITEMS=99", "PACKAGE/ITEMS=98");
    cases.error(119, &list, "!PACKAGE|!PACKAGE", "!PACKAGE|!PACKAGE|DELIVERY/COUNTRY=AT");
    cases.warning(119, &list, "!PACKAGE|!PACKAGE|COLLECTIONADDRESS/COUNTRY=CH", "");
}

fn batch(cases: &mut Cases) {
    cases.required(200, LOGIN, "COMPANY");
    cases.length(607, LOGIN, "APPID", 2);
    cases.required(668, LOGIN, "APPVERSION");
    cases.error(668, format!("{LOGIN}/APPVERSION"), "!APPVERSION", "");
    cases.value(608, LOGIN, "APPVERSION", "3.0000", "3.000");
    cases.value(666, LOGIN, "APPVERSION", "2.1", "2.2");
    cases.value(3, LOGIN, "APPVERSION", "latest", "3.0");
    let copy = |reference: &str| element("CONSIGNMENT").replace("order-1042", reference);
    let total = |count: usize| {
        format!("+CONSIGNMENTBATCH={}", (1..count).map(|index| copy(&index.to_string())).collect::<String>())
    };
    cases.error(110, format!("{BATCH}/CONSIGNMENT"), total(51), total(50));
    cases.error(300, format!("{BATCH}/CONSIGNMENT[2]/CONREF"), format!("+CONSIGNMENTBATCH={}", copy("")), total(2));
    cases.error(
        114,
        format!("{BATCH}/CONSIGNMENT[2]/CONREF"),
        format!("+CONSIGNMENTBATCH={}", copy("order-1042")),
        total(2),
    );
    cases.error(114, "/ESHIPPER/ACTIVITY/BOOK/CONREF[2]", "+BOOK=<CONREF>order-1042</CONREF>", "");
    cases.error(113, "/ESHIPPER/ACTIVITY/RATE/CONREF[1]", "RATE/CONREF=", "");
    cases.error(115, "/ESHIPPER/ACTIVITY/PRINT/LABEL/CONREF[1]", "LABEL/CONREF=other", "");
    let existing = |number: &str| {
        format!(
            "DETAILS/CONNUMBER=123456785|+CONSIGNMENTBATCH=<CONSIGNMENT><CONREF>b</CONREF><CONNUMBER>{number}</CONNUMBER></CONSIGNMENT>"
        )
    };
    cases.error(362, format!("{BATCH}/CONSIGNMENT[2]/CONNUMBER"), existing("GE123456785NL"), existing("123456782"));
    cases.warning(118, "/ESHIPPER/ACTIVITY/RATE/CONREF[1]", RECEIVER_PAYS.replace("!RATE", ""), RECEIVER_PAYS);
    cases.error(369, format!("{DETAILS}/INSURANCEVALUE"), "!INSURANCEVALUE|!INSURANCECURRENCY", "");
    cases.error(997, format!("{DETAILS}/COLOUR"), "DETAILS/COLOUR=red", "");
}

fn all() -> Vec<Case> {
    let mut cases = Cases::default();
    [parties, collection, consignment, packages, batch].iter().for_each(|add| add(&mut cases));
    cases.0
}

#[test]
fn each_code_is_raised_at_its_path_and_not_at_the_boundary() {
    assert_eq!(findings_after(""), []);
    for Case { code, path, severity, broken, boundary } in all() {
        let with_code = |edits: &str| {
            let found = findings_after(edits).into_iter().filter(|finding| finding.code == Some(code.into()));
            found
                .map(|finding| (finding.path.to_string(), finding.severity, finding.location.is_some()))
                .collect::<Vec<_>>()
        };
        assert_eq!(with_code(&broken), [(path, severity, true)], "code {code} after {broken:.200}");
        assert_eq!(with_code(&boundary), [], "code {code} after {boundary:.200}");
    }
}

#[test]
fn one_fault_raises_no_error_elsewhere() {
    // A count this large is too many parcels as well, and the cut-off cases leave the start out.
    for Case { code, path, broken, .. } in all().into_iter().filter(|case| ![609, 692, 693].contains(&case.code)) {
        let mut elsewhere = findings_after(&broken);
        elsewhere.retain(|finding| finding.is_error() && !finding.is_safeguard && finding.path.to_string() != path);
        assert_eq!(elsewhere, [], "code {code} after {broken:.200}");
    }
}

#[test]
fn every_code_marked_local_has_a_case() {
    let explanations = CodeTable::Shipping.explanations();
    let local: BTreeSet<_> =
        explanations.iter().filter(|entry| entry.checked == Checked::Locally).map(|entry| entry.code.get()).collect();
    assert_eq!(all().iter().map(|case| case.code).collect::<BTreeSet<_>>(), local);
    assert_eq!((explanations.len(), CodeTable::Rating.explanations().len()), (321, 60));
    assert!(local.len() >= 200);
}

/// The fault that each alias describes.
fn fault_of_alias(table: CodeTable, code: u16) -> String {
    let no_town = |party: &str| format!("{party}/CITY=|{party}/POSTCODE=");
    let long_province = |party: &str| format!("{party}/PROVINCE={}", "x".repeat(31));
    let needless_postcode = |party: &str| format!("{party}/COUNTRY=HK|{party}/POSTCODE=999");
    let set = |party: &str, edit: &str| format!("{party}/{edit}");
    if table == CodeTable::Rating {
        let party = if code < 200 { "SENDER" } else { "RECEIVER" };
        return match (code, code % 100) {
            (11, _) | (115 | 215, _) => set(party, "COUNTRY=QQ"),
            (15, _) => "INSURANCEVALUE=much".to_owned(),
            (16, _) => "SERVICE=".to_owned(),
            (_, 1) => set(party, "CITY="),
            (_, 2) => no_town(party),
            (_, 5) => long_province(party),
            (_, 6) => needless_postcode(party),
            (_, 9) => set(party, "POSTCODE=ABCDEF"),
            (_, 13) => set(party, "POSTCODE="),
            (_, 14) => set(party, "COUNTRY="),
            (_, 17) => set(party, "POSTCODE=1"),
            _ => panic!("rating alias {code} has no case"),
        };
    }
    // The gazetteer's codes come in one run for each party.
    let in_run = |code: u16| {
        (["COLLECTIONADDRESS", "SENDER", "RECEIVER", "DELIVERY"][usize::from(code - 526) / 14], (code - 526) % 14)
    };
    match code {
        102 => "DETAILS/COLOUR=red".to_owned(),
        103 => "PACKAGE/ITEMS=99".to_owned(),
        324 => "DELIVERY/COMPANYNAME=".to_owned(),
        359 => format!("{RECEIVER_PAYS}|!RECEIVER/ACCOUNTCOUNTRY"),
        367 => "DELIVERY/COUNTRY=QQ".to_owned(),
        _ => match in_run(code) {
            (party, 0) => no_town(party),
            (party, 3) => long_province(party),
            (party, 11) => set(party, "COUNTRY=QQ"),
            (party, 13) => set(party, "POSTCODE=1"),
            _ => panic!("shipping alias {code} has no case"),
        },
    }
}

#[test]
fn the_fault_of_every_alias_raises_the_code_that_stands_for_it() {
    let mut aliases = 0;
    for table in [CodeTable::Shipping, CodeTable::Rating] {
        for entry in table.explanations() {
            let Checked::LocallyAs(raised) = entry.checked else { continue };
            let found = findings_after(&fault_of_alias(table, entry.code.get()));
            assert!(found.iter().any(|finding| finding.code == Some(raised)), "{table:?} {}: {found:?}", entry.code);
            aliases += 1;
        }
    }
    assert_eq!(aliases, 42);
}
