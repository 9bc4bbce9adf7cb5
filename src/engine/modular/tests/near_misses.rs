//! For each condition of the method, a model that just misses it, and on which its rule would be wrong.

use super::{CAPS, Tally};

/// Two coins, each tossed by an event of its own. Nothing tells how they fell.
const COINS: &str = "events toss[0..1];
    for i in 0..1 { automaton Coin[i] { states up, heads, tails; initial up; up -toss[i]-> heads, tails; } }";

fn judge(models: &[&str]) {
    let mut tally = Tally::default();
    for model in models {
        tally.judge(model, &CAPS);
    }
    assert!(tally.declined == 0 && tally.leaks > 0, "{tally:?}");
}

#[test]
fn an_or_that_reads_one_cluster_in_two_ways_is_sure_though_no_operand_is() {
    judge(&[
        &format!("{COINS} secret Coin[0].heads & !Coin[1].up | Coin[0].tails & !Coin[1].up;"),
        &format!(
            "{COINS} let n = count(i in 0..2: i == 0 & Coin[0].heads | i == 1 & Coin[0].tails | i == 2 & !Coin[1].up); secret n >= 2;"
        ),
    ]);
}

#[test]
fn an_undefined_operand_hides_those_after_it() {
    let model = "events go; var x: 0..1; automaton A { states a, b; initial a; a -go-> b; }";
    judge(&[&format!("{model} secret 1 / x == 1 | A.b;"), &format!("{model} secret A.b | 1 / x == 1;")]);
}

#[test]
fn an_alibi_can_dodge_an_and_by_taking_turns() {
    let model = |order: &str| {
        format!(
            "events in[0..1], out[0..1], done; observable done{order};
            for i in 0..1 {{ automaton A[i] {{ states 0..2; initial 0; 0 -in[i]-> 1 -out[i]-> 2 -done-> 2; }} }}
            secret A[0].1 & A[1].1;"
        )
    };
    judge(&[&model(""), &model(", in, out")]);
}

#[test]
fn a_variable_that_nobody_writes_couples_its_readers() {
    judge(&["events say[0..1][bool]; var key, mask: bool;
        automaton A { states 0, 1; initial 0; 0 -say[0][mask]-> 1; }
        automaton B { states 0, 1; initial 0; 0 -say[1][key != mask]-> 1; }
        secret key;"]);
}

#[test]
fn a_guard_is_detached_only_if_it_holds_the_event_back() {
    let model = |kind: &str, other: &str| {
        format!(
            "events go; var x: bool; automaton Clock {{ on go; }}
            {kind} A {{ states a, b; initial a; a -go-> b when x; {other} }} secret A.b;"
        )
    };
    judge(&[&model("automaton", ""), &model("automaton", "a -go-> a;"), &model("monitor", "")]);
}

#[test]
fn a_cluster_that_the_secret_does_not_read_can_make_a_delay_too_long() {
    judge(&["events hide, drop, step, tell;
        automaton A { states 0..4; initial 0; 0 -hide-> 1, 2; 1 -drop-> 3 -tell-> 3; 2 -drop-> 4; }
        automaton B { states 0..2; initial 0; 0 -drop-> 1 -step-> 2 -tell-> 2; }
        secret A.1;"]);
}
