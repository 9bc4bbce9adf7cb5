#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| match desc::format(text) {
    Ok(once) => assert_eq!(desc::format(&once).expect("formatted text parses"), once),
    Err(error) => assert!(error.to_string().contains("error["), "only a diagnostic may stop the formatter: {error}"),
});
