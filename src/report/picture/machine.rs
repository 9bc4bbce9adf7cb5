//! A supervisor or a filter as a drawing.

use std::collections::BTreeMap;

use super::drawing::{Arrow, Drawing, Figure, Shape, lines};
use crate::base::wording::printable;
use crate::fix::{Machine, Means};
use crate::model::{Intruder, Signal};
use crate::verdict::graph::Role;

/// The signals that lead from one state to another.
#[derive(Default)]
struct Caption<'a> {
    unchanged: Vec<&'a str>,
    /// Each as `sees / shows`.
    changed: Vec<String>,
}

impl Caption<'_> {
    /// A changed signal gets a line of its own, since `a, b / c` would read as if both were shown as `c`.
    fn lines(&self) -> Vec<String> {
        let mut all = if self.unchanged.is_empty() { Vec::new() } else { lines(&self.unchanged.join(", "), 20) };
        all.extend(self.changed.iter().map(|line| printable(line).into()));
        all
    }
}

pub fn drawing(machine: &Machine, means: Means, intruder: &Intruder) -> Drawing {
    let name = |signal: Signal| intruder.signal_names.name(signal);
    let (mut shapes, mut captions) = (Vec::new(), BTreeMap::<(usize, usize), Caption>::new());
    for state in 0..machine.len() {
        let mut blocked = Vec::new();
        for edge in machine.edges.row(state) {
            let Some(to) = edge.to else {
                blocked.push(name(edge.sees));
                continue;
            };
            let caption = captions.entry((state, to.index())).or_default();
            match machine.word(edge) {
                word if means == Means::Control || word == [edge.sees] => caption.unchanged.push(name(edge.sees)),
                [] => caption.changed.push(format!("{} / ε", name(edge.sees))),
                word => {
                    let shown: Vec<&str> = word.iter().map(|&signal| name(signal)).collect();
                    caption.changed.push(format!("{} / {}", name(edge.sees), shown.join(" ")));
                }
            }
        }
        let mut text = vec![state.to_string()];
        if !blocked.is_empty() {
            text.extend(lines(&format!("blocks {}", blocked.join(", ")), 24));
        }
        let is_shaded = !blocked.is_empty();
        shapes.push(Shape {
            lines: text,
            subscript: None,
            is_initial: state == 0,
            is_shaded,
            is_revealing: false,
            role: Role::Plain,
        });
    }
    let arrow = |((from, to), caption): (_, Caption)| Arrow {
        from,
        to,
        lines: caption.lines(),
        is_dashed: false,
        role: Role::Plain,
    };
    let figure = Figure { heading: None, shapes, arrows: captions.into_iter().map(arrow).collect() };
    let (title, legend) = match means {
        Means::Control => ("supervisor", Vec::new()),
        _ => ("filter", vec!["a / b c: sees a and shows b c; a signal alone is shown as it is".into()]),
    };
    Drawing { title: title.into(), figures: vec![figure], legend }
}
