//! Each service's tables keep it apart from the others.

use std::collections::BTreeSet;
use std::fmt::Debug;

use tnt_bindings::__private::{TypeVisitor, WithSerde, WithYaserde};
use tnt_bindings::Element;
use tnt_bindings::services::Api;

/// The JSON tag of each message, and whether that message is a reply.
#[derive(Default)]
struct Messages(Vec<(&'static str, bool)>);

impl TypeVisitor for Messages {
    fn visit<T: Element + Debug + PartialEq + WithSerde + WithYaserde>(&mut self) {
        let shape = T::type_shape();
        self.0.extend(shape.message.map(|tag| (tag, shape.is_reply)));
    }
}

#[test]
fn each_code_belongs_to_its_own_service() {
    for &api in Api::ALL {
        for explanation in api.code_tables().iter().flat_map(|(_, table)| *table) {
            let name = api.name();
            assert_eq!(explanation.code.api(), api, "schemas/{name}/error-codes.toml needs service = {name:?}");
        }
    }
}

#[test]
fn each_message_has_its_own_json_tag_and_each_service_a_reply() {
    let mut tags = BTreeSet::new();
    for &api in Api::ALL {
        let mut messages = Messages::default();
        api.visit_types(&mut messages);
        assert!(messages.0.iter().any(|&(_, is_reply)| is_reply), "no message of {api:?} has reply = true");
        for (tag, _) in messages.0 {
            assert!(tags.insert(tag), "{api:?} uses the JSON tag {tag:?}, which another message has");
        }
    }
}
