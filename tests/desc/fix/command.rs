//! Options, exit codes and limits.

use serde_json::json;

use super::{ENDLESS, fix};
use crate::harness::{Folder, assert_contains};

const MODEL: &str = "states 0..2; events open, close, tick; unobservable tick; initial 0; secret 1;
0 -open-> 1; 0 -close-> 2 -tick-> 0;
intruder guest sees tick;
check quiet: current-state against guest;
check loud: current-state;
";

#[test]
fn bad_options_name_their_cause() {
    let folder = Folder::new().with("model.des", MODEL);
    folder.desc(&["convert", "model.des", "-o", "model.fsm"]);
    for (line, cause) in [
        ("model.des --using opem", "did you mean `open`?"),
        ("model.des --using tick", "hidden from the intruder"),
        ("model.des --using open,,close", "empty"),
        ("model.des --only lout", "did you mean `loud`?"),
        ("model.des --by control --write", "`-o FILE.des`"),
        ("model.des --by insertion --after open", "`--by extended-insertion`"),
        ("model.des --by editing --at-most 0", "at least 1"),
        ("model.des --keeping true", "`--keeping` does not apply to hiding and merging"),
        ("model.des -o x.svg", "a picture does not apply"),
        ("model.des -o x.png", "no format"),
        ("model.des -o model.des", "would be lost"),
        ("model.fsm --secret 1 --check current-state --write", "only `.des` files"),
        ("model.fsm", "no check to make pass"),
    ] {
        let run = folder.desc(&["fix"].into_iter().chain(line.split(' ')).collect::<Vec<_>>());
        assert_eq!((run.status, &*run.out), (2, ""), "{line}");
        assert_contains(&run.err.split_whitespace().collect::<Vec<_>>().join(" "), cause);
    }
    assert_eq!(folder.read("model.des"), MODEL);
}

#[test]
fn the_intruder_is_the_first_whose_check_fails() {
    let report = fix(MODEL, &[]);
    assert_eq!((&report["targets"], &report["hide"]), (&json!(["loud: current-state"]), &json!(["open"])));
    assert_eq!(report["others"][0]["merge"], json!([["open", "close"]]));
    assert_eq!(fix(MODEL, &["--only", "quiet"])["result"], "already-opaque");
}

#[test]
fn the_label_of_a_family_chooses_all_its_checks() {
    let model = "states 0..2; events a; initial 0; 0 -a-> 1;
                 for i in 1..2 { secret at[i] = 1; check at[i]: current-state of at[i]; } check other: initial-state of at[1];";
    assert_eq!(fix(model, &["--only", "at"])["targets"].as_array().unwrap().len(), 2);
}

#[test]
fn a_check_that_there_was_no_time_for_is_listed() {
    let model = format!("{ENDLESS}check far: not current-state of far;");
    let report = fix(&model, &["--by", "hiding", "--timeout", "2s", "--using", "tell"]);
    assert_eq!((&report["hide"], &report["unchecked"]), (&json!(["tell"]), &json!(["far: not current-state of far"])));
}

#[test]
fn the_exit_code_tells_the_result() {
    let folder = Folder::new().with("model.des", MODEL);
    let status = |options: &[&str]| folder.desc(&[&["fix", "model.des", "--only", "loud"], options].concat()).status;
    assert_eq!([status(&[]), status(&["--using", "close"]), status(&["--timeout", "0s"])], [0, 1, 3]);
}

#[test]
fn the_model_can_go_through_a_pipe() {
    let run = Folder::new().desc_with_input(&["fix", "-", "--by", "hiding", "-o", "-"], MODEL);
    assert_eq!(run.out, MODEL.replace("unobservable tick", "unobservable tick, open"));
}

#[test]
fn a_game_keeps_to_the_memory_limit() {
    let model = "events up, down, tell; var n: 0..100000000 = 0; var told: bool = false;
                 on up when n < 100000000 do n := n + 1; on down when n > 0 do n := n - 1; on tell when n == 0 do told := true;
                 secret told; check current-state;";
    for by in ["control", "editing"] {
        let report = fix(model, &["--by", by, "--max-memory", "4MiB"]);
        assert_eq!((&report["result"], &report["limit"]), (&json!("unknown"), &json!("memory")), "{by}");
    }
}

#[test]
fn names_stay_text_in_pictures_and_mended_models() {
    let model = r#"states 0..2; events "<a>\n&", "b\"}"; initial 0; secret 1; 0 -"<a>\n&"-> 1; 0 -"b\"}"-> 2; check current-state;"#;
    let folder = Folder::new().with("model.des", model);
    for by in ["control", "editing"] {
        for output in ["x.svg", "x.dot", "x.tex", "x.des"] {
            assert_eq!(folder.desc(&["fix", "model.des", "--by", by, "-o", output]).status, 0, "{by} {output}");
        }
        assert_contains(&folder.read("x.svg"), "&lt;a&gt;");
        assert_eq!(folder.desc(&["check", "x.des"]).status, 0, "{by}");
    }
}

#[test]
fn a_program_can_ask_for_a_fix() {
    use desc::{FixSettings, FixStatus, Means, Model, Options};

    let (model, options, mut settings) = (Model::parse(MODEL).unwrap(), Options::default(), FixSettings::default());
    let fix = model.fix(Means::Hiding, &settings, &options).unwrap();
    assert_eq!((fix.status, fix.is_best, &fix.hide[..]), (FixStatus::Fixed, true, &["open".to_owned()][..]));
    assert!(Model::parse(fix.mended.unwrap()).unwrap().run_checks(&options).iter().all(|outcome| outcome.passed()));
    let supervisor = model.fix(Means::Control, &settings, &options).unwrap().edges;
    assert_eq!(Vec::from_iter(supervisor.iter().map(|edge| (edge.from, &*edge.sees, edge.to))), [(0, "close", 0)]);
    settings.keeping = Some("false".into());
    assert_eq!(model.fix(Means::Editing, &settings, &options).unwrap().status, FixStatus::Impossible);
    settings.using = vec!["shut".into()];
    assert!(model.fix(Means::Hiding, &settings, &options).is_err());
}

#[test]
fn the_command_that_a_leak_offers_is_for_the_same_secret() {
    let model = "states 0..2; events a, b; initial 0; secret 0, 2; secret pin = 1;
                 0 -a-> 1; 0 -b-> 2; check current-state;";
    let run = Folder::new().with("model.des", model).desc(&["check", "model.des", "--of", "pin"]);
    assert_contains(&run.out, "desc fix model.des --of pin\n");
}

#[test]
fn the_library_refuses_a_bound_of_no_signals() {
    let mut settings = desc::FixSettings::default();
    settings.at_most = Some(0);
    let fix = desc::Model::parse(MODEL).unwrap().fix(desc::Means::Editing, &settings, &Default::default());
    assert_contains(&fix.unwrap_err().to_string(), "at least 1");
}
