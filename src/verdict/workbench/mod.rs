//! Looks inside a model, changes it, and composes it with others.

mod change;
mod inspect;
mod product;

pub use change::{condition_for, copy_of_condition, set_initial, set_marked, set_unobservable};
pub use inspect::{Inspector, MOST_STATES, MOST_TRANSITIONS, NotListed, Selection};
pub use product::product;
