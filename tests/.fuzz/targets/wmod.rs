#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};

fuzz_target!(|input: &[u8]| -> Corpus {
    desc_fuzz::load(input, |text| text.contains("module") || text.contains("productdes"))
});
