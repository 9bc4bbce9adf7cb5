//! Finds the name that a misspelt one was meant to be.

/// Makes suggestions until a fixed amount of work is spent, so that many errors in a model with
/// many names do not take quadratic time.
pub struct Speller {
    work_left: usize,
}

impl Default for Speller {
    fn default() -> Self {
        Self { work_left: 50_000_000 }
    }
}

impl Speller {
    pub fn closest<'a>(&mut self, wrong: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        let cost = 16 + wrong.len().saturating_pow(2);
        closest(wrong, candidates.take_while(|_| self.spend(cost)))
    }

    pub fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }
}

/// The nearest candidate, if it is near enough for a slip of the finger.
pub fn closest<'a>(wrong: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let folded = fold(wrong);
    // Every number is one slip from some other number, which makes it no better a guess.
    let is_number = wrong.bytes().all(|byte| byte.is_ascii_digit());
    let tolerance = if is_number { 0 } else { (wrong.chars().count() / 3).min(4) };
    candidates
        .into_iter()
        .filter(|candidate| !candidate.is_empty() && candidate.len().abs_diff(wrong.len()) <= 8)
        .map(|candidate| (strsim::osa_distance(&folded, &fold(candidate)), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Drops the differences that people overlook: letter case and a number's leading zeros.
fn fold(name: &str) -> String {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name[stem.len()..].parse::<u64>() {
        Ok(number) => format!("{}{number}", stem.to_lowercase()),
        Err(_) => name.to_lowercase(),
    }
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn only_near_names_are_suggested() {
        let names = ["idle", "busy", "7", "q01", "100"];
        assert_eq!(closest("idel", names), Some("idle"));
        assert_eq!(closest("BUSY", names), Some("busy"));
        assert_eq!(closest("07", names), Some("7"));
        assert_eq!(closest("q1", names), Some("q01"));
        assert_eq!(closest("101", names), None);
        assert_eq!(closest("down", names), None);
    }
}
