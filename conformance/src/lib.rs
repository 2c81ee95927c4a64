//! The conformance suite: property tests for every generated type, and comparisons with independent tools.
//!
//! `cargo test` runs it briefly, and `cargo xtask conformance` at length.

pub mod agreement;
pub mod client;
pub mod corpus;
pub mod coverage;
pub mod exchange;
pub mod lexical;
mod mutation;
pub mod oracle;
pub mod round_trip;
pub mod soak;
pub mod stores;
pub mod timing;
pub mod workload;
mod xmllint;

/// Compiles and runs the Rust example in the README.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// Compiles and runs the code in `docs/backend.md`.
#[cfg(doctest)]
#[doc = include_str!("../../docs/backend.md")]
struct BackendGuide;

use proptest::test_runner::{Config, RngSeed, TestRunner};

/// How long a property runs, and from which seed.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    /// The number of cases for each property.
    pub cases: u32,
    /// The same seed gives the same cases.
    pub seed: u64,
}

impl Run {
    fn runner(self) -> TestRunner {
        self.runner_shrinking(2000)
    }

    fn runner_shrinking(self, max_shrink_iters: u32) -> TestRunner {
        TestRunner::new(Config {
            cases: self.cases,
            rng_seed: RngSeed::Fixed(self.seed),
            failure_persistence: None,
            max_shrink_iters,
            ..Config::default()
        })
    }
}
