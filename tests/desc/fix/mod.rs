//! `desc fix`.

mod command;
mod edits;
mod files;
mod information;
mod machines;
mod plants;
mod views;

use fastrand::Rng;
use serde_json::Value;

use crate::harness::{Folder, each, text};
use crate::support::oracle::Question;
use crate::support::plant::Plant;

const SIGNALS: [char; 4] = ['a', 'b', 'c', 'd'];

const TARGETS: [(&str, Question); 6] = [
    ("current-state", Question::Weak(0)),
    ("initial-state", Question::Initial),
    ("K-step weak 1", Question::Weak(1)),
    ("K-step strong 0", Question::Strong(0)),
    ("K-step strong 2", Question::Strong(2)),
    ("infinite-step weak", Question::Weak(u64::MAX)),
];

/// Hiding `tell` ends its leak. No method can soon decide a check of `far`, which takes two billion steps to get to.
const ENDLESS: &str = "events tell, step; var told: bool = false; var n: 0..2000000000 = 0; var m: 0..1000002 = 0;
automaton Teller { on tell do told := true; }
automaton Walker { on step when n < 2000000000 do n := n + 1, m := (m * 3 + n) % 1000003; }
secret told;
secret far = n == 2000000000 & m < 1000000;
check current-state;
";

/// A plant with four signals, which starts outside its secret and perhaps inside too.
fn random_plant(random: &mut Rng) -> (Plant, String) {
    let states = random.usize(3..=5);
    let event = |random: &mut Rng| char::from(*random.choice(b"aabbccddu").unwrap());
    let moves = (0..3 * states).map(|_| (random.usize(..states), event(random), random.usize(..states))).collect();
    let plant = Plant { states, initial: [0, random.usize(..3)].into(), secret: [1].into(), transitions: moves };
    let text = plant.text() + "events c, d;\n";
    (plant, text)
}

fn fix(model: &str, options: &[&str]) -> Value {
    Folder::new().with("model.des", model).desc(&[&["fix", "model.des", "--format", "json"], options].concat()).json()
}

fn letters(names: &Value) -> Vec<char> {
    each(names).flat_map(|name| text(name).chars()).collect()
}

fn list(signals: &[char]) -> String {
    signals.iter().map(char::to_string).collect::<Vec<_>>().join(",")
}
