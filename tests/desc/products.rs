//! Products that are far too large to build.

use serde_json::Value;

use crate::harness::{project_file, report};

fn check(family: &str, size: usize, is_flawed: bool, options: &[&str]) -> Value {
    let model = project_file(&format!("benches/products/families/{family}.des"));
    let constants = ["--const", &format!("N={size}"), "--const", &format!("FLAWED={is_flawed}")];
    report(model, &[&constants, options].concat())["checks"][0].clone()
}

const MODULAR: [&str; 6] = ["bus", "forks", "lockers", "quorum", "relay", "tree"];

#[test]
fn large_products_are_proved_opaque() {
    for family in MODULAR {
        for engine in ["auto", "modular"] {
            assert_eq!(check(family, 60, false, &["--engine", engine])["verdict"], "opaque", "{family}, {engine}");
        }
    }
}

#[test]
fn a_leak_in_a_large_product_is_the_same_on_any_number_of_threads() {
    for family in MODULAR {
        let [one, three] = ["1", "3"].map(|threads| check(family, 24, true, &["--threads", threads]));
        assert_eq!(one["verdict"], "not-opaque", "{family}");
        assert_eq!(one["witness"], three["witness"], "{family}");
    }
}

#[test]
fn every_method_keeps_to_the_limits_of_a_race() {
    for (option, value, limit) in [("--timeout", "300ms", "time"), ("--max-memory", "1MiB", "memory")] {
        assert_eq!(check("factors", 16, false, &[option, value])["unknown"]["limit"], limit);
    }
}
