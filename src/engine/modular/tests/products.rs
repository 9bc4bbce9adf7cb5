//! Random products that meet the method's conditions, or only just miss one.

use std::fmt::Write;

use fastrand::Rng;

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
