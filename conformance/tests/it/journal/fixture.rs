//! Opens a stored journal. Its folder has the records in `store`, and the requests as `1.xml`, `2.xml` and so on.

use std::path::{Path, PathBuf};

use tnt_bindings::prelude::*;
use tnt_transport::journal::Store;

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
    for file in folder(name).join("store").read_dir().unwrap().map(Result::unwrap) {
        shop.store.write(file.file_name().to_str().unwrap(), &std::fs::read(file.path()).unwrap()).await.unwrap();
    }
    shop.journal = shop.journal.scope(URL);
    shop
}
