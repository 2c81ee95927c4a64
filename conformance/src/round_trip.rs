//! Checks that writing a value and reading it back gives the same value, for every generated type and every mapping.

use std::cell::RefCell;
use std::fmt::Debug;
use std::num::NonZero;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use anyhow::{Result, anyhow, ensure};
use proptest::strategy::{BoxedStrategy, Strategy};
use proptest::test_runner::TestCaseError;
use tnt_bindings::__private::{Record, Shape, TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::Element;
use tnt_bindings::services::Api;
use tnt_bindings::strategy::any_value;

use crate::Run;
use crate::coverage::Coverage;

/// Changes written XML before it is read back, to show that the suite notices.
pub type Sabotage = fn(String) -> String;

/// The statistics of a successful run.
#[derive(Debug, Default)]
pub struct Report {
    /// The number of types tested.
    pub types: usize,
    /// The parts of the schema that the complete messages covered.
    pub coverage: Coverage,
}

/// Round-trips every type of every service, and fails unless the messages covered the whole schema.
pub fn check(run: Run, sabotage: Option<Sabotage>) -> Result<Report> {
    let next = AtomicUsize::new(0);
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    let mut outcomes: Vec<Outcome> = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(|| check_from(&next, run, sabotage))).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic))).collect()
    });
    // The same seed must report the same failure, whichever thread found one first.
    outcomes.sort_by_key(|(position, _)| *position);
    let mut report = Report { types: outcomes.len(), coverage: Coverage::default() };
    for (_, coverage) in outcomes {
        report.coverage.merge(coverage?);
    }
    let gaps = report.coverage.gaps();
    ensure!(gaps.is_empty(), "{} cases did not cover the schema; never seen:\n  {}", run.cases, gaps.join("\n  "));
    Ok(report)
}

/// A type's position among all types, and the result of checking it.
type Outcome = (usize, Result<Coverage>);

/// Checks the types whose positions it takes from `next`. After a failure, no thread starts another type.
fn check_from(next: &AtomicUsize, run: Run, sabotage: Option<Sabotage>) -> Vec<Outcome> {
    // Each thread builds its own list, because strategies cannot be sent between threads.
    let mut subjects = Subjects(Vec::new());
    for api in Api::ALL {
        api.visit_types(&mut subjects);
    }
    let mut outcomes = Vec::new();
    loop {
        let position = next.fetch_add(1, Ordering::Relaxed);
        let Some(subject) = subjects.0.get(position) else { return outcomes };
        let coverage = subject.check(run, sabotage);
        if coverage.is_err() {
            next.store(subjects.0.len(), Ordering::Relaxed);
        }
        outcomes.push((position, coverage));
    }
}

/// A generated type, boxed so that proptest's runner is compiled once and not for each type.
struct Subject {
    name: &'static str,
    shape: &'static Shape,
    values: BoxedStrategy<Box<dyn Value>>,
}

impl Subject {
    fn check(&self, run: Run, sabotage: Option<Sabotage>) -> Result<Coverage> {
        let mut coverage = Coverage::default();
        let is_message = self.shape.message.is_some();
        if is_message {
            coverage.expect(self.shape);
        }
        let coverage = RefCell::new(coverage);
        let outcome = run.runner().run(&self.values, |value| {
            value.round_trip(sabotage).map_err(|error| TestCaseError::fail(format!("{error:#}")))?;
            if is_message {
                coverage.borrow_mut().record(&*value);
            }
            Ok(())
        });
        outcome.map_err(|error| anyhow!("{} (seed {}): {error}", self.name, run.seed))?;
        Ok(coverage.into_inner())
    }
}

struct Subjects(Vec<Subject>);

impl TypeVisitor for Subjects {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        let values = any_value::<T>().prop_map(|value| -> Box<dyn Value> { Box::new(value) }).boxed();
        self.0.push(Subject { name: std::any::type_name::<T>(), shape: T::type_shape(), values });
    }
}

trait Value: Record + Debug {
    fn round_trip(&self, sabotage: Option<Sabotage>) -> Result<()>;
}

impl<T: Element + Debug + PartialEq + WithSerde + WithYaserde> Value for T {
    fn round_trip(&self, sabotage: Option<Sabotage>) -> Result<()> {
        let xml = self.to_xml()?;
        let read = T::from_xml_strict(sabotage.map_or_else(|| xml.clone(), |sabotage| sabotage(xml.clone())))?;
        ensure!(read == *self, "quick-xml read another value from {xml}");
        ensure!(read.to_xml()? == xml, "writing is not stable for {xml}");
        ensure!(T::from_xml_strict(self.to_xml_pretty()?)? == *self, "indenting changed the value of {xml}");

        let by_yaserde = yaserde::ser::to_string(self)?;
        let read: T = yaserde::de::from_str(&by_yaserde)?;
        ensure!(read == *self, "yaserde read another value from {by_yaserde}");
        ensure!(yaserde::ser::to_string(&read)? == by_yaserde, "yaserde's writing is not stable for {by_yaserde}");
        ensure!(T::from_xml_strict(&by_yaserde)? == *self, "quick-xml disagrees with yaserde on {by_yaserde}");
        ensure!(yaserde::de::from_str::<T>(&xml)? == *self, "yaserde disagrees with quick-xml on {xml}");

        let json = self.to_json()?;
        let read = T::from_json(&json)?;
        ensure!(read == *self && read.to_json()? == json, "JSON changed the value of {json}");
        ensure!(
            serde_json::from_value::<T>(serde_json::to_value(self)?)? == *self,
            "serde changed the value of {json}"
        );
        Ok(())
    }
}
