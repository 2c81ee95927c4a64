//! Convenience constructors for a request and its parts.

use jiff::civil::Time;

use super::{
    Activity, Batch, Book, Consignment, ConsignmentNumber, Contact, Create, GroupCode, Login, Manifest, Payer, Print,
    Request, Selection, Ship, ShowGroupCode, Target, Window,
};
use crate::runtime::value::Secret;

impl Request {
    /// A request for the given activities.
    pub fn new(login: Login, batch: Batch, activity: Activity) -> Self {
        Self::builder().login(login).batch(batch).activity(activity).build()
    }

    /// Creates, rates, books, ships and prints the whole batch; see [`Activity::everything`].
    pub fn ship_everything(login: Login, batch: Batch) -> Self {
        let activity = Activity::everything(&batch);
        Self::new(login, batch, activity)
    }

    /// A copy with an empty password, to store or log. Set `login.password` again before sending it.
    pub fn without_password(&self) -> Self {
        let mut request = self.clone();
        request.login.password = Secret::default();
        request
    }
}

impl Login {
    /// A login with the default application ID and interface version.
    pub fn new(username: impl Into<String>, password: impl Into<Secret>) -> Self {
        Self::builder().username(username).password(password).build()
    }
}

impl Contact {
    /// A contact with no e-mail address.
    pub fn new(name: impl Into<String>, dial_code: impl Into<String>, telephone: impl Into<String>) -> Self {
        Self::builder().name(name).dial_code(dial_code).telephone(telephone).build()
    }
}

impl Window {
    /// A window with a start time and an end time.
    pub fn new(from: Time, to: Time) -> Self {
        Self::builder().from(from).to(to).build()
    }
}

impl Activity {
    /// Creates the batch's new consignments, and nothing more.
    pub fn create(batch: &Batch) -> Self {
        let new = select(batch, |consignment| consignment.details().is_some());
        Self::builder().maybe_create(new.map(|new| Create::builder().references(new.references).build())).build()
    }

    /// Creates and rates the batch, without ordering a collection. TNT does not rate a consignment if the receiver pays
    /// or if it has dangerous goods, so such consignments are only created.
    pub fn quote(batch: &Batch) -> Self {
        let is_rated = |consignment: &Consignment| {
            consignment.details().is_none_or(|details| details.payer == Payer::Sender && !details.has_dangerous_goods())
        };
        Self { rate: select(batch, is_rated), ..Self::create(batch) }
    }

    /// Does the same as [`quote`](Self::quote), then books, ships, and prints the papers.
    ///
    /// Each consignment gets a consignment note, and is on the manifest. It gets an invoice if its goods cross a customs
    /// border. It gets an address label unless it has dangerous goods, which need a routing label instead.
    pub fn everything(batch: &Batch) -> Self {
        let Some(all) = select(batch, |_| true) else { return Self::default() };
        let Self { book, ship, .. } = Self::book_and_ship(all.clone());
        // Nothing is known about a consignment that has only a number, so it gets every paper.
        let label = select(batch, |item| item.details().is_none_or(|details| !details.is_marked_dangerous()));
        let invoice =
            select(batch, |item| item.details().is_none_or(|details| details.customs_border(&batch.sender).is_some()));
        Self { book, ship, print: Some(Print { label, invoice, ..Print::all(all) }), ..Self::quote(batch) }
    }

    /// Books and ships a group, or consignments that were created earlier.
    pub fn book_and_ship(target: impl Into<Target>) -> Self {
        let target = target.into();
        Self::builder()
            .book(Book::builder().target(target.clone()).show_booking_reference(true).build())
            .ship(Ship::builder().target(target).build())
            .build()
    }

    /// Also produces these documents.
    #[must_use]
    pub fn and_print(self, print: Print) -> Self {
        Self { print: Some(print), ..self }
    }

    /// Also starts a group, whose code comes back in the result.
    #[must_use]
    pub fn and_start_group(self) -> Self {
        Self { show_group_code: Some(ShowGroupCode::default()), ..self }
    }

    /// Every list of consignments outside CREATE.
    pub(super) fn selections(&self) -> impl Iterator<Item = &Selection> {
        let printed = self
            .print
            .iter()
            .flat_map(|print| [&print.required, &print.consignment_note, &print.label, &print.invoice]);
        printed.chain([&self.rate]).flatten().chain(self.targets().filter_map(Target::selection))
    }

    /// The groups that the activities name.
    pub(super) fn groups(&self) -> impl Iterator<Item = &GroupCode> {
        self.targets().filter_map(|target| if let Target::Group(code) = target { Some(code) } else { None })
    }

    pub(super) fn targets(&self) -> impl Iterator<Item = &Target> {
        let manifest = self.print.as_ref().and_then(|print| print.manifest.as_ref());
        let targets = [
            self.book.as_ref().map(|book| &book.target),
            self.ship.as_ref().map(|ship| &ship.target),
            manifest.map(|manifest| &manifest.target),
        ];
        targets.into_iter().flatten()
    }
}

fn select(batch: &Batch, is_wanted: impl Fn(&Consignment) -> bool) -> Option<Selection> {
    let selection =
        Selection::by_reference(batch.consignments.iter().filter(|item| is_wanted(item)).map(|item| &item.reference));
    (!selection.is_empty()).then_some(selection)
}

impl Print {
    /// The label, consignment note, detail manifest and invoice of each consignment.
    pub fn all(selection: Selection) -> Self {
        let each = || Some(selection.clone());
        Self { consignment_note: each(), label: each(), invoice: each(), ..Self::manifest(selection.clone()) }
    }

    /// A summary manifest for a group, or a detail manifest for some consignments.
    pub fn manifest(target: impl Into<Target>) -> Self {
        Self::builder().manifest(Manifest::builder().target(target).build()).build()
    }
}

impl Selection {
    /// Selects consignments in this request's batch.
    pub fn by_reference(references: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { references: references.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Selects consignments that were created earlier.
    pub fn by_number(numbers: impl IntoIterator<Item = impl Into<ConsignmentNumber>>) -> Self {
        Self { numbers: numbers.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Whether the selection has no consignment.
    pub fn is_empty(&self) -> bool {
        self.references.is_empty() && self.numbers.is_empty()
    }
}

impl Target {
    /// The selected consignments, or `None` if the target is a group.
    pub fn selection(&self) -> Option<&Selection> {
        match self {
            Self::Consignments(selection) => Some(selection),
            _ => None,
        }
    }
}
