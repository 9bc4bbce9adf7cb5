//! Looks inside a model.
