//! The parser that pest generates from `grammar/des.pest`.

#[derive(pest_derive::Parser)]
#[grammar = "grammar/des.pest"]
pub struct Grammar;
