#[derive(pest_derive::Parser)]
#[grammar = "grammar/des.pest"]
pub struct Grammar;
