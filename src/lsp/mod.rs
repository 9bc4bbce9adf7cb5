//! The language server: the protocol around [`api::editor`](crate::api::editor).
//!
//! The main thread answers requests from the syntax and the last model. Checks run elsewhere.

mod background;
mod capabilities;
mod lifecycle;
mod outline;
mod position;
mod publish;
mod requests;
mod server;
mod transport;
mod workspace;

pub use lifecycle::serve;
