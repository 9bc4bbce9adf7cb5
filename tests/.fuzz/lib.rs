//! What the fuzz targets share. `docs/architecture.md` says how to run them.

use std::time::Duration;

use desc::{Model, Options, Property, Settings, Strength};
use libfuzzer_sys::Corpus;

/// Loads, checks and converts the input, if its text in lower case looks like the target's format.
pub fn load(input: &[u8], looks_right: impl Fn(&str) -> bool) -> Corpus {
    let text = String::from_utf8_lossy(input).to_lowercase();
    // Imports and instances would read the machine's files.
    let reads_files = text.contains("import") || text.contains("modulename");
    if reads_files || is_slow(&text) || !looks_right(text.trim_start()) {
        return Corpus::Reject;
    }
    // Proving the bounds of a net may take long.
    let mut settings = Settings::default();
    settings.limits.timeout = Some(Duration::from_millis(200));
    let Ok(model) = Model::parse_with(input, &settings) else { return Corpus::Keep };
    let mut options = Options::default();
    (options.timeout, options.threads) = (Some(Duration::from_millis(20)), Some(1));
    model.run_checks(&options);
    model.check(Property::LargestK(Strength::Strong)).run(&options);
    let converted = model.to_des();
    if let Err(error) = Model::parse(&converted) {
        panic!("the converted model cannot be read:\n{converted}\n{error}");
    }
    Corpus::Keep
}

/// Large ranges are allowed, but slow. Those with more than eight digits are refused at once.
fn is_slow(text: &str) -> bool {
    let has_ranges = ["..", "consecutive", "state size"].iter().any(|mark| text.contains(mark));
    let mut numbers = text.split(|character: char| !character.is_ascii_digit());
    has_ranges && numbers.any(|digits| (4..9).contains(&digits.trim_start_matches('0').len()))
}
