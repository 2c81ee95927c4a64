//! A short run of the simulated shops.

use tnt_conformance::soak::{self, Memory, Promise, Through};
use tnt_conformance::stores::Location;
use tnt_transport::journal::MemoryStore;

fn through(memory: Memory) -> Through {
    Through::Library(Location::Memory(MemoryStore::default()), memory)
}

#[test]
fn the_promises_hold() {
    let tally = soak::run(250, 7, &through(Memory::Kept)).unwrap();
    assert!(tally.broken.is_empty(), "{tally}");
    for what in [
        "rows corrected",
        "calls that were raced",
        "conflicts sent as new",
        "groups",
        "files renumbered",
        "random CONREFs",
        "dates moved blindly",
    ] {
        assert!(tally.events[what] > 0, "{tally}");
    }
}

#[test]
fn it_fails_without_the_journal() {
    let tally = soak::run(60, 7, &through(Memory::Lost)).unwrap();
    assert!(tally.broken.contains_key(&Promise::NeverTwice), "{tally}");
}
