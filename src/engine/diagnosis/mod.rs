//! Decides diagnosability.
