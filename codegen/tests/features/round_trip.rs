//! Round-trips each type of a generated module. `cargo xtask try-schemas` uses this file too.

use std::fmt::Debug;

use proptest::test_runner::{Config, RngSeed, TestRunner};
use tnt_bindings::__private::{TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::Element;
use tnt_bindings::strategy::any_value;

pub struct RoundTrip;

impl TypeVisitor for RoundTrip {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
        let outcome = TestRunner::new(config).run(&any_value::<T>(), |value| {
            proptest::prop_assert_eq!(&T::from_xml_strict(value.to_xml()?)?, &value);
            proptest::prop_assert_eq!(&T::from_json(value.to_json()?)?, &value);
            proptest::prop_assert_eq!(&yaserde::de::from_str::<T>(&yaserde::ser::to_string(&value)?)?, &value);
            Ok(())
        });
        outcome.unwrap_or_else(|error| panic!("{}: {error}", std::any::type_name::<T>()));
    }
}
