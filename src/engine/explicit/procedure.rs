//! A strategy at work, which a portfolio runs a slice at a time.

use super::goal::Conclusion;
use crate::base::budget::Limit;

pub trait Procedure: Send {
    /// Goes on until there is an answer, or the work done has passed `until`.
    fn run(&mut self, until: u64) -> Result<Option<Conclusion>, Limit>;
    fn work(&self) -> u64;
    fn bytes(&self) -> usize;

    /// The work that counts when the portfolio decides who runs next.
    fn charged_work(&self) -> u64 {
        self.work()
    }

    /// Whether it can go on after it has reached a limit.
    fn is_resumable(&self) -> bool {
        true
    }

    /// No observation of up to this length is revealing.
    fn safe_length(&self) -> Option<usize> {
        None
    }
}
