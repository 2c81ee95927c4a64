//! The shop's own list: the orders of one file, and the requests that it sends for them.

use tnt_bindings::prelude::*;

/// The sandbox refuses this town, and offline validation cannot know that.
pub(super) const WRONG_TOWN: &str = "Nowhere";

#[derive(Debug, Clone)]
pub(super) struct Job {
    /// Identifies the job's consignments in the sandbox. It is sent in the collection instructions.
    pub tag: String,
    pub account: String,
    pub username: &'static str,
    pub ship_date: Date,
    pub first_ship_date: Date,
    pub orders: Vec<Order>,
    /// The remaining stages, the current stage first.
    pub stages: Vec<Stage>,
    pub group: Option<GroupCode>,
    pub sends_conflicts: bool,
    /// Whether the next call must have the CONREFs that the last answer was about.
    pub is_frozen: bool,
    /// Whether the shop ships the same orders again afterwards.
    pub is_standing: bool,
    /// The calls and their answers, for the report of a broken promise.
    pub log: Vec<String>,
}

/// An order that the shop intends TNT to have.
#[derive(Debug, Clone)]
pub(super) struct Order {
    pub reference: String,
    pub details: Details,
    /// The number that the journal gave when it reported the order as done.
    pub number: Option<ConsignmentNumber>,
    pub status: Status,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Status {
    /// It joins the group in a later stage.
    Waiting,
    InFile,
    /// The order is done for the current stage, and has been removed from the file.
    Out,
    GivenUp,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Everything,
    /// The same file after its success, with other collection times.
    ChangeTimes,
    Quote,
    BookByFile,
    BookByNumber,
    /// Starts the group, if there is none yet.
    JoinGroup,
    CloseGroup,
}

impl Job {
    pub fn stage(&self) -> Option<Stage> {
        self.stages.first().copied()
    }

    pub fn in_file(&self) -> impl Iterator<Item = &Order> {
        self.orders.iter().filter(|order| order.status == Status::InFile)
    }

    pub fn request(&self, template: &Request) -> Request {
        let mut batch = self.batch(template);
        let new = |order: &Order| Consignment::new(&order.reference, order.details.clone());
        batch.consignments = self.in_file().map(new).collect();
        let labels =
            Print::builder().label(Selection::by_reference(self.in_file().map(|order| &order.reference))).build();
        let activity = match (self.stage(), &self.group) {
            (Some(Stage::Quote), _) => Activity::quote(&batch),
            (Some(Stage::BookByNumber), _) => {
                batch.consignments.clear();
                Activity::book_and_ship(Selection::by_number(self.in_file().filter_map(|order| order.number.clone())))
            }
            (Some(Stage::JoinGroup), None) => Activity::create(&batch).and_print(labels).and_start_group(),
            (Some(Stage::JoinGroup), Some(code)) => {
                batch.group_code = Some(code.clone());
                Activity::create(&batch).and_print(labels)
            }
            (Some(Stage::CloseGroup), Some(code)) => {
                (batch.consignments, batch.group_code) = (Vec::new(), Some(code.clone()));
                Activity::book_and_ship(code.clone()).and_print(Print::manifest(code.clone()))
            }
            _ => Activity::everything(&batch).and_print(labels),
        };
        Request::new(self.login(), batch, activity)
    }

    fn login(&self) -> Login {
        Login::new(self.username, "sandbox-secret")
    }

    /// The sender and the booking, with no consignments.
    fn batch(&self, template: &Request) -> Batch {
        let mut sender = template.batch.sender.clone();
        sender.account = Some(self.account.clone());
        sender.collection.ship_date = self.ship_date;
        sender.collection.instructions = Some(self.tag.clone());
        if self.stage() == Some(Stage::ChangeTimes) {
            sender.collection.preferred = Window::new(time(10, 0, 0, 0), time(12, 0, 0, 0));
        }
        Batch::builder().sender(sender).build()
    }

    /// Goes on to the next stage that has anything to do.
    pub fn advance(&mut self) {
        self.stages.remove(0);
        self.sends_conflicts = false;
        let is_joining = self.stage() == Some(Stage::JoinGroup);
        for order in self.orders.iter_mut().filter(|order| matches!(order.status, Status::InFile | Status::Out)) {
            order.status = if is_joining { Status::Out } else { Status::InFile };
        }
        if let Some(next) = self.orders.iter_mut().find(|order| is_joining && order.status == Status::Waiting) {
            next.status = Status::InFile;
        }
        // A file has one ship date, so it cannot describe orders that were created with different dates.
        if self.ship_date != self.first_ship_date {
            self.stages.retain(|&stage| stage != Stage::ChangeTimes);
            self.book_by_number();
        }
        if self.stage().is_some() && self.in_file().next().is_none() {
            self.advance();
        }
    }

    pub fn move_to(&mut self, date: Date) {
        (self.ship_date, self.sends_conflicts) = (date, false);
        self.book_by_number();
    }

    /// The group was closed on an earlier day. Its members are booked by number, and a newcomer ships by itself.
    pub fn leave_group(&mut self) {
        if self.stage() == Some(Stage::JoinGroup) {
            (self.stages, self.group) = (vec![Stage::Everything], None);
        } else {
            self.stages[0] = Stage::BookByNumber;
        }
    }

    fn book_by_number(&mut self) {
        for stage in self.stages.iter_mut().filter(|stage| **stage == Stage::BookByFile) {
            *stage = Stage::BookByNumber;
        }
    }
}

impl Stage {
    pub fn books(self) -> bool {
        !matches!(self, Self::Quote | Self::JoinGroup)
    }
}
