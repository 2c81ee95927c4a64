use tnt_bindings::{Element, Value};

#[derive(Element)]
struct Unplaced {
    weight: u32,
}

#[derive(Element)]
struct UnknownOption {
    #[xml(name = "A", optional)]
    a: u32,
}

#[derive(Element)]
struct UnknownRuleOption {
    #[xml(name = "A")]
    #[validate(positive(number = 415))]
    a: u32,
}

#[derive(Element)]
enum NotAChoice {
    Empty,
}

#[derive(Value)]
enum Unnamed {
    Goods,
}

fn main() {}
