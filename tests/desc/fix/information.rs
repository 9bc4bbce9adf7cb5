//! Fixes for `noninterference`, and for models with inputs and chances.

use serde_json::json;

use super::fix;
use crate::harness::{Folder, assert_contains, assert_passes};

/// `low` and `high` tell the key's first bit, and `odd` its second. Nobody is ever sure of the key without `odd`.
const KEY: &str = "events ask, low, high, odd; input ask; var key: 0..3; states 0..2; initial 0;
0 -ask-> 1 weight 2;
1 -low-> 2 when key < 2;
1 -high-> 2 when key >= 2;
1 -odd-> 1 when key % 2 == 1;
secret value of key;
";

#[test]
fn noninterference_is_a_target_of_hiding_and_merging() {
    let model = format!("{KEY}check noninterference;");
    assert_eq!(fix(&model, &["--by", "hiding"])["hide"], json!(["low", "high", "odd"]));
    assert_eq!(fix(&model, &["--by", "merging"])["result"], "impossible");
    let model = format!("{KEY}check noninterference except key % 2;");
    assert_eq!(fix(&model, &["--by", "merging"])["merge"], json!([["low", "high"]]));
}

#[test]
fn every_kind_of_check_follows_a_merging_to_the_new_intruder() {
    let checks = "check noninterference except key % 2; check leakage <= 1 bits within 4; check not leakage <= 0.5 except key % 2 within 4;";
    assert_eq!(fix(&format!("{KEY}{checks}"), &["--by", "merging"])["breaks"].as_array().unwrap().len(), 1);
    let folder = Folder::new()
        .with("model.des", format!("{KEY}check noninterference except key % 2; check leakage <= 1 within 4;"));
    folder.desc(&["fix", "model.des", "--by", "merging", "--write"]);
    assert_contains(&folder.read("model.des"), "key % 2 against mended; check leakage <= 1 against mended within 4;");
    assert_passes(&folder.report("model.des", &[]));
}

#[test]
fn inputs_are_left_alone() {
    let model = "states 0..2; events press, blink; input press; initial 0; secret 1; 0 -press-> 1; 0 -blink-> 2; check current-state;";
    for by in ["hiding", "merging", "control", "editing"] {
        assert_eq!(fix(model, &["--by", by])["result"], "impossible", "{by}");
        assert_eq!(fix(&model.replace("input press;", ""), &["--by", by])["result"], "fixed", "{by}");
    }
    let run = Folder::new().with("model.des", model).desc(&["fix", "model.des", "--using", "press"]);
    assert_eq!(run.status, 2);
    assert_contains(&run.err, "`press`, which is an input");
}

#[test]
fn a_filtered_model_keeps_its_weights() {
    let model =
        "states 0..2; events a, b; initial 0; secret 1; 0 -a-> 1 weight 3; 0 -b-> 2 weight 5; check current-state;";
    let run = Folder::new().with("model.des", model).desc(&[
        "fix",
        "model.des",
        "--by",
        "editing",
        "--no-erasing",
        "-o",
        "-",
    ]);
    assert_contains(&run.out, "0 -a_as_b-> 1 weight 3;");
    assert_contains(&run.out, "0 -b-> 2 weight 5;");
}
