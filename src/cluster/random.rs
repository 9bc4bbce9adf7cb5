//! Random products that fall into clusters, or only just fail to, with secrets to match.

use std::fmt::Write;

use fastrand::Rng;

use crate::model::{IntruderId, Model, View};

/// The model, under its last intruder.
pub fn load(text: &str) -> (Model, View) {
    let mut disk = crate::api::disk::Disk::default();
    disk.set("test.des".as_ref(), text.as_bytes());
    let loaded = crate::lower::load("test.des".as_ref(), &disk, &Default::default());
    let model = loaded.model.unwrap_or_else(|| panic!("{text}\n{:?}", loaded.diagnostics));
    let intruder = IntruderId::new(model.intruders.len() - 1);
    (model, View { intruder, ..View::default() })
}

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

/// Automata of three states that share seen events. Some share a hidden one, or two that look alike.
pub fn plain(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let count = random.usize(2..=4);
    let mut text = String::from("events s0, s1, s2, h, own0, own1, own2, own3, u0, u1, u2, u3;\n");
    for index in 0..count {
        let mut events = vec![format!("own{index}"), format!("u{index}")];
        events.extend((0..2).map(|_| format!("s{}", random.usize(..3))));
        if random.usize(..5) == 0 {
            events.push("h".into());
        }
        write!(text, "automaton A{index} {{ states 0..2; initial {};", pick(random, &["0", "0", "0, 1"])).unwrap();
        for _ in 0..random.usize(4..=8) {
            let event = &events[random.usize(..events.len())];
            write!(text, " {} -{event}-> {};", random.usize(..3), pick(random, &["0", "1", "2", "1, 2"])).unwrap();
        }
        text += " }\n";
    }
    let sights = ["s0, s1, s2, own0, own1", "s0, s1, s2, (own0, own1) as m", "(s0, own0) as m, s1, s2, own1"];
    let sights = if random.bool() { sights[0] } else { pick(random, &sights) };
    let mut atom = |random: &mut Rng| format!("A{}.{}", random.usize(..count), pick(random, &["1", "2", "2"]));
    let secret = match random.usize(..4) {
        0 => (0..count).map(|index| format!("A{index}.2")).collect::<Vec<_>>().join(pick(random, &[" | ", " & "])),
        _ => condition(random, 2, &mut atom),
    };
    text + &format!("intruder eve sees {sights}, own2, own3;\nsecret {secret};\n")
}

fn condition(random: &mut Rng, depth: usize, atom: &mut impl FnMut(&mut Rng) -> String) -> String {
    if depth == 0 || random.usize(..5) == 0 {
        return format!("{}{}", pick(random, &["", "", "", "!"]), atom(random));
    }
    let [left, right] = [(); 2].map(|()| condition(random, depth - 1, atom));
    format!("{}({left} {} {right})", pick(random, &["", "", "", "", "!"]), pick(random, &["&", "|"]))
}

/// Stations with variables of their own. Most of what ties them is public, and the rest only looks so.
pub fn with_data(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let last = random.usize(1..=2);
    let mut text = format!(
        "type Station = 0..{last};
        events s[0..1], own[Station], u[Station], h, show[Station][0..2];
        var lock: bool{};
        var fixed: 0..1{};
        var x[Station]: 0..2{};
        {}\n",
        pick(random, &[" = false", " = false", ""]),
        pick(random, &[" = 1", " = 1", ""]),
        pick(random, &[" = 0", " = 1", ""]),
        pick(random, &["", "", "", "initially !lock & x[0] < 2;", "initially x[0] == x[1] | lock;"]),
    );
    for index in 0..=last {
        write!(text, "automaton A[{index}] {{ states off, on; initial {};", pick(random, &["off", "off, on"])).unwrap();
        for _ in 0..random.usize(3..=5) {
            let line = transition(random)
                .replace('@', &index.to_string())
                .replace('#', &((index + 1) % (last + 1)).to_string());
            write!(text, " {line}").unwrap();
        }
        text += " }\n";
    }
    let watched = pick(random, &["s[0]", "own[1]", "u[0]", "h"]);
    let guard = pick(random, &["", "", " when lock", " when x[0] > 0"]);
    writeln!(text, "monitor Log {{ states clear, noted; initial clear; clear -{watched}-> noted{guard}; }}").unwrap();
    let sights = pick(random, &["s, own, show", "s, own, show", "s, own, show", "s, own as m, show"]);
    text + &format!("intruder eve sees {sights};\nsecret {};\n", data_secret(random, last))
}

/// `@` stands for the station, and `#` for the next.
fn transition(random: &mut Rng) -> String {
    let events = ["own[@]", "own[@]", "u[@]", "u[@]", "s[0]", "s[1]", "show[@][x[@]]", "show[@][x[@] / 2]"];
    let event = if random.usize(..12) == 0 { "h" } else { pick(random, &events) };
    let mut guards = vec!["", "", "", "x[@] < 2", "x[@] != fixed", "2 / x[@] == 1"];
    let mut updates = vec!["", "", "x[@] := x[@] + 1", "x[@] := any", "x[@] := fixed"];
    if !event.starts_with('u') || random.usize(..8) == 0 {
        guards.extend(["!lock", "!lock & x[@] < 2", "A[#].off"]);
        updates.extend(["lock := !lock", "lock := true, x[@] := 0", "x[#] := 1"]);
    }
    let (guard, update) = (pick(random, &guards), pick(random, &updates));
    let effects = [(" when ", guard), (" do ", update)]
        .map(|(word, it)| if it.is_empty() { String::new() } else { word.to_owned() + it });
    format!(
        "{} -{event}-> {}{};",
        pick(random, &["off", "on", "off, on"]),
        pick(random, &["off", "on", "off, on"]),
        effects.concat()
    )
}

fn data_secret(random: &mut Rng, last: usize) -> String {
    let mut atom = |random: &mut Rng| {
        let local = ["A[@].on", "A[@].on", "(x[@] == 2)", "(2 / x[@] == 1)", "happened(u[@])", "happened(own[@])"];
        let others = ["Log.noted", "lock", "(fixed == 1)", "(x[0] == x[1])", "happened(u)"];
        let choices = if random.usize(..5) == 0 { &others[..] } else { &local[..] };
        pick(random, choices).replace('@', &random.usize(..=last).to_string())
    };
    match random.usize(..8) {
        0 | 1 => {
            let value = pick(random, &["x", "x[0]", "x[0], A[1]", "2 / x[0], x[1]", "x[0] + x[1]", "fixed"]);
            let when = if random.bool() { format!(" when {}", condition(random, 1, &mut atom)) } else { String::new() };
            format!("value of {value}{}{when}", pick(random, &["", "", " among 3"]))
        }
        2 | 3 => {
            let counted = pick(random, &["A[i].on", "A[i].on", "x[i] > 0", "2 / x[i] == 1", "A[i].on & x[0] == i"]);
            let comparison = pick(random, &[">= 2", "> 1", "== 1", "!= 1", "< 2", "== 2"]);
            format!("{}(count(i in Station: {counted}) {comparison})", pick(random, &["", "", "!"]))
        }
        _ => condition(random, 2, &mut atom),
    }
}
