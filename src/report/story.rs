//! What follows a finding's source lines in the report for people.

use crate::base::wording::count;

#[derive(Default)]
pub struct Story {
    pub columns: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    pub legend: String,
    /// Each with the word that introduces it, such as `run`.
    pub asides: Vec<(&'static str, String)>,
    /// What the intruder sees, if this is the story of a leak.
    pub observation: Option<Vec<String>>,
}

impl Story {
    /// A row that stands for so many that are left out.
    pub fn skip(&mut self, left_out: usize, noun: &str) {
        if left_out > 0 {
            let mut row = vec![String::new(); self.columns.len()];
            (row[0], row[2]) = ("…".into(), count(left_out, &format!("more {noun}")));
            self.rows.push(row);
        }
    }
}
