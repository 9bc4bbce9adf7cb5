//! Decides nonblocking.
