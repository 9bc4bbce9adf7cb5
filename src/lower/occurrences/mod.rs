//! Every name in a file and its imports, with what it stands for, for the language server.
//!
//! It is made from the syntax alone, because a rename must also reach what lowering never reads:
//! the branch that a constant switches off, an empty loop, a template without instances, a model
//! with errors. A family is one name here, so `say[0]` and `say[i]` are both uses of `say`.

mod index;
mod operand;
mod scopes;
mod statement;
mod walk;

pub use index::{Form, Index, Kind, Occurrence, Symbol};
pub use operand::is_predefined;
pub use scopes::{Binding, Role};
pub use statement::index;
