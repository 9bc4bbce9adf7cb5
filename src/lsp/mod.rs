//! The language server: one file for each kind of request, on the same core as the command line.
//!
//! The main thread answers requests from the syntax and the last model. Checks run elsewhere.

mod actions;
mod analysis;
mod capabilities;
mod completion;
mod describe;
mod expectation;
mod hover;
mod lifecycle;
mod markdown;
mod navigation;
mod outline;
mod position;
mod publish;
mod rename;
mod server;
mod transport;
mod verdicts;
mod workspace;

pub use lifecycle::serve;
