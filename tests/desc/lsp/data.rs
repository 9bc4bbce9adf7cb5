//! The server on constants, indices and variables.

use serde_json::{Value, json};

use super::client::{Client, apply, place};
use crate::harness::{assert_contains, assert_passes, each, report, text};
use crate::programs::{case::Case, pinned_checks};

const RING: &str = "const N = 2 + 1;
const LOUD = false;
type Seat = 0..N - 1;
type Colour = red, green;
events say[Seat][bool];
var coin[Seat]: bool;
let next(i) = (i + 1) % N;
for i in Seat {
    const TWICE = 2 * i;
    automaton Diner[i] {
        states thinking, done;
        initial thinking;
        var light: Colour = red;
        thinking -say[i][coin[i] != coin[next(i)]]-> done when TWICE < 9 do light := green;
        if LOUD { done -say[i][coin[i]]-> done when light == green & N > 1; }
    }
    secret own[i] = value of coin[i];
    check current-state of own[i];
}
check reachable all(i in Seat: Diner[i].done & Diner[i].light == green);
";

/// The position of the `|` in a piece of the text.
fn at(model: &str, piece: &str) -> (u32, u32) {
    let start = model.find(&piece.replace('|', "")).unwrap_or_else(|| panic!("no {piece}"));
    position(model, start + piece.find('|').unwrap())
}

fn position(model: &str, offset: usize) -> (u32, u32) {
    let before = &model[..offset];
    (before.matches('\n').count() as u32, before.rsplit('\n').next().unwrap().len() as u32)
}

fn renamed(model: &str, piece: &str, name: &str) -> String {
    let mut client = Client::with(model);
    let result = client.ask("rename", "m.des", at(model, piece), name);
    result["message"].as_str().map_or_else(|| apply(model, &result["changes"][client.uri("m.des")]), String::from)
}

#[test]
fn hover_gives_values_and_domains() {
    let mut client = Client::with(RING);
    client.diagnostics("m.des", &[]);
    for (piece, expected) in [
        ("% |N", "`N`: constant = `3`\n\n`const N = 2 + 1;`"),
        ("in |Seat", "`Seat`: type = `0..2`"),
        ("when |TWICE", "`TWICE`: constant = `0`, `2`, `4`"),
        (
            "of |coin",
            "`coin`: variable, a family of 3 from `coin[0]` to `coin[2]`\n\ndomain `bool`, starts at any value",
        ),
        ("].|light", "`light`: variable\n\ndomain `Colour = red, green`, starts at `red`"),
        ("own[|i];", "`i`: index\n\n`i in Seat`"),
        ("[|next(", "`next`: function\n\n`let next(i) = (i + 1) % N;`"),
        ("-|say", "`say`: event, observable, a family of 6"),
        (": |Diner", "`Diner`: automaton, a family of 3"),
        ("].|done", "- `thinking -say[0][true]-> done when TWICE < 9`"),
    ] {
        assert_contains(text(&client.ask("hover", "m.des", at(RING, piece), "")["contents"]["value"]), expected);
    }
}

#[test]
fn a_check_in_a_loop_has_one_hint() {
    let mut client = Client::with(RING);
    let settled_hint = |client: &mut Client| loop {
        let hints = client.ask("inlayHint", "m.des", at(RING, "|check current"), "");
        if each(&hints).next().is_some_and(|hint| hint["label"] != "checking…") {
            assert_eq!(each(&hints).filter(|hint| hint["position"] == hints[0]["position"]).count(), 1);
            return text(&hints[0]["label"]).to_owned();
        }
    };
    assert_eq!(settled_hint(&mut client), "✓ all 3 pass");
    client.change("m.des", 2, json!({"text": RING.replace("LOUD = false", "LOUD = true")}));
    assert_contains(&settled_hint(&mut client), "✗ current-state of own[0]: leaks after");
}

#[test]
fn a_name_leads_to_the_innermost_definition() {
    let mut client = Client::with(RING);
    for (used, defined) in
        [("(|i + 1)", "next(|i)"), ("own[|i];", "for |i"), ("Diner[|i].done", "all(|i"), (":= |green", ", |green")]
    {
        let found = client.ask("definition", "m.des", at(RING, used), "");
        let (line, column) = at(RING, defined);
        assert_eq!(each(&found).count(), 1, "{used}");
        assert!(place(&found[0]["range"]).starts_with(&format!("{line}:{column}-")), "{used}: {found}");
    }
}

#[test]
fn rename_reaches_a_branch_that_is_switched_off() {
    assert_eq!(renamed(RING, "var |light", "lamp"), RING.replace("light", "lamp"));
    assert_eq!(renamed(RING, "const |N", "SIZE"), RING.replace('N', "SIZE"));
    assert_eq!(renamed(RING, "-|say", "tell"), RING.replace("say", "tell"));
    assert_eq!(renamed(RING, "next(|i)", "k"), RING.replace("next(i) = (i", "next(k) = (k"));
}

#[test]
fn rename_lets_no_name_hide_another() {
    for (piece, name, reason) in [
        ("for |i", "N", "taken"),
        ("var |light", "coin", "taken"),
        ("var |light", "done", "taken"),
        ("const |N", "TWICE", "taken"),
        ("var |coin", "true", "a meaning of its own"),
        ("const |N", "7", "would then have an error"),
    ] {
        assert_contains(&renamed(RING, piece, name), reason);
    }
    let quoted = "events \"e[0]\", \"e[1]\"; unobservable e; on e;";
    assert_contains(&renamed(quoted, "\"|e[0]", "f"), "one family");
}

/// Each `§` is a place of the name, and the name stands at no other place with that meaning.
#[test]
fn rename_finds_what_lowering_means_by_a_name() {
    const START: &str = "events go; check current-state;";
    for (name, model) in [
        // A state wins over an enumeration's name where a condition is wanted, and only there.
        ("on", "type T = on, off; states §; initial §; var b: bool; var t: T; on go do b := §, t := on;"),
        ("on", "type T = §, off; states on; initial on; var b: bool; var t: T; on go do b := on, t := §;"),
        ("up", "type T = up, down; states §; initial §; let ready = §; var t: T = up; on go when ready;"),
        // What a constant makes needless.
        ("x", "var §: bool; let unused(i) = § & i > 0; on go when true | §; on go when if true then true else §;"),
        ("x", "var §: 0..1; for i in 1..0 if i > 5 { on go when § == i & all(j in i..0: § > j); } secret true, § > 0;"),
        (
            "K",
            "const § = 0; const t = [1, 2]; on go; for i in 5..§ { var v[i]: t[i]..§ = §; on go when v[i / §] > §; }",
        ),
        ("x", "var §: bool; let f(i) = if i > 0 then 1 else count(j in bool: §); states s[f(1)]; initial s[1];"),
        ("a", "automaton T(e) { states §; initial §; § -e-> §; secret §; } automaton B { states a; initial a; }"),
        // Automata that only one branch has.
        (
            "a",
            "if true { automaton A { states §; initial §; } } else { automaton A { states §; initial §; } } secret A.§;",
        ),
        ("a", "automaton A { states §; initial §; } if false { automaton B { states b; initial b; } } secret §;"),
        ("1", "var x: bool; automaton T(e) { states §; initial §; } automaton A = T(go); secret §;"),
        // One family of instances of two templates.
        (
            "a",
            "automaton T(e) { states §; initial §; } automaton U(e) { var §: bool; }
            automaton A[0] = T(go); automaton A[1] = U(go); secret any(i in 0..1: A[i].§);",
        ),
    ] {
        let marked = format!("{START}{model}");
        let (old, places) = (marked.replace('§', name), marked.split('§').collect::<Vec<_>>());
        let mut client = Client::with(&old);
        for count in 1..places.len() {
            let cursor = position(&old, places[..count].join(name).len());
            let result = client.ask("rename", "m.des", cursor, "new");
            assert!(result["changes"].is_object(), "{old} at {cursor:?}: {result}");
            assert_eq!(apply(&old, &result["changes"][client.uri("m.des")]), marked.replace('§', "new"));
        }
    }
}

#[test]
fn rename_splits_a_range_only_where_a_list_can_stand() {
    let model = |secret| format!("events go; states q1, q2, q3; initial q1; secret {secret};");
    assert_contains(&renamed(&model("q1..q3"), "|q2", "mid"), "secret q1, mid, q3;");
    for secret in ["!q1..q3", "true & q1..q3"] {
        assert_contains(&renamed(&model(secret), "|q2", "mid"), "part of the range");
    }
}

#[test]
fn calls_in_both_branches_do_not_multiply() {
    let call = |level: usize| format!("let f{level}(i) = if i > 0 then f{0}(i) else f{0}(i + 1);", level - 1);
    let model = format!("const K = 1; let f0(i) = i + K; {} states s[f60(1)];", (1..=60).map(call).collect::<String>());
    assert_eq!(renamed(&model, "const |K", "J"), model.replace('K', "J"));
}

#[test]
fn renaming_every_name_of_a_random_program_keeps_its_verdicts() {
    const KEYWORDS: &str = "const type let events unobservable intruder sees as var initially automaton monitor states \
        initial for in if then else on when do any all count some sum min max abs and or popcount pow weight prior happened bool true false secret value of \
        among check not reachable deadlock against K step weak strong infinite state";
    for seed in [0, 6, 7, 14] {
        let case = Case::random(seed);
        let mut model = case.text() + &pinned_checks(&case);
        let mut client = Client::with(&model);
        for version in 2.. {
            let is_old = |word: &&str| {
                word.starts_with(char::is_alphabetic)
                    && !word.starts_with("new")
                    && !KEYWORDS.split(' ').any(|own| own == *word)
            };
            let Some(word) = model.split(|character: char| !character.is_alphanumeric()).find(is_old) else { break };
            let cursor = position(&model, word.as_ptr() as usize - model.as_ptr() as usize);
            let result = client.ask("rename", "m.des", cursor, &format!("new{version}"));
            assert!(result["changes"].is_object(), "seed {seed}, {word} at {cursor:?}: {result}\n{model}");
            model = apply(&model, &result["changes"][client.uri("m.des")]);
            client.change("m.des", version, json!({"text": model}));
        }
        assert_passes(&report(model, &[]));
    }
}

#[test]
fn completion_knows_what_is_in_scope() {
    let in_block = RING.replace("        initial thinking;", "        initial thinking; §");
    let at_top = format!("{RING}§");
    for (model, typed, offered, absent) in [
        (&in_block, "done -say[", "i N TWICE light coin next", "say"),
        (&in_block, "done -say[i][true]-> done ", "when weight do", "done"),
        (&in_block, "done -say[i][true]-> done when ", "light coin i red thinking Diner all", "say do"),
        (&in_block, "done -say[i][true]-> done when i - ", "N", "say"),
        (&in_block, "done -say[i][true]-> done when coin[i] ", "do", "coin"),
        (&in_block, "on say do light := red, ", "light coin", "N"),
        (&in_block, "on ", "say", "done"),
        (&at_top, "var x: ", "Seat Colour bool", "N"),
        (&at_top, "const M = ", "N LOUD next", "i TWICE coin"),
        (&at_top, "for k in ", "Seat", "coin"),
        (&at_top, "let f(k) = ", "k coin", "light"),
        (&at_top, "secret s = value of ", "coin Diner", "say"),
        (&at_top, "secret s = value of coin ", "among when", "coin"),
        (&at_top, "check reachable any(k in Seat: Diner[next(k)].", "thinking done light", "coin"),
        (&at_top, "check reachable any(k in Seat: ", "k coin deadlock", "i"),
        (&at_top, "check reachable happened(", "say", "coin"),
    ] {
        let cursor = position(&model.replace('§', typed), model.find('§').unwrap() + typed.len());
        let list = Client::with(&model.replace('§', typed)).ask("completion", "m.des", cursor, "");
        let labels: Vec<&str> = each(&list["items"]).map(|item| text(&item["label"])).collect();
        assert!(offered.split(' ').all(|label| labels.contains(&label)), "{typed}: {labels:?}");
        assert!(!absent.split(' ').any(|label| labels.contains(&label)), "{typed}: {labels:?}");
    }
}

#[test]
fn the_outline_nests_as_the_blocks_do() {
    fn outline(symbols: &Value) -> String {
        let entry = |symbol: &Value| match symbol["children"].is_array() {
            true => format!("{} {{ {} }}", text(&symbol["name"]), outline(&symbol["children"])),
            false => text(&symbol["name"]).to_owned(),
        };
        each(symbols).map(entry).collect::<Vec<_>>().join("; ")
    }
    assert_contains(
        &outline(&Client::with(RING).ask("documentSymbol", "m.des", (0, 0), "")),
        "N; LOUD; Seat; Colour; say[Seat][bool]; coin[Seat]; next; \
         for i in Seat { TWICE; Diner[i] { thinking; done; light }; own[i]; check current-state of own[i] }",
    );
}

#[test]
fn quick_fixes_turn_other_languages_into_this_one() {
    let model = "events go; var n: 0..1 = 0; states s[0..1]; initial s[0];\n";
    for (wrong, right) in [
        ("on go when n == 0 |&& n < 1;", "on go when n == 0 & n < 1;"),
        ("on go when n < 1 do n|++;", "on go when n < 1 do n := n + 1;"),
        ("on go do n' |= 1;", "on go do n := 1;"),
        ("on go do |n' := 1;", "on go do n := 1;"),
        ("s[0] -go-> s[1] |if n == 0;", "s[0] -go-> s[1] when n == 0;"),
        ("var m: |[0..3];", "var m: 0..3;"),
    ] {
        let broken = model.to_owned() + &wrong.replace('|', "");
        let mut client = Client::with(&broken);
        let actions = client.ask("codeAction", "m.des", at(&broken, wrong), "");
        assert_eq!(apply(&broken, &actions[0]["edit"]["changes"][client.uri("m.des")]), model.to_owned() + right);
    }
    let broken = format!("{model}s[0] -go-> far;");
    let mut client = Client::with(&broken);
    let actions = client.ask("codeAction", "m.des", at(&broken, "|far"), "");
    assert_contains(&apply(&broken, &actions[0]["edit"]["changes"][client.uri("m.des")]), "states s[0..1], far;");
}
