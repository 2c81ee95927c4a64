//! Generates incoming orders, with the kinds of reference that real shops use.

use tnt_bindings::prelude::*;

use super::Tally;
use super::job::{Job, Order, Stage, Status, WRONG_TOWN};

const TEST_LOGIN: &str = "test-user";
const LIVE_LOGIN: &str = "live-user";
/// The customers share two postcodes.
const CUSTOMERS: usize = 5;
const CUSTOMERS_IF_CROWDED: usize = 2;
/// Leaves room to postpone a file, because TNT refuses a date that is far ahead.
const DAYS_AHEAD: i64 = 8;

pub(super) struct OrderBook {
    shop: usize,
    /// Few customers, many refusals and many open files, so that files often take a refused row from each other.
    pub is_crowded: bool,
    /// If false, every file counts from 1, so a file with one order always has the CONREF 1.
    has_unique_references: bool,
    customer_references: CustomerReferences,
    jobs: usize,
    orders: usize,
    random: fastrand::Rng,
}

#[derive(Clone, Copy)]
enum CustomerReferences {
    None,
    OfCustomer,
    OfOrder,
}

impl OrderBook {
    pub fn new(shop: usize, mut random: fastrand::Rng) -> Self {
        let styles = [CustomerReferences::None, CustomerReferences::OfCustomer, CustomerReferences::OfOrder];
        let customer_references = styles[random.usize(..5).saturating_sub(2)];
        let (is_crowded, has_unique_references) = (shop % 2 == 1, random.usize(..6) == 0);
        Self { shop, is_crowded, has_unique_references, customer_references, jobs: 0, orders: 0, random }
    }

    /// A job whose orders differ from all earlier ones. Without `may_take_days`, it has one stage that books.
    pub fn fresh(&mut self, template: &Details, today: Date, may_take_days: bool, tally: &mut Tally) -> Job {
        use Stage::{BookByFile, BookByNumber, ChangeTimes, CloseGroup, Everything, JoinGroup, Quote};
        let (what, stages): (&str, &[Stage]) = match self.random.usize(..if may_take_days { 12 } else { 8 }) {
            0..7 => ("files shipped at once", &[Everything]),
            7 => ("files with changed times", &[Everything, ChangeTimes]),
            8 => ("staged bookings", &[Quote, BookByFile]),
            9 => ("staged bookings", &[Quote, BookByNumber, BookByNumber]),
            _ => ("groups", &[JoinGroup, JoinGroup, CloseGroup, JoinGroup, CloseGroup]),
        };
        tally.count(what, 1);
        let at_first = self.random.usize(1..=3);
        let later = stages[1..].iter().filter(|&&stage| stage == JoinGroup).count();
        let mut orders: Vec<Order> = (1..=at_first + later).map(|position| self.order(position, template)).collect();
        orders[at_first..].iter_mut().for_each(|order| order.status = Status::Waiting);
        let is_plain = stages == [Everything];
        let username = if is_plain && self.random.usize(..6) == 0 { TEST_LOGIN } else { LIVE_LOGIN };
        let ship_date = days_after(today, self.random.i64(0..3));
        Job {
            stages: stages.to_vec(),
            is_standing: is_plain && self.random.bool(),
            ..self.job(username, ship_date, orders)
        }
    }

    /// The job that follows an ended job: the live run after a test run, or the repeat of a recurring order.
    pub fn next_job(&mut self, ended: &Job, today: Date, tally: &mut Tally) -> Option<Job> {
        let kept = ended.orders.iter().filter(|order| order.status != Status::GivenUp);
        let orders: Vec<Order> =
            kept.map(|order| Order { number: None, status: Status::InFile, ..order.clone() }).collect();
        let (what, days) = match ended.username {
            _ if orders.is_empty() => return None,
            TEST_LOGIN => ("rehearsals sent with the live login", 0),
            _ if ended.is_standing => ("standing orders repeated", if self.random.bool() { 1 } else { 7 }),
            _ => return None,
        };
        let ship_date = days_after(ended.ship_date.max(today), days);
        if ship_date > days_after(today, DAYS_AHEAD) {
            return None;
        }
        tally.count(what, 1);
        Some(Job { is_standing: self.random.bool(), ..self.job(LIVE_LOGIN, ship_date, orders) })
    }

    fn job(&mut self, username: &'static str, ship_date: Date, orders: Vec<Order>) -> Job {
        self.jobs += 1;
        Job {
            tag: format!("Shop {} file {}", self.shop, self.jobs),
            account: (200_000_000 + self.shop).to_string(),
            username,
            ship_date,
            first_ship_date: ship_date,
            orders,
            stages: vec![Stage::Everything],
            group: None,
            sends_conflicts: false,
            is_frozen: false,
            is_standing: false,
            log: Vec::new(),
        }
    }

    fn order(&mut self, position: usize, template: &Details) -> Order {
        self.orders += 1;
        let customer = self.random.usize(..if self.is_crowded { CUSTOMERS_IF_CROWDED } else { CUSTOMERS });
        let mut details = template.clone();
        let address = &mut details.receiver.address;
        address.company = format!("Customer {customer} of {}", self.shop);
        address.street1 = format!("Mustergasse {customer}");
        // Goods that cross a customs border would need an invoice at every stage.
        address.country = "BE".into();
        address.postcode = Some(format!("405{}", customer % 2));
        if self.random.usize(..if self.is_crowded { 3 } else { 6 }) == 0 {
            address.city = WRONG_TOWN.to_owned();
        }
        details.delivery_instructions = Some(format!("Delivery note {}", self.orders));
        details.customer_reference = match self.customer_references {
            CustomerReferences::None => None,
            CustomerReferences::OfCustomer => Some(format!("Customer {customer}")),
            CustomerReferences::OfOrder => Some(format!("PO-{}", self.orders)),
        };
        let reference = if self.has_unique_references { self.orders } else { position };
        Order { reference: reference.to_string(), details, number: None, status: Status::InFile }
    }
}

pub(super) fn days_after(date: Date, days: i64) -> Date {
    date.saturating_add(tnt_bindings::jiff::SignedDuration::from_hours(24 * days))
}
