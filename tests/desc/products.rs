//! Products that are far too large to build.

use serde_json::{Value, json};

use crate::harness::{Folder, assert_contains, project_file, report};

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

/// `coin` has two states and `clock` a billion. Both alternatives read the constant `zero`, so it is not proved safe.
const HALF_TOO_LARGE: &str = "events flip, tick; unobservable flip;
    var zero: 0..1 = 0; var coin: 0..1 = 1; var clock: 0..1000000000 = 1;
    automaton Coin { on flip do coin := any; }
    automaton Clock { on tick do clock := min(clock + 1, 1000000000); }
    secret coin == zero | clock == zero;
    check current-state;";

#[test]
fn an_unknown_result_names_what_was_proved_and_what_was_too_large() {
    let folder = Folder::new().with("model.des", HALF_TOO_LARGE);
    let options = ["--engine", "modular", "--max-memory", "4MiB"];

    let unknown = &report(HALF_TOO_LARGE, &options)["checks"][0]["unknown"];
    assert_eq!(unknown["limit"], "memory");
    assert_eq!(unknown["proved"], json!(["coin"]));
    assert_eq!(unknown["too_large"], json!(["clock"]));

    let run = folder.desc(&[&["check", "model.des", "--format", "short"], &options[..]].concat());
    assert_contains(&run.out, "; the parts of the secret that read `coin` never leak; `clock` was too much");
}
