//! Checks of diagnosis.
