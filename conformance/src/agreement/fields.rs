//! Checks that `docs/fields.md` has a row for every field of a Shipping request.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

/// `PARTY` in the table stands for each of these.
const PARTIES: [&str; 4] = ["SENDER", "COLLECTIONADDRESS", "RECEIVER", "DELIVERY"];

/// `fields` are those of Shipping's request, and `table` is the text of the page.
pub fn check(fields: &BTreeSet<String>, table: &str) -> Result<()> {
    let mut rows = BTreeSet::new();
    for line in table.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = line.trim_matches('|').split('|').map(str::trim).collect();
        ensure!(cells.len() == 4 && !cells.contains(&""), "this row needs a field and three answers: {line}");
        for name in cells[0].split('`').skip(1).step_by(2) {
            rows.extend(PARTIES.map(|party| name.replace("PARTY", party)));
        }
    }
    let missing: Vec<&String> = fields.difference(&rows).collect();
    ensure!(
        missing.is_empty(),
        "docs/fields.md has no row for {missing:?}. Add one for each, as in\n\
         | `{}` | on which papers | in the label request | in the price request |\n\
         Where the value has a place, carry it over in `bindings/src/label/from_shipping.rs` or \
         `bindings/src/pricing/from_shipping.rs`, and check it in `conformance/src/agreement`. Otherwise say why not.",
        missing[0]
    );
    let stale: Vec<&String> = rows.difference(fields).collect();
    ensure!(stale.is_empty(), "docs/fields.md has rows for {stale:?}, which the schema lacks; remove them");
    Ok(())
}
