//! Checks whether an intruder who sees only some events of a discrete event system can ever be
//! sure of a secret.
//!
//! Load a [`Model`], run a [`Check`], and read the [`Witness`] of a leak:
//!
//! ```
//! use desc::{Model, Options, Property, Strength, Verdict};
//!
//! let model = Model::parse(
//!     "states 0..3;  events a, b;  initial 0;  secret 1;
//!      0 -a-> 1, 2;  1 -b-> 3;
//!      check K-step weak 1;",
//! )?;
//!
//! let check = model.checks().next().expect("the model has a check");
//! let Verdict::Leaks(witness) = check.run(&Options::default()) else { panic!("it leaks") };
//! assert_eq!(witness.observation(), ["a", "b"]);
//! assert_eq!(witness.delay(), 1);
//! assert_eq!(witness.states(), [["0"], ["1"], ["3"]]);
//!
//! // The same secret is safe from an intruder who does not look back.
//! let now = check.with_property(Property::KStep(Strength::Weak, 0));
//! assert_eq!(now.run(&Options::default()), Verdict::Opaque);
//! # Ok::<(), desc::Error>(())
//! ```
//!
//! The features `cli` and `lsp` build the `desc` command and its language server. They are on by default, and a
//! program that uses only the library builds sooner with `default-features = false`.

#![warn(missing_docs)]
// The layers below have parts that only the command or the server uses.
#![cfg_attr(not(feature = "lsp"), allow(dead_code, unused_imports))]

// Each module uses only those above it.
mod base;

mod source;

mod diagnostic;

mod syntax;

mod model;

mod formats;

mod lower;

mod automata;
mod cluster;
mod diagram;
mod encoding;

mod space;

mod witness;

mod engine;
mod paper;

mod verdict;

mod fix;

mod report;

mod api;
#[cfg(feature = "lsp")]
mod lsp;

#[cfg(feature = "cli")]
mod cli;

#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;

pub use api::show::{Picture, PictureFormat, PictureSettings, Typesetting, Width, WidthError};
pub use api::workbench;
pub use api::{
    Answer, Check, Diagnostic, Engine, Error, Fix, FixEdge, FixSettings, FixStatus, Leakage, Model, Options, Outcome,
    Settings, Value, Verdict, Witness, format,
};
pub use base::budget::{Interrupt, Limit};
pub use base::property::{Property, Strength};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{run as run_command_line, run_with as run_command_line_with};
pub use fix::Means;
pub use verdict::LargestK;
