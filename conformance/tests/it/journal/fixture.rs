//! Opens a stored journal. Its folder has the records in `store`, and the requests as `1.xml`, `2.xml` and so on.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_transport::journal::import_old_journal;

use super::Shop;

/// The endpoint that the journals were written for.
const URL: &str = "https://127.0.0.1:47810/expressconnect/shipping/ship";

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/it").join(name)
}

pub fn request(name: &str, number: usize) -> Request {
    let mut request = Request::from_xml(std::fs::read(folder(name).join(format!("{number}.xml"))).unwrap()).unwrap();
    request.login.password = "sandbox-secret".into();
    request
}

/// A shop with that journal, whose sandbox has nothing yet.
pub async fn shop(name: &str) -> Shop {
    let mut shop = Shop::new();
    assert!(import_old_journal(&shop.store, copy_of(name).path()).await.unwrap() > 0);
    // The journals were written shortly before that day.
    shop.today = Some(date(2026, 12, 25));
    shop.journal = shop.journal.scope(URL);
    shop
}

/// An import marks the folder that it reads.
pub fn copy_of(name: &str) -> tempfile::TempDir {
    let copy = tempfile::tempdir().unwrap();
    for file in folder(name).join("store").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
    }
    copy
}
