//! Constants, indices, variables and expressions: what they mean, and what a slip in them gives.

use crate::harness::{Folder, assert_contains, assert_passes, places, report, text};
use crate::language::assert_slips;

const COUNTER: &str = "const MOST = 3;
type Light = red, green;
events up, show[0..MOST], paint[Light];
var n: 0..MOST = 0;
var light: Light;
states idle, busy;
initial idle;
idle -up-> busy when n < MOST do n := n + 1;
idle, busy -show[n]-> idle;
on paint[light];
secret light == red;
check not current-state;
";

/// The name of the one event that can happen shows the value of a constant expression.
fn value_of(definitions: &str, expression: &str) -> String {
    let model = format!(
        "{definitions} events is[{expression}]; states a, b; initial a; a -is-> b; secret b; check not current-state;"
    );
    let report = report(&model, &[]);
    assert_passes(&report);
    text(&report["checks"][0]["witness"]["observation"][0]).into()
}

#[test]
fn constant_expressions_have_their_values() {
    let definitions = "const grid = [[1, 2], [3]]; let twice(v) = 2 * v; type Side = left, right; const row = grid[0];";
    for (expression, value) in [
        ("1 + 2 * 3 - 4", "3"),
        ("8 - 2 - 1", "5"),
        ("-7 / 2", "-4"),
        ("(0 - 1) % 5", "4"),
        ("- -3", "3"),
        ("-9223372036854775808", "-9223372036854775808"),
        ("!1 == 2", "true"),
        ("TRUE | false & false", "true"),
        ("true == !false", "true"),
        ("false & grid[7][7] == 0", "false"),
        ("if 1 > 2 then 1 / 0 else if 1 < 2 then 5 else 6", "5"),
        ("min(3, max(1, abs(-2)))", "2"),
        ("sum(i in 1..3, j in 1..i if j != 2: j)", "6"),
        ("count(s in Side, b in bool: s == left | b)", "3"),
        ("all(i in 1..0: false) & !any(i in 1..0: true)", "true"),
        ("twice(grid[1][0]) + row[1]", "8"),
        ("right", "right"),
        ("0xfF + 0b101", "260"),
        ("1 + 6 ^ 3 - 1", "3"),
        ("1 + 1 << 3 * 2", "17"),
        ("-7 >> 1", "-4"),
        ("and(12, 10) + or(12, -16)", "4"),
        ("popcount(0xff) * pow(-3, 3)", "-216"),
    ] {
        assert_eq!(value_of(definitions, expression), format!("is[{value}]"), "{expression}");
    }
}

#[test]
fn definitions_come_in_any_order_and_inner_braces_shadow_them() {
    assert_eq!(value_of("const A = B + 1; const B = 2;", "A"), "is[3]");
    assert_eq!(value_of("const i = 10; let f(v) = v + i;", "sum(i in 1..2: f(i))"), "is[23]");
    let model = "for i in 0..1 { events e[K]; const K = i + N; } const N = 5; const K = 0; on e[5], e[6];";
    assert_eq!(places(&report(model, &[])), ["W008 1:89"]);
}

#[test]
fn one_branch_of_a_choice_is_written_out() {
    let model = "for i in 0..2 { if i == 0 { events a[i]; } else if i == 1 { events b[i]; } else { events c[i]; } }
        on a[0], b[1], c[2];";
    assert_eq!(report(model, &[])["model"]["events"], 3);
}

#[test]
fn a_family_stands_for_its_declared_members() {
    let model = "states at[0..1][0..1], home; events go[0..2], back, none[1..0]; unobservable none, go[0..1];
        initial at[0]; at -back-> home; home -go-> at[1][0..7]; secret at[1]; check not current-state;";
    let report = report(model, &[]);
    assert_passes(&report);
    assert_eq!(report["model"]["transitions"], 4 + 3 * 2);
    assert_eq!(report["checks"][0]["witness"]["observation"], serde_json::json!(["back", "go[2]"]));
}

#[test]
fn each_instance_has_its_own_variables_and_may_be_given_a_family() {
    let model = "events set[0..1][bool], get[0..1][bool]; unobservable set;
        automaton Cell(write, read) { var bit: bool = false; on write[!bit] do bit := !bit; on read[bit]; }
        for i in 0..1 { automaton C[i] = Cell(set[i], get[i]); }
        secret C[1].bit & !C[0].bit & happened(get[0][true]); secret seen = happened(get[1][true]);
        check current-state; check not current-state of seen;";
    let report = report(model, &[]);
    assert_passes(&report);
    assert_eq!(report["checks"][1]["witness"]["run"]["events"], serde_json::json!(["set[1][true]", "get[1][true]"]));
}

#[test]
fn an_import_shares_its_definitions_and_counts_once_for_each_binding() {
    let folder = Folder::new()
        .with("sizes.des", "const N = 2;")
        .with("station.des", "automaton Station[i] { on go[i]; }")
        .with("line.des", "events go[1..N]; for i in 1..N { import \"station.des\"; } import \"sizes.des\";");
    assert_eq!(folder.report("line.des", &[])["model"]["automata"], 2);
}

#[test]
fn the_new_keywords_are_names_too() {
    let model = "states for, if, on, true, value, when; events do, any, else; initial for; secret if, true | value;
        for -do-> if -any-> on; on -else-> true, value, when; check not current-state;";
    assert_passes(&report(model, &[]));
}

#[test]
fn each_slip_gives_one_error() {
    let slips = [
        (":= n + 1", ":= m + 1", "E501 8:39", "unknown name `m`"),
        ("n < MOST", "n < MOSTT", "E501 8:26", "did you mean `MOST`?"),
        ("n < MOST", "n = 0", "E101 8:24", "`==`"),
        ("n := n", "n = n", "E101 8:36", "`:=`"),
        ("n < MOST", "n < MOST && busy", "E101 8:31", "`&`"),
        ("n < MOST", "0 <= n < MOST", "E110 8:22", "`0 <= n & n < MOST`"),
        ("-up-> busy when n < MOST", "-up [n < MOST]-> busy", "E507 8:7", "when n < MOST"),
        ("n < MOST", "n + 1", "E503 8:22", "a condition is needed"),
        ("n < MOST", "light < green", "E503 8:22", "`==`"),
        ("n + 1", "light", "E503 8:39", "`Light`"),
        ("n < MOST", "(idle, busy)", "E110 8:22", "comma"),
        ("n < MOST", "deadlock", "E501 8:22", "only in `check reachable`"),
        ("n < MOST", "up", "E501 8:22", "`happened(up)`"),
        ("n := n + 1", "MOST := 1", "E509 8:34", "a constant"),
        ("-up-> busy", "-up-> busy -up-> idle", "E106 8:28", "chain"),
        ("show[n]", "show[MOST + 1]", "E202 9:13", "from `show[0]` to `show[3]`"),
        ("show[n]", "show[1][2]", "E202 9:13", "an index too many"),
        ("show[n]", "show[light]", "E202 9:13", "`show[…]`"),
        ("MOST = 0", "MOST = 7", "E506 4:18", "7, is outside `0..3`"),
        ("n: 0..MOST", "n: 1..0", "E506 4:8", "empty"),
        ("n: 0..MOST", "n: int", "E501 4:8", "`0..255`"),
        ("n: 0..MOST", "n: 0..4294967296", "E506 4:8", "limit"),
        ("MOST = 3", "MOST = MOST + 1", "E502 1:14", "itself"),
        ("MOST = 3", "MOST = 3 / 0", "E505 1:14", "divides by zero"),
        ("MOST = 3", "MOST = 9223372036854775807 + 1", "E505 1:14", "64 bits"),
        ("MOST = 3;", "MOST = 3; const MOST = 2;", "E502 1:23", "defined twice"),
        ("var light", "var n: bool; var light", "E502 5:5", "defined twice"),
        ("var light", "var busy: bool; secret busy; var light", "E510 5:24", "ambiguous"),
        ("idle, busy;", "idle, busy, 0..MOST;", "E109 6:20", "`s[0..MOST]`"),
        ("initial idle;", "initial idle; initially n > 0;", "E203 7:25", "`initially`"),
        ("on paint[light];", "for i in 0..n { on up; }", "E504 10:13", "`n` is a variable"),
        ("on paint[light];", "for i in 0..9 { on show[i]; }", "E202 10:20", "`show[4]`, where i = 4"),
        ("on paint[light];", "for i in 0..9 { i -up-> idle; }", "E507 10:17", "`s[i]`"),
        ("on paint[light];", "for i in 0..9 { var x: bool; }", "E502 10:21", "the loop's index"),
        ("on paint[light];", "for i in 0..1 { on up; } else { }", "E101 10:26", "follows no `if`"),
        ("on paint[light];", "let f(v) = f(v); on up when f(0);", "E502 10:12", "itself"),
        ("on paint[light];", "let f(v) = v; on up when f(0, 1);", "E508 10:26", "takes 1 argument"),
        ("on paint[light];", "const t = [1]; on up when t[1] > 0;", "E507 10:27", "`t[1]` is outside"),
        ("on paint[light];", "for i in 0..999999, j in 0..999999 { on up; }", "E003 10:5", "limit"),
        ("on paint[light];", "for i in 0..99999 { for j in 0..99999 { on up; } }", "E003 10:5", "limit"),
        ("n < MOST", "sum(i in 0..99999: count(j in 0..99999: n == j)) > 0", "E003 8:26", "limit"),
        ("n < MOST", "n & 2 == 0", "E503 8:22", "`and(a, b)`"),
        ("n < MOST", "(n | 2) == 3", "E503 8:23", "`or(a, b)`"),
        ("n < MOST", "idle ^ busy", "E503 8:22", "`a != b`"),
        ("n < MOST", "and(idle, busy)", "E503 8:26", "`a & b`"),
        ("n < MOST", "n < MOST & 3 * 2 ^ n > 0", "W025 8:37", "`pow(2, n)`"),
        ("n < MOST", "pow(n) > 0", "E508 8:22", "2 arguments"),
        ("n < MOST", "n < 2.5", "E503 8:26", "decimal"),
        ("n < MOST", "some(v in 0..1: v == n)", "E509 8:22", "only alone after `:=`"),
        ("n + 1", "some(v in Light: true)", "E503 8:49", "a number is needed"),
        ("n + 1", "some(v in 0..1, w in 0..1: v < w)", "E509 8:44", "one index"),
        ("paint[light];", "paint[light]; on up do n := some(v in 7..9: true);", "W015 10:27", "never made"),
        ("n + 1", "some(v in 0..2)", "E101 8:53", "`do x := some(v in 0..9: v != x)`"),
        ("n + 1", "any(v in 0..2: v > n)", "E503 8:39", "`some(v in D: C)`"),
        ("n := n + 1", "all(i in 0..1) n := i", "E101 8:47", "`do all(i in 0..9: q[i] := 0)`"),
        ("MOST = 3", "MOST = 1 << -1", "E505 1:14", "negative"),
        ("MOST = 3", "MOST = 0x8000000000000000", "E505 1:14", "64 bits"),
        ("n < MOST", "1", "E503 8:22", "`true`"),
        ("n < MOST", "2", "E503 8:22", "`n == 2`"),
        ("secret light == red", "secret value of n among 1", "E511 11:25", "at least 2"),
        ("secret light == red", "secret busy; secret value of n", "E511 11:21", "cannot add up"),
    ];
    assert_slips(COUNTER, &slips);
}

#[test]
fn only_a_monitor_writes_its_variables_and_it_writes_no_others() {
    let model = "events e; var shared: bool;
monitor Log { var own: bool; on e do shared := true; }
automaton Plant { on e do Log.own := true; }";
    assert_eq!(places(&report(model, &[])), ["E509 2:38", "E509 3:27"]);
}

#[test]
fn deep_and_doubling_expressions_are_read_or_refused() {
    let guard = |definitions: &str, guard: String| {
        places(&report(format!("{COUNTER}{definitions}\non up when {guard};"), &[])).join(" ")
    };
    assert_eq!(guard("const t = [0];", format!("{}0{} == 0", "t[".repeat(150), "]".repeat(150))), "");
    assert_eq!(guard("", format!("{}idle", "!".repeat(100_000))), "");
    assert_contains(&guard("", format!("{}true", "if ".repeat(100_000))), "E003");
    assert_contains(&guard("", format!("{}n", "if (".repeat(90))), "E104");
    assert_contains(&guard("", format!("n{} > 0", " + n".repeat(10_000))), "E003");
    let doubling: String = (0..60).map(|i| format!("let f{}(v) = f{i}(v + v);", i + 1)).collect();
    assert_contains(&guard(&format!("let f0(v) = v; {doubling}"), "f60(n) > 0".into()), "E003");
    let chain: String = (0..2000).map(|i| format!("let f{}(v) = f{i}(v);", i + 1)).collect();
    assert_contains(&guard(&format!("let f0(v) = v; {chain}"), "f2000(n) > 0".into()), "E003");
}

#[test]
fn a_condition_on_deadlock_may_be_undefined() {
    let model = "events go; var n: 0..1; on go when n == 1; check not reachable deadlock & 1 / n == 0;";
    let report = report(model, &[]);
    assert_passes(&report);
    assert_eq!(places(&report), ["W015 1:64"]);
}

#[test]
fn a_range_of_states_is_a_condition_in_a_branch() {
    let model = "events a; states q0..q3; initial q3; q3 -a-> q0..q2; secret if true then (q0..q2) else false;
        check not current-state;";
    assert_passes(&report(model, &[]));
}

#[test]
fn the_updates_under_all_apply_at_once() {
    let model = "events shift; var q[0..2]: 0..3; initially all(i in 0..2: q[i] == i + 1);
        on shift do all(i in 0..1: q[i + 1] := q[i]), q[0] := 0;
        check reachable q[0] == 0 & q[1] == 1 & q[2] == 2; check not reachable q[1] == 1 & q[2] == 1;";
    assert_passes(&report(model, &[]));
}

#[test]
fn some_chooses_among_the_values_that_all_writers_allow() {
    let model = "events go, never, far, prime; var x: 0..4000000000 = 0;
        automaton A { on go when x == 0 do x := some(v in 0..9: v % 2 == 1); on never do x := some(v in 0..9: v > 9); }
        automaton B { on go do x := some(v in 4..99 if v != 7: true); }
        automaton C {
            on far when x == 5 do x := some(v in 0..4000000000: v == x + 3000000000);
            on prime when x == 9 do x := some(v in 20..28: all(d in 2..v - 1: v % d != 0));
        }
        check reachable x == 3000000005; check reachable x == 23; check not reachable happened(never);
        check not reachable x != 0 & x != 5 & x != 9 & x != 23 & x != 3000000005;";
    for engine in ["explicit", "symbolic"] {
        assert_passes(&report(model, &["--engine", engine]));
    }
}

/// Each of the 2⁴⁰ combinations of the first automata conflicts only with the last.
#[test]
fn listing_the_ways_to_take_a_step_heeds_the_time_limit() {
    let model = "events a, b; var x: 0..1 = 0;
        for i in 1..40 { automaton A[i] { states p, q; initial p; p -a-> p, q do x := 0; } }
        automaton Z { on a do x := 1; on b; } secret A[1].q; check current-state;";
    let report = report(model, &["--engine", "explicit", "--timeout", "100ms"]);
    assert_eq!(report["checks"][0]["unknown"]["limit"], "time");
}
