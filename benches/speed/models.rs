//! Seeded families of models. Each is `.des` text without a check.

use fastrand::Rng;

pub type Family = fn(usize, &mut Rng) -> String;

fn some(count: usize, below: usize, random: &mut Rng) -> String {
    random.choose_multiple(0..below, count.max(1)).iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
}

/// A walker starts anywhere on a grid with walls, and each cell gives off one of two signals.
pub fn campus(side: usize, random: &mut Rng) -> String {
    let cells = side * side;
    let signals: Vec<u8> = (0..cells).map(|_| random.u8(..2)).collect();
    let mut text = format!(
        "states 0..{0}; events s0, s1; initial 0..{0}; secret {1};\n",
        cells - 1,
        some(cells / 10, cells, random)
    );
    for cell in 0..cells {
        let neighbours = [(cell % side + 1 < side).then_some(cell + 1), (cell + side < cells).then_some(cell + side)];
        for other in neighbours.into_iter().flatten().filter(|_| random.f64() < 0.9) {
            text += &format!("{cell} -s{}-> {other};\n{other} -s{}-> {cell};\n", signals[other], signals[cell]);
        }
    }
    text
}

/// Two events that each permute the states, and a few moves more.
pub fn tangle(size: usize, random: &mut Rng) -> String {
    scrambled(size, 0, random)
}

/// A tangle in which each event lacks one move, so that counting proves nothing.
pub fn frayed(size: usize, random: &mut Rng) -> String {
    scrambled(size, 1, random)
}

fn scrambled(size: usize, missing: usize, random: &mut Rng) -> String {
    let (initial, secret) = (some(size / 2, size, random), some(size / 20, size, random));
    let mut text =
        format!("states 0..{}; events a, b, u; unobservable u; initial {initial}; secret {secret};\n", size - 1);
    for event in ["a", "b"] {
        let mut targets: Vec<usize> = (0..size).collect();
        random.shuffle(&mut targets);
        text.extend(
            targets.iter().enumerate().skip(missing).map(|(source, target)| format!("{source} -{event}-> {target};\n")),
        );
    }
    for (event, count) in [("a", size / 10), ("b", size / 10), ("u", size / 20)] {
        text.extend((0..count).map(|_| format!("{} -{event}-> {};\n", random.usize(..size), random.usize(..size))));
    }
    text
}

/// Each state has three of eight events, one of which leads to the next state.
fn deterministic_moves(size: usize, random: &mut Rng) -> Vec<(usize, usize, usize)> {
    let mut moves = Vec::new();
    for source in 0..size {
        let targets = [(source + 1) % size, random.usize(..size), random.usize(..size)];
        moves.extend(
            random.choose_multiple(0..8, 3).into_iter().zip(targets).map(|(event, target)| (source, event, target)),
        );
    }
    moves
}

/// A deterministic plant with one secret state.
pub fn plant(size: usize, random: &mut Rng) -> String {
    let moves = deterministic_moves(size, random)
        .into_iter()
        .map(|(source, event, target)| format!("{source} -e{event}-> {target};\n"));
    format!("states 0..{0}; events e0..e7; initial 0; secret {0};\n{1}", size - 1, moves.collect::<String>())
}

/// Such a plant beside a decoy of it that has no secret, and two states for each of the plant's.
pub fn decoy(size: usize, random: &mut Rng) -> String {
    let secret = some(size / 20, size, random);
    let mut text =
        format!("states 0..{}, d0..d{}; events e0..e7; initial 0, d0; secret {secret};\n", size - 1, 2 * size - 1);
    for (source, event, target) in deterministic_moves(size, random) {
        text += &format!("{source} -e{event}-> {target};\n");
        text.extend(
            [0, 1].map(|half| format!("d{} -e{event}-> d{};\n", 2 * source + half, 2 * target + random.usize(..2))),
        );
    }
    text
}

/// One long way to the secret.
pub fn chain(length: usize, _: &mut Rng) -> String {
    let moves: String = (0..length).map(|source| format!("{source} -a-> {};\n", source + 1)).collect();
    format!("states 0..{length}; events a; initial 0; secret {length};\n{moves}")
}
