//! Drives the real program.

#[path = "../support/mod.rs"]
mod support;

mod harness;

mod api;
mod command_line;
mod constructions;
mod convert;
mod diagnosis;
mod diagnostics;
mod docs;
mod editors;
mod encodings;
mod expressions;
mod fix;
mod formats;
mod formatter;
mod inputs;
mod interference;
mod language;
mod leakage;
mod limits;
mod lsp;
mod mistakes;
mod modules;
mod pictures;
mod products;
mod programs;
mod released;
mod reports;
mod searches;
mod slips;
mod trace;
mod values;
mod verdicts;
