//! Which submissions each guarded thing was part of, and which dates it guards.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io;

use serde::{Deserialize, Serialize};

use super::item::{Item, Receiver};
use super::store::{Store, StoreError, encode, new_id, read_record, write_patiently};

/// One shipment of an item. Its weekly repeat is another history in the same slot.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct History {
    id: String,
    receiver: Option<Receiver>,
    /// In ISO 8601, which sorts as text.
    pub dates: BTreeSet<String>,
    pub has_relative_date: bool,
    pub steps: Vec<Step>,
    /// Whether all that was last asked for it is done.
    pub is_finished: bool,
    /// Whether the caller has accepted it as it stands.
    pub is_accepted: bool,
    /// The run that it was last part of, until every member of that is finished.
    pub run: Option<String>,
    /// The records that lead here from a consignment number.
    pub links: BTreeSet<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Step {
    pub submission: String,
    /// The item's CONREF in that submission.
    pub reference: Option<String>,
    /// Whether the caller has vouched that what it left in doubt did not happen.
    pub is_written_off: bool,
}

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Place {
    pub slot: String,
    history: String,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Slot {
    histories: Vec<History>,
}

#[derive(Serialize, Deserialize)]
struct Run {
    members: Vec<Place>,
}

/// The ship date of a call, and the earliest that counts as the same if it is relative.
pub(super) struct ShipDate {
    pub date: String,
    pub relative_since: Option<String>,
}

/// The slots that a call has locked.
pub(super) struct Ledger {
    slots: BTreeMap<String, Slot>,
    as_stored: BTreeMap<String, Slot>,
}

impl History {
    /// Whether it guards every date.
    pub(super) fn is_open(&self) -> bool {
        !self.is_finished || self.run.is_some()
    }

    fn guards_other_than_its_dates(&self, ship_date: &ShipDate) -> bool {
        let is_recent = |since: &String| self.has_relative_date && self.dates.last().is_some_and(|last| last >= since);
        self.is_open() || ship_date.relative_since.as_ref().is_some_and(is_recent)
    }
}

impl Ledger {
    pub(super) async fn load(store: &impl Store, names: &[String]) -> Result<Self, StoreError> {
        let mut slots = BTreeMap::new();
        for name in names {
            slots.insert(name.clone(), read_record::<Slot>(store, name).await?.unwrap_or_default());
        }
        let mut ledger = Self { as_stored: slots.clone(), slots };
        ledger.close_finished_runs(store).await?;
        Ok(ledger)
    }

    /// A run may have been finished by calls that held only some of its members.
    async fn close_finished_runs(&mut self, store: &impl Store) -> Result<(), StoreError> {
        let mut dates_by_run: HashMap<String, Option<BTreeSet<String>>> = HashMap::new();
        let histories: Vec<&mut History> = self.slots.values_mut().flat_map(|slot| &mut slot.histories).collect();
        for history in histories {
            let Some(run) = history.run.clone() else { continue };
            if !dates_by_run.contains_key(&run) {
                dates_by_run.insert(run.clone(), dates_if_finished(store, &run).await?);
            }
            if let Some(dates) = &dates_by_run[&run] {
                history.dates.extend(dates.iter().cloned());
                history.run = None;
            }
        }
        Ok(())
    }

    /// The history that guards this item on this date, or else a new one.
    pub(super) fn place_of(&mut self, item: &Item, ship_date: &ShipDate) -> Place {
        let slot = self.slots.entry(item.slot.clone()).or_default();
        let is_same_receiver = |history: &&History| match (&item.receiver, &history.receiver) {
            (Some(ours), Some(theirs)) => ours.may_be(theirs),
            _ => true,
        };
        let mut candidates = slot.histories.iter().rev().filter(is_same_receiver);
        let on_date = candidates.clone().find(|history| history.dates.contains(&ship_date.date));
        let found = on_date.or_else(|| candidates.find(|history| history.guards_other_than_its_dates(ship_date)));
        let id = match found {
            Some(history) => history.id.clone(),
            None => {
                let history = History { id: new_id(), receiver: item.receiver.clone(), ..History::default() };
                slot.histories.push_mut(history).id.clone()
            }
        };
        Place { slot: item.slot.clone(), history: id }
    }

    pub(super) fn guards(&self, place: &Place, ship_date: &ShipDate) -> bool {
        let history = self.slots.get(&place.slot).and_then(|slot| slot.find(place));
        history.is_some_and(|history| {
            history.dates.contains(&ship_date.date) || history.guards_other_than_its_dates(ship_date)
        })
    }

    pub(super) fn history(&self, place: &Place) -> &History {
        self.slots[&place.slot].find(place).expect("a call's places are in its ledger")
    }

    pub(super) fn history_mut(&mut self, place: &Place) -> &mut History {
        let histories = self.slots.get_mut(&place.slot).into_iter().flat_map(|slot| &mut slot.histories);
        histories.into_iter().find(|history| history.id == place.history).expect("a call's places are in its ledger")
    }

    /// Forgets a history's past when TNT has none of it, so that it guards no date that was never shipped.
    pub(super) fn start_afresh(&mut self, place: &Place, item: &Item) {
        let history = self.history_mut(place);
        history.dates.clear();
        history.receiver.clone_from(&item.receiver);
    }

    /// Writes the slots that changed, with further tries if `is_patient`.
    pub(super) async fn save(&mut self, store: &impl Store, is_patient: bool) -> io::Result<()> {
        for (name, slot) in &self.slots {
            let mut slot = slot.clone();
            slot.histories.retain(|history| !history.steps.is_empty());
            if self.as_stored.get(name) == Some(&slot) {
                continue;
            }
            let bytes = encode(&slot)?;
            if is_patient { write_patiently(store, name, &bytes).await } else { store.write(name, &bytes).await }?;
            self.as_stored.insert(name.clone(), slot);
        }
        Ok(())
    }
}

impl Slot {
    fn find(&self, place: &Place) -> Option<&History> {
        self.histories.iter().find(|history| history.id == place.history)
    }
}

/// Records that these histories stand or fall together, and returns the record's name.
pub(super) async fn start_run(store: &impl Store, members: Vec<Place>) -> io::Result<String> {
    let name = format!("run-{}", new_id());
    store.write(&name, &encode(&Run { members })?).await?;
    Ok(name)
}

/// The dates of a run's members, if all of them are finished.
async fn dates_if_finished(store: &impl Store, name: &str) -> Result<Option<BTreeSet<String>>, StoreError> {
    let run: Run = read_record(store, name).await?.ok_or_else(|| StoreError::Damaged(name.to_owned()))?;
    let mut dates = BTreeSet::new();
    for member in &run.members {
        let slot: Slot = read_record(store, &member.slot).await?.unwrap_or_default();
        match slot.find(member) {
            Some(history) if history.is_finished => dates.extend(history.dates.iter().cloned()),
            _ => return Ok(None),
        }
    }
    Ok(Some(dates))
}
