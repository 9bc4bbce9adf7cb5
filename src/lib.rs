//! Checks the opacity of discrete event systems.

#![allow(dead_code, unused_imports)]

mod id;
mod limits;
mod wording;
mod budget;
mod property;
mod rows;
mod source;
mod diagnostic;
mod syntax;
mod model;
mod formats;
mod lower;
mod witness;
mod engine;
mod paper;
mod verdict;
mod report;
