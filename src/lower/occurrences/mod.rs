//! Every name in a file and its imports, with what it stands for, for the language server.
//!
//! There is no walk here. Lowering resolves the names as it always does, and takes [`Notes`] when it
//! is asked for an index. A rename must also reach text that is no part of the model, so it then
//! reads differently in these ways:
//!
//! - It takes every branch, runs each loop once, and reads unused `let`s and templates.
//! - It reads the operands that a constant makes needless, and goes on after an error with a stand-in.
//! - It drops indices, so that a family is one name: `say[0]` and `say[i]` are both uses of `say`.
//!
//! What it builds in this way is no model, and its diagnostics are thrown away.

mod binding;
mod index;
mod notes;
mod occurrence;

pub use binding::{Binding, Role};
pub use index::Index;
pub use notes::{Notes, Usage};
pub use occurrence::{Form, NameKind, Occurrence, Symbol};
