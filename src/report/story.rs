//! What follows a finding's source lines in the report for people.

use super::commands::Offer;
use crate::base::wording::count;

#[derive(Default)]
pub struct Story {
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    pub legend: String,
    /// Each with the word that introduces it, such as `run`.
    pub asides: Vec<(&'static str, String)>,
    pub offers: Vec<Offer>,
}

impl Story {
    /// Adds a row that counts the rows left out, if there are any.
    pub fn skip(&mut self, left_out: usize, noun: &str) {
        if left_out > 0 {
            let mut row = vec![String::new(); self.columns.len()];
            (row[0], row[2]) = ("…".into(), count(left_out, &format!("more {noun}")));
            self.rows.push(row);
        }
    }
}
