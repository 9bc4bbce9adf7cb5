//! libFAUDES' `.gen`.

pub mod generator;
pub mod lexer;
mod ranges;
pub mod xml_form;
