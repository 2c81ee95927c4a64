use tnt_bindings::{Decimal, Element, Validate};

#[derive(Element, Validate)]
#[validate(requires("VALUE", "CURRNECY", code = 342))]
#[validate(max_length(3))]
#[validate(call("not a function"))]
struct Goods {
    #[xml(name = "VALUE")]
    value: Option<Decimal>,
    #[xml(name = "CURRENCY")]
    currency: Option<String>,
}

fn main() {}
