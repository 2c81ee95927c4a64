//! The tables in `format-1` are those of a release, and stand for users' edited copies. Never change them.

use std::fs;
use std::path::Path;

use tnt_codegen::Schemas;

#[test]
fn tables_of_format_1_still_generate_from_todays_xsds() {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = tempfile::tempdir().unwrap();
    for from in ["../schemas/shipping", "tests/format-1"] {
        for entry in fs::read_dir(package.join(from)).unwrap() {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
    }
    let generated = Schemas::open(folder.path()).unwrap().generate().unwrap();
    assert!(generated.files["consignment.rs"].contains("pub total_weight: Decimal"));
    assert!(generated.files["consignment.rs"].contains("max(70, code = 107"));
    assert!(generated.error_reference.unwrap().contains("| 229 |"));
}
