//! How many bits leak.
