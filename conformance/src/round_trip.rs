//! Value → text → value is the identity, for every generated type and every mapping.

use std::cell::RefCell;
use std::fmt::Debug;

use anyhow::{Result, anyhow, ensure};
use proptest::test_runner::TestCaseError;
use tnt_bindings::__private::{TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::Element;
use tnt_bindings::services::Api;
use tnt_bindings::strategy::any_value;

use crate::Run;
use crate::coverage::Coverage;

/// Changes written XML before it is read back, to show that the suite notices.
pub type Sabotage = fn(String) -> String;

/// What a passing run saw.
#[derive(Debug, Default)]
pub struct Report {
    /// The number of types tested.
    pub types: usize,
    /// What the whole messages exercised.
    pub coverage: Coverage,
}

/// Round-trips every type of every service, and fails unless the messages covered the whole schema.
pub fn check(run: Run, sabotage: Option<Sabotage>) -> Result<Report> {
    let mut suite = Suite { run, sabotage, outcome: Ok(Report::default()) };
    for api in Api::ALL {
        api.visit_types(&mut suite);
    }
    let report = suite.outcome?;
    let gaps = report.coverage.gaps();
    ensure!(gaps.is_empty(), "{} cases did not cover the schema; never seen:\n  {}", run.cases, gaps.join("\n  "));
    Ok(report)
}

struct Suite {
    run: Run,
    sabotage: Option<Sabotage>,
    outcome: Result<Report>,
}

impl TypeVisitor for Suite {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        let Ok(report) = &mut self.outcome else { return };
        let is_message = T::type_shape().message.is_some();
        report.types += 1;
        if is_message {
            report.coverage.expect(T::type_shape());
        }
        let coverage = RefCell::new(&mut report.coverage);
        let outcome = self.run.runner().run(&any_value::<T>(), |value| {
            round_trip(&value, self.sabotage).map_err(|error| TestCaseError::fail(format!("{error:#}")))?;
            if is_message {
                coverage.borrow_mut().record(&value);
            }
            Ok(())
        });
        if let Err(error) = outcome {
            self.outcome = Err(anyhow!("{} (seed {}): {error}", std::any::type_name::<T>(), self.run.seed));
        }
    }
}

fn round_trip<T: Element + PartialEq + WithSerde + WithYaserde>(value: &T, sabotage: Option<Sabotage>) -> Result<()> {
    let xml = value.to_xml()?;
    let read = T::from_xml_strict(sabotage.map_or_else(|| xml.clone(), |sabotage| sabotage(xml.clone())))?;
    ensure!(read == *value, "quick-xml read another value from {xml}");
    ensure!(read.to_xml()? == xml, "writing is not stable for {xml}");
    ensure!(T::from_xml_strict(value.to_xml_pretty()?)? == *value, "indenting changed the value of {xml}");

    let by_yaserde = yaserde::ser::to_string(value)?;
    let read: T = yaserde::de::from_str(&by_yaserde)?;
    ensure!(read == *value, "yaserde read another value from {by_yaserde}");
    ensure!(yaserde::ser::to_string(&read)? == by_yaserde, "yaserde's writing is not stable for {by_yaserde}");
    ensure!(T::from_xml_strict(&by_yaserde)? == *value, "quick-xml disagrees with yaserde on {by_yaserde}");
    ensure!(yaserde::de::from_str::<T>(&xml)? == *value, "yaserde disagrees with quick-xml on {xml}");

    let json = value.to_json()?;
    let read = T::from_json(&json)?;
    ensure!(read == *value && read.to_json()? == json, "JSON changed the value of {json}");
    ensure!(serde_json::from_value::<T>(serde_json::to_value(value)?)? == *value, "serde changed the value of {json}");
    Ok(())
}
