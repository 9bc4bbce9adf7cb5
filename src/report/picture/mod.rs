//! Models, leaks and the paper's constructions as text, JSON and drawings.

mod automata;
mod caption;
mod dot;
mod drawing;
mod format;
mod geometry;
mod layout;
mod listing;
mod machine;
mod svg;
mod tex;
mod tikz;
mod timeline;

pub use format::PictureFormat;
pub use timeline::render as render_timeline;

use self::drawing::Drawing;
use super::naming::Naming;
use crate::fix::{Machine, Means};
use crate::model::{Intruder, Model, View};
use crate::source::Sources;
use crate::verdict::graph::{Diagram, Refusal};

/// A drawing may have this many arrows for each node that it is allowed.
const ARROWS_PER_NODE: usize = 3;

pub fn render(diagram: &Diagram, model: &Model, format: PictureFormat, most_nodes: usize) -> Result<String, Refusal> {
    match format {
        PictureFormat::Text => Ok(listing::text(diagram, model)),
        PictureFormat::Json => Ok(listing::json(diagram, model)),
        _ => draw(&Drawing::of(diagram, model), format, most_nodes),
    }
}

pub fn render_automata(
    model: &Model,
    sources: &Sources,
    view: View,
    format: PictureFormat,
    most_nodes: usize,
) -> Result<String, Refusal> {
    let naming = Naming::new(model, view);
    let (sketches, title) = (automata::sketches(&naming, sources), format!("automata{}", caption::view(&naming)));
    let (nodes, edges) = automata::size(&sketches);
    match format {
        _ if nodes > most_nodes => Err(Refusal::TooLarge { nodes, edges }),
        PictureFormat::Text => Ok(automata::text(&sketches, &naming, &title)),
        PictureFormat::Json => Ok(automata::json(&sketches, &naming)),
        _ => draw(&automata::drawing(&sketches, &naming, title), format, most_nodes),
    }
}

/// The format must be a drawing.
pub fn render_machine(
    machine: &Machine,
    means: Means,
    intruder: &Intruder,
    format: PictureFormat,
    most_nodes: usize,
) -> Result<String, Refusal> {
    draw(&machine::drawing(machine, means, intruder), format, most_nodes)
}

fn draw(drawing: &Drawing, format: PictureFormat, most_nodes: usize) -> Result<String, Refusal> {
    let nodes = drawing.figures.iter().map(|figure| figure.shapes.len()).sum();
    let edges = drawing.figures.iter().map(|figure| figure.arrows.len()).sum();
    match format {
        _ if nodes > most_nodes || edges > most_nodes.saturating_mul(ARROWS_PER_NODE) => {
            Err(Refusal::TooLarge { nodes, edges })
        }
        PictureFormat::Svg => Ok(svg::render(drawing)),
        PictureFormat::Tikz => Ok(tikz::render(drawing)),
        PictureFormat::Dot => Ok(dot::render(drawing)),
        PictureFormat::Text | PictureFormat::Json => {
            unreachable!("a listing is made from the data, not from a drawing")
        }
    }
}
