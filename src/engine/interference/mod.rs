//! Decides noninterference.
