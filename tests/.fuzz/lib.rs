//! What the fuzz targets share. `docs/architecture.md` says how to run them.

use std::time::Duration;

use desc::{Model, Options, Property, Strength};
use libfuzzer_sys::Corpus;

/// Loads and checks the input if it starts as the target's format does.
pub fn load(input: &[u8], starts_right: impl Fn(u8) -> bool) -> Corpus {
    let text = String::from_utf8_lossy(input).to_lowercase();
    // Large ranges are allowed but slow, and imports would read the machine's files.
    let is_slow =
        text.split(|c: char| !c.is_ascii_digit()).any(|digits| (4..9).contains(&digits.trim_start_matches('0').len()));
    let has_ranges = text.contains("..") || text.contains("consecutive");
    if has_ranges && is_slow
        || text.contains("import")
        || !input.trim_ascii_start().first().copied().is_some_and(starts_right)
    {
        return Corpus::Reject;
    }
    if let Ok(model) = Model::parse(input) {
        let mut options = Options::default();
        (options.timeout, options.threads) = (Some(Duration::from_millis(50)), Some(1));
        for check in model.checks().take(4).chain([model.check(Property::LargestK(Strength::Strong))]) {
            check.run(&options);
        }
    }
    Corpus::Keep
}
