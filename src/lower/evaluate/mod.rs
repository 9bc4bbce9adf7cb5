//! Expressions, from syntax to the model's typed form.
//!
//! Names are resolved, `let`, functions and `all`, `any`, `count` and `sum` are written out, and
//! what is constant is folded. The same code serves while loops are written out, when only constants
//! have a meaning, and afterwards, when variables and states have one too.

mod ambiguity;
mod call;
mod constant;
mod context;
mod definition;
mod indexed;
mod indexing;
mod joint;
mod name;
mod operator;
mod place;
mod reference;
mod table;
mod want;
mod weight;

pub use call::FUNCTIONS;
pub use constant::{Bindings, CONSTANT_HELP};
pub use context::{EvaluationState, Evaluator, Failed, Outcome, Purpose, Sought, Unknown};
pub use indexing::Resolved;
pub use name::is_predefined;
pub use want::Want;
pub use weight::rounding_weight;
