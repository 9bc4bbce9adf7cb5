//! A supervisor or a filter as a drawing.

use std::collections::BTreeMap;

use super::drawing::{Arrow, Drawing, Figure, Shape, lines};
use crate::fix::{Machine, Means};
use crate::graph::Role;
use crate::model::{Intruder, Signal};

pub fn drawing(machine: &Machine, means: Means, intruder: &Intruder) -> Drawing {
    let name = |signal: Signal| intruder.signal_names.name(signal);
    let (mut shapes, mut captions) = (Vec::new(), BTreeMap::<(usize, usize), Vec<String>>::new());
    for state in 0..machine.len() {
        let mut blocked = Vec::new();
        for edge in machine.edges.row(state) {
            let Some(to) = edge.to else {
                blocked.push(name(edge.sees));
                continue;
            };
            let caption = match machine.word(edge) {
                word if means == Means::Control || word == [edge.sees] => name(edge.sees).into(),
                [] => format!("{} / ε", name(edge.sees)),
                word => {
                    format!("{} / {}", name(edge.sees), word.iter().map(|&it| name(it)).collect::<Vec<_>>().join(" "))
                }
            };
            captions.entry((state, to.index())).or_default().push(caption);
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
    let arrow = |((from, to), captions): (_, Vec<String>)| Arrow {
        from,
        to,
        lines: lines(&captions.join(", "), 20),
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
