//! Replays one observation against the definitions: what the intruder knows, whether it is
//! revealing and how late, a run that shows it, and how its alibis fail.
//!
//! The engines hand over nothing but an observation, so each leak that they claim is confirmed here.
//! The work is done on the sets of a [`StateSpace`](crate::space::StateSpace), a few operations for
//! each step. What comes out is plain data: runs, counts and samples, and never a whole set.

pub mod diagnosis;

mod alibi;
mod context;
mod disclosure;
mod explanation;
mod hindsight;
mod knowledge;
mod leak;
mod narrowing;
mod replay;
mod run;
mod trace;

pub use alibi::{Alibi, Alibis, Difference, Failure, Obstacle};
pub use context::{Context, Place, named_components, read_by};
pub use disclosure::Judge;
pub use explanation::{Explanation, Moment};
pub use hindsight::Hindsight;
pub use knowledge::{Fact, Sample};
pub use leak::Witness;
pub use narrowing::{Narrowing, narrow_further};
pub use replay::Replay;
pub use run::{Run, Taken};
pub use trace::{Break, Extent, Knowledge, Trace, TraceStep};
