//! A journal with damaged records: reading it must not panic or hang. The input is a list of edits to a real one.

#![no_main]

use std::sync::LazyLock;

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::Client;
use tnt_transport::journal::{COPIES, Journal, MemoryStore, Options};
use tokio::runtime::Runtime;

const NOW: DateTime = date(2026, 12, 29).at(8, 0, 0, 0);

struct Original {
    runtime: Runtime,
    client: Client,
    requests: Vec<Request>,
    /// An output folder's copies of the journal.
    records: Vec<Vec<u8>>,
}

static ORIGINAL: LazyLock<Original> = LazyLock::new(|| {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let sandbox = Sandbox::builder().time(NOW).start().unwrap();
    let client = Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().build().unwrap();
    let samples =
        [include_str!("../../../cli/samples/start-group.xml"), include_str!("../../../cli/samples/return.xml")];
    let requests = samples.map(|xml| Request::from_xml(xml).unwrap()).to_vec();
    let (folder, journal) = (tempfile::tempdir().unwrap(), Journal::new(client.clone(), MemoryStore::default()));
    for request in &requests {
        let valid = request.clone().validate(&Policy::at(NOW)).unwrap();
        drop(runtime.block_on(journal.ship_with(&valid, &options().copy_to(folder.path()))).unwrap());
        sandbox.inject(Step::Submit, Fault::DropAfter);
    }
    let files = folder.path().join(COPIES).read_dir().unwrap().flatten();
    let mut records: Vec<Vec<u8>> = files.map(|file| std::fs::read(file.path()).unwrap()).collect();
    records.sort_by_key(Vec::len);
    Original { runtime, client, requests, records }
});

fn options() -> Options {
    Options::default().today(NOW.date())
}

libfuzzer_sys::fuzz_target!(|edits: Vec<(u8, u16, u8, &[u8])>| {
    let Original { runtime, client, requests, records } = &*ORIGINAL;
    let mut damaged = records.clone();
    for (record, position, removed, inserted) in edits {
        let value = &mut damaged[usize::from(record) % records.len()];
        let start = usize::from(position) % (value.len() + 1);
        value.splice(start..value.len().min(start + usize::from(removed)), inserted.iter().copied());
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join(COPIES)).unwrap();
    for (index, value) in damaged.iter().enumerate() {
        std::fs::write(folder.path().join(COPIES).join(format!("{index}.json")), value).unwrap();
    }
    runtime.block_on(async {
        let journal = Journal::new(client.clone(), MemoryStore::default());
        drop(journal.import(folder.path()).await);
        for request in requests {
            drop(journal.preview(request, &options()).await);
        }
        drop(journal.list().await);
        drop(journal.prune(date(2027, 6, 1), date(2027, 7, 1)).await);
    });
});
