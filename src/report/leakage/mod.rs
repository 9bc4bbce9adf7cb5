//! Leakage in words.
