//! A pass that is an accident, or that means less than it seems to, says so.

use serde_json::json;

use crate::harness::{Folder, assert_contains, each, report, text};

fn codes(model: &str) -> Vec<String> {
    each(&report(model, &[])["diagnostics"]).map(|diagnostic| text(&diagnostic["code"]).into()).collect()
}

const HANDSHAKE: &str = "events ask, answer;
automaton Side(first, second) { states 0..2; initial 0; 0 -first-> 1 -second-> 2, 0; }
automaton A = Side(ask, answer);
automaton B = Side(ask, answer);
secret A.2;
check current-state;
";

#[test]
fn automata_that_wait_for_each_other_are_a_warning() {
    assert_eq!(codes(HANDSHAKE), [""; 0]);
    assert_eq!(codes(&HANDSHAKE.replace("B = Side(ask, answer)", "B = Side(answer, ask)")), ["W014", "W012"]);
}

#[test]
fn a_secret_whose_parts_never_meet_is_a_warning() {
    assert_eq!(codes(&HANDSHAKE.replace("secret A.2", "secret A.2 & B.1")), ["W012"]);
    assert_eq!(codes(&HANDSHAKE.replace("secret A.2", "secret A.2 & B.0")), [""; 0]);
}

#[test]
fn a_secret_deep_in_a_product_is_no_warning() {
    let chain: String = (0..500).map(|at| format!("{at} -a-> {};", at + 1)).collect();
    let model = format!(
        "automaton A {{ events a; states 0..500; initial 0; {chain} }} automaton B {{ states p; initial p; p -a-> p; }}
        secret A.500; check not current-state;"
    );
    assert_eq!(codes(&model), [""; 0]);
}

#[test]
fn initial_state_needs_a_secret_start() {
    let model = "states 0, 1; events a; initial 0; secret 1; 0 -a-> 0, 1; check initial-state;";
    assert_eq!(codes(model), ["W013"]);
    assert_eq!(codes(&model.replace("initial 0", "initial 0, 1")), [""; 0]);
}

#[test]
fn a_weak_check_that_a_hidden_move_saves_has_a_note() {
    let model = "states 0..2; events a, u; unobservable u; initial 0; secret 1; 0 -a-> 1 -u-> 2; check K-step weak 2;";
    let run = Folder::new().with("m.des", model).desc(&["check", "--deny-warnings", "m.des"]);
    assert_eq!(run.status, 0);
    assert_contains(&run.out, "note[C005]");
    assert_eq!(report(model, &[])["checks"][0]["near_leak"], json!(["a"]));
    assert_eq!(report(model.replace("-a-> 1", "-a-> 2, 1"), &[])["checks"][0]["near_leak"], json!(null));
}

#[test]
fn a_max_that_holds_for_no_k_passes_without_a_tick() {
    let model = "states 0, 1; events a; initial 0; secret 1; 0 -a-> 1; check K-step weak max;";
    let run = Folder::new().with("m.des", model).desc(&["check", "m.des"]);
    assert!(run.status == 0 && !run.out.contains('✓'), "{}", run.out);
    assert_contains(&run.out, "1 passed (1 for no K)");
}

#[test]
fn an_undefined_move_is_a_warning_with_an_example_unless_no_run_gets_there() {
    let message = |rule: &str| {
        let model = format!("events a; var n: 0..3 = 0; var f[0..1]: bool; {rule} check reachable n == 1;");
        each(&report(model, &[])["diagnostics"]).map(|each| text(&each["message"]).to_owned()).collect::<String>()
    };
    assert_contains(&message("on a do n := n + 1;"), "`n = 3` gives 4, and `n` is 0..3");
    assert_contains(&message("on a when n < 3 & f[n] do n := n + 1;"), "`n = 2` needs `f[2]`, which does not exist");
    assert_contains(&message("on a when 2 / (1 - n) > 0 do n := 1;"), "`n = 1` divides by zero");
    assert_eq!(message("on a when n != 1 do n := n + 1;"), "");
}

#[test]
fn only_a_whole_family_that_never_happens_is_a_warning() {
    let model =
        "events go[0..1], stop[0..1]; var n: 0..1 = 0; on go[n]; on stop[n] when n == 1; check reachable n == 0;";
    let report = report(model, &[]);
    assert_eq!(
        each(&report["diagnostics"]).map(|each| text(&each["message"])).collect::<Vec<_>>(),
        ["blocked event: `stop[…]`"]
    );
}

#[test]
fn two_constants_in_one_option_are_told_to_repeat_it() {
    let model = "const N = 1; const FAST = false; const T = [0]; states s; initial s; check reachable s;";
    let refused = report(model, &["-D", "N=2,FAST=true"]);
    assert_eq!(refused["diagnostics"][0]["help"], "repeat the option: `-D N=2 -D FAST=true`");
    assert_eq!(report(model, &["-D", "T=[1,2]", "-D", "FAST=min(1,N)==1"])["diagnostics"], json!([]));
}

/// These models have too many states for a brief search, or states too deep.
#[test]
fn in_a_large_model_only_an_unguarded_move_is_a_warning() {
    let large = |rest: &str| {
        codes(&format!("const N = 1000000000; events a, b; var n, m: 0..N = 0; {rest} check reachable n == 0;"))
    };
    for sound in [
        "var stock: 0..N = N; on a when stock > 0 do stock := stock - 1, n := n + 1; on b when n > 0 do n := n - 1, m := m + 1;",
        "on a when m < N - 1 do m := m + 1; on b do n := m + 1;",
        "states p, q; initial p; p -a-> q do n := n + 1; on b when m < N do m := m + 1;",
        "states p, q; initial p; p -a-> q do n := n + 1; q -b-> p when m < N do n := n - 1, m := m + 1;",
    ] {
        assert_eq!(large(sound), [""; 0], "{sound}");
    }
    for unguarded in [
        "on a do n := n + 1; on b when n > 0 do n := n - 1;",
        "on a when m == 0 do n := n + 1; on b;",
        "states p, q; initial p; p -a-> q do n := n + 1; q -b-> p;",
    ] {
        assert_eq!(large(unguarded), ["W015"], "{unguarded}");
    }
}

#[test]
fn what_a_constant_switches_off_is_not_missing() {
    let model = |rest: &str| {
        format!(
            "const FLAWED = false; states idle, on[1..2], later; events work, log[1..2], undo; initial idle;
        idle -work-> idle; on[1] -undo-> on[2], later; {rest} check reachable idle;"
        )
    };
    for switch in [
        "idle -log-> on[1] when FLAWED;",
        "if FLAWED { idle -log[1..2]-> on[1]; }",
        "if !FLAWED {} else { for i in 1..2 { idle -log[i]-> on[i]; } }",
        "for i in 1..0 { idle -log[i]-> on[i]; }",
        "for i in 1..2 if FLAWED { idle -log[i]-> on[i]; }",
    ] {
        assert_eq!(codes(&model(switch)), [""; 0], "{switch}");
    }
    assert_eq!(codes(&model("if FLAWED { idle -work-> later; }")), ["W004", "W006"]);
    let product =
        "const FLAWED = false; events a, b; var n: 0..1; automaton A { on a when n > 0 & FLAWED; on b when FLAWED; }
        automaton B { on a, b; } check reachable n == 0;";
    assert_eq!(codes(product), [""; 0]);
}

#[test]
fn a_fault_that_never_occurs_is_a_warning() {
    let model = "events a, jam; var n: 0..1 = 0; on a; on jam when n == 0; check diagnosable happened(jam);";
    assert_eq!(codes(model), [""; 0]);
    assert_eq!(codes(&model.replace("happened(jam)", "n == 1")), ["W017"]);
}
