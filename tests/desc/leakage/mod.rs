//! Checks of leakage.
