//! `.fsm`, as UMDES, DESUMA, DESops, UltraDES and VEiP write it.
//!
//! A count of states comes first. Each state has a line `name marked transitions`, then that many lines
//! `event target flags…`. A section `EVENTS` may follow, with lines `event flags…`.

mod blocks;
mod dialect;
mod lines;
mod read;

pub use lines::starts_like_one;
pub use read::read;
