//! Results in words and pictures. Everything here is given finished data and returns text: nothing
//! searches, and nothing prints.

mod check;
mod commands;
mod diagnosis;
pub mod diff;
pub mod explain;
mod finding;
pub mod fix;
mod hardness;
pub mod human;
mod interference;
pub mod json;
mod leak;
pub mod leakage;
mod naming;
mod opacity;
pub mod output;
pub mod picture;
mod reach;
mod sarif;
mod short;
mod slip;
mod snippet;
mod statistics;
mod story;
mod style;
mod table;
mod tally;
pub mod trace;
mod unknown;
mod values;

pub use check::check_report;
pub use commands::watcher;
pub use finding::Finding;
pub use leak::Leak;
pub use slip::add_warnings;
pub use style::Style;
pub use tally::Tally;
pub use unknown::unread;
