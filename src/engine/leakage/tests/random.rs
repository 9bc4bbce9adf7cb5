//! Random models, each kind aimed at one of the ways in which beliefs are made small.

use fastrand::Rng;

fn one_of(random: &mut Rng, options: &[&str]) -> String {
    options[random.usize(..options.len())].into()
}

/// The words that a kind of model is made of.
struct Vocabulary<'a> {
    declarations: &'a [&'a [&'a str]],
    events: &'a [&'a str],
    guards: &'a [&'a str],
    weights: &'a [&'a str],
    updates: &'a [&'a [&'a str]],
    released: &'a [&'a str],
    /// Each transition is written once for each `d` in this domain.
    domain: &'a str,
}

/// Bits that are read one at a time, summed, overwritten and forgotten.
const BITS: Vocabulary = Vocabulary {
    declarations: &[
        &["events u, v, tick, out[bool], ask[0..1]; unobservable u, v; var key[0..2], coin: bool;"],
        &["var at: 0..3 = 0; var x: 0..2 = 0;", "var at: 0..3 = 0; var x: 0..2;"],
        &["", "", "input ask;"],
        &["", "", "prior 1 + x;", "prior if key[0] then 3 else 1;", "prior 1 + count(i in 0..2: key[i] & coin);"],
        &["", "", "", "initially key[1] | coin;", "prior if coin then 1 else 2; prior if coin then 5 else 1;"],
        &[
            "",
            "",
            "automaton B { states p, r; initial p, r; p -tick-> r weight 2; r -v-> p, r do x := any; }",
            "monitor B { states p, r; initial p; p -tick-> p, r; }",
        ],
        &[
            "secret value of key;",
            "secret value of key;",
            "secret value of key, x when x > 0 | key[0];",
            "secret value of key[0], count(i in 0..2: key[i] != coin);",
            "secret key[0] & key[2];",
        ],
    ],
    events: &["u", "u", "tick", "out[key[at]]", "out[coin]", "out[x == 1]", "out[key[0] != coin]", "ask[0]", "ask[1]"],
    guards: &[
        "at < 3",
        "at < 2 & key[at]",
        "coin & at == 0",
        "at > 0",
        "x != 1",
        "count(i in 0..2: key[i] == coin) > 1",
        "happened(tick)",
    ],
    weights: &["3", "0.3", "x", "1 + at", "if key[1] then 2 else 1"],
    updates: &[
        &["at := at + 1", "at := at + 1", "at := 0"],
        &["x := any", "x := some(n in 0..2: n != x)", "x := if key[at] then x + 1 else x", "x := 1"],
        &["", "", "", "coin := any", "key[at] := any", "key[2] := coin"],
    ],
    released: &["coin", "key[1]", "count(i in 0..2: key[i] & coin)"],
    domain: "0..0",
};

/// Digits that are mostly treated alike, and now and then not.
const DIGITS: Vocabulary = Vocabulary {
    declarations: &[
        &["type Digit = 0..2; events u, good, bad, press[Digit], show[Digit]; var pin[0..1]: Digit;"],
        &["var last: Digit = 0; var at: 0..2 = 0; secret value of pin;"],
        &["", "input press;", "input press;"],
        &["unobservable u;", "unobservable u;", "unobservable u;", "unobservable u, show[1];"],
        &["", "", "", "", "prior 1 + pin[0];", "initially pin[0] != pin[1];"],
    ],
    events: &["u", "good", "bad", "press[d]", "press[d]", "press[d]", "show[d]", "show[last]"],
    guards: &[
        "pin[at] == d",
        "pin[at] == d",
        "pin[at] != d",
        "pin[0] != d",
        "pin[1] == last",
        "pin[0] == pin[1]",
        "at < 2",
        "last == d",
        "pin[0] == 1",
        "pin[1] < d",
    ],
    weights: &["2", "0.5", "if pin[0] == d then 3 else 1", "1 + d"],
    updates: &[&["at := at + 1", "at := 0"], &["last := d", "last := any", "last := pin[at]", ""]],
    released: &["pin[0]", "pin[0] == pin[1]"],
    domain: "Digit",
};

/// A model with one check of leakage, which has no horizon.
pub fn model(seed: u64) -> String {
    let (random, words) = (&mut Rng::with_seed(seed), if seed.is_multiple_of(2) { BITS } else { DIGITS });
    let mut lines: Vec<String> = words.declarations.iter().map(|options| one_of(random, options)).collect();
    lines.push("automaton A { states a, b; initial a;".into());
    for index in 0..random.usize(3..7) {
        let (source, target) = (one_of(random, &["a", "b"][..2.min(index + 1)]), one_of(random, &["a", "b"]));
        let mut line = format!("for d in {} {{ {source} -{}-> {target}", words.domain, one_of(random, words.events));
        for (word, options, tenths) in [("when", words.guards, 6), ("weight", words.weights, 3)] {
            if random.u8(..10) < tenths {
                line += &format!(" {word} {}", one_of(random, options));
            }
        }
        let mut updates: Vec<String> = words.updates.iter().map(|options| one_of(random, options)).collect();
        updates.retain(|update| !update.is_empty() && random.bool());
        lines.push(if updates.is_empty() { line } else { format!("{line} do {}", updates.join(", ")) } + "; }");
    }
    let released =
        if random.u8(..4) == 0 { format!(" except {}", one_of(random, words.released)) } else { String::new() };
    lines.push(format!("}}\ncheck {}leakage{released};", one_of(random, &["", "shannon "])));
    lines.join("\n")
}
