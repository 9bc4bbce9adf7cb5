//! What every layer needs: ids, compact rows, budgets, and the only doors to the clock, threads and memory.

pub mod budget;
pub mod clock;
pub mod heap;
pub mod id;
pub mod interner;
pub mod limits;
pub mod memory;
pub mod property;
pub mod rows;
pub mod strong_components;
pub mod threads;
pub mod wording;
