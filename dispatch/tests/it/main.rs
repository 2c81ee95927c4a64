//! Dispatch against the sandbox, whose list of consignments is the oracle.

mod files;
mod property;
mod repeats;

use tempfile::TempDir;
use tnt_bindings::jiff::civil::date;
use tnt_bindings::prelude::*;
use tnt_dispatch::{Dispatched, Length, Order, Parcel, Party, Settings, Status, Weight, dispatch_blocking};
use tnt_sandbox::{Sandbox, Step};
use tnt_transport::Client;
use tnt_transport::blocking::Journal;
use tnt_transport::journal::MemoryStore;

const NOW: DateTime = date(2026, 12, 29).at(8, 0, 0, 0);

struct Shop {
    sandbox: Sandbox,
    journal: Journal<MemoryStore>,
    settings: Settings,
    folder: TempDir,
}

impl Shop {
    fn new() -> Self {
        let (sandbox, folder) = (Sandbox::builder().time(NOW).start().unwrap(), tempfile::tempdir().unwrap());
        let client = Client::builder(sandbox.url()).add_roots(sandbox.ca_pem()).no_proxy().retries(0);
        let journal = Journal::new(client.build_blocking().unwrap(), MemoryStore::default());
        let sender = Party::builder().company("Example BV").street("Voorbeeldkade 12").city("Rotterdam");
        let sender = sender.postcode("3011 AB").country("NL").phone("010 5550123").vat("NL000099998B57").build();
        let settings = Settings::builder().login(Login::new("user", "secret")).sender(sender).account("200300400");
        Self { sandbox, journal, settings: settings.now(NOW).folder(folder.path()).build(), folder }
    }

    fn dispatch(&self, orders: &[Order]) -> Dispatched {
        dispatch_blocking(&self.journal, &self.settings, orders).unwrap()
    }

    #[track_caller]
    fn succeed(&self, orders: &[Order]) -> Dispatched {
        let done = self.dispatch(orders);
        assert!(done.is_success(), "{done:#?}");
        done
    }

    /// The references of the consignments that will be collected, once for each time that one was shipped.
    fn shipped(&self) -> Vec<String> {
        let mut references = Vec::new();
        for stored in self.sandbox.consignments() {
            assert!(stored.times_booked <= 1, "{} was booked twice", stored.number);
            let reference = stored.details.customer_reference.unwrap();
            references.extend(std::iter::repeat_n(reference, stored.times_shipped as usize));
        }
        references.sort();
        references
    }

    fn submits(&self) -> Vec<Request> {
        let calls = self.sandbox.received().into_iter().filter(|call| call.step == Step::Submit);
        calls.map(|call| Request::from_xml(&call.payload).unwrap()).collect()
    }

    fn collections(&self) -> usize {
        self.submits().iter().filter(|request| request.activity.book.is_some()).count()
    }

    fn pages(&self, name: &str) -> Vec<String> {
        pdf_extract::extract_text_by_pages(self.folder.path().join(name)).unwrap()
    }
}

fn order(id: &str) -> Order {
    let customer = Party::builder().company(format!("Kunde {id}")).street("Musterufer 21").city("Hamburg");
    let customer = customer.postcode("20457").country("DE").phone("+49 40 5550142").build();
    let parcel = Parcel::builder().weight(Weight::kg(4)).size([40, 30, 20].map(Length::cm)).build();
    Order::builder(id).customer(customer).parcels([parcel]).service("15N").build()
}

fn statuses(done: &Dispatched) -> Vec<Status> {
    done.outcomes.iter().map(|outcome| outcome.status).collect()
}
