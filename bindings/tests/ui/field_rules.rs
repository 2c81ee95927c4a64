use tnt_bindings::{Element, Validate};

#[derive(Element, Validate)]
struct Parcel {
    #[xml(name = "A")]
    #[validate(max_lenght(30))]
    misspelt: String,
    #[xml(name = "B")]
    #[validate(max_length("30"))]
    quoted: String,
    #[xml(name = "C")]
    #[validate(max_length(code = 618))]
    no_limit: String,
    #[xml(name = "D")]
    #[validate(max_items(5))]
    not_a_list: String,
    #[xml(name = "E")]
    #[validate(unique("E"))]
    misplaced: Vec<String>,
}

fn main() {}
