//! A journal with damaged records: reading it must not panic or hang. The input is a list of edits to a real one.

#![no_main]

use std::sync::{Arc, LazyLock};

use tnt_bindings::prelude::*;
use tnt_sandbox::{Fault, Sandbox, Step};
use tnt_transport::Client;
use tnt_transport::journal::{Journal, MemoryStore, Options, Store};
use tokio::runtime::Runtime;

const NOW: DateTime = date(2026, 12, 29).at(8, 0, 0, 0);

struct Original {
    runtime: Runtime,
    client: Client,
    requests: Vec<Request>,
    /// Each record's name and value. TNT's replies are left to the other targets.
    records: Vec<(String, Vec<u8>)>,
    replies: Vec<(String, Vec<u8>)>,
}

static ORIGINAL: LazyLock<Original> = LazyLock::new(|| {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let sandbox = Sandbox::builder().time(NOW).start().unwrap();
    let client = Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().build().unwrap();
    let samples =
        [include_str!("../../../cli/samples/start-group.xml"), include_str!("../../../cli/samples/return.xml")];
    let requests = samples.map(|xml| Request::from_xml(xml).unwrap()).to_vec();
    let (records, replies) = runtime.block_on(async {
        let store = Arc::new(MemoryStore::default());
        for request in &requests {
            let valid = request.clone().validate(&Policy::at(NOW)).unwrap();
            drop(Journal::new(client.clone(), store.clone()).ship_with(&valid, &options()).await.unwrap());
            sandbox.inject(Step::Submit, Fault::DropAfter);
        }
        let mut stored = Vec::new();
        for name in store.list("").await.unwrap() {
            stored.push((name.clone(), store.read(&name).await.unwrap().unwrap()));
        }
        // The names hold random IDs, so they would give another order in each run.
        stored.sort_by_key(|(name, value)| (name.split('-').next().map(str::to_owned), value.len()));
        stored.into_iter().partition(|(_, value)| value.starts_with(b"{"))
    });
    Original { runtime, client, requests, records, replies }
});

fn options() -> Options {
    Options::default().today(NOW.date())
}

libfuzzer_sys::fuzz_target!(|edits: Vec<(u8, u16, u8, &[u8])>| {
    let Original { runtime, client, requests, records, replies } = &*ORIGINAL;
    let mut damaged = records.clone();
    for (record, position, removed, inserted) in edits {
        let value = &mut damaged[usize::from(record) % records.len()].1;
        let start = usize::from(position) % (value.len() + 1);
        value.splice(start..value.len().min(start + usize::from(removed)), inserted.iter().copied());
    }
    runtime.block_on(async {
        let store = MemoryStore::default();
        for (name, value) in damaged.iter().chain(replies).filter(|(_, value)| !value.is_empty()) {
            store.write(name, value).await.unwrap();
        }
        let journal = Journal::new(client.clone(), store);
        for request in requests {
            drop(journal.preview(request, &options()).await);
        }
        drop(journal.list().await);
        drop(journal.prune(date(2027, 6, 1), date(2027, 6, 1)).await);
    });
});
