//! The types for looking inside a [`Model`](crate::Model), changing it, and composing it with others.
//!
//! ```
//! use desc::workbench::{Changes, Selection};
//! use desc::{Model, Options};
//!
//! let options = Options::default();
//! let lamp = Model::parse("states off, lit; events press; initial off; off -press-> lit;")?;
//! let counter = Model::parse("events press; var n: 0..3 = 0; on press when n < 3 do n := n + 1;")?;
//! let both = Model::compose(&[(&lamp).into(), (&counter).into()], &options)?.model;
//! assert_eq!(both.count_states(&options)?.to_string(), "2");
//!
//! let mut changes = Changes::default();
//! changes.unobservable = Some(vec!["press".into()]);
//! let at_first = Selection::Estimate { observation: &[], against: None };
//! assert_eq!(both.replace(&changes, &options)?.states(at_first, &options)?, [[0, 0, 0], [1, 0, 1]]);
//! # Ok::<(), desc::Error>(())
//! ```

mod change;
mod inspect;
mod store;

pub use change::{Changes, Condition, Factor, Product};
pub use inspect::{Component, Count, Estimate, Event, Observer, Selection, State, Transitions};
pub use store::FileFormat;

/// For the Python package, which is a front end in a crate of its own.
#[doc(hidden)]
pub use crate::base::threads::{spawn, with_deep_stack};
