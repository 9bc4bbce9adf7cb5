//! Noninterference in words.
