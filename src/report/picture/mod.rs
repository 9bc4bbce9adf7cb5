//! The model and the paper's constructions as text, JSON and drawings.

mod caption;
mod dot;
mod drawing;
mod geometry;
mod layout;
mod listing;
mod svg;
mod tex;
mod tikz;

use self::drawing::Drawing;
use crate::graph::{Diagram, Refusal};
use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Text,
    Json,
    Dot,
    Svg,
    Tikz,
}

impl PictureFormat {
    pub fn is_drawing(self) -> bool {
        !matches!(self, Self::Text | Self::Json)
    }
}

/// A drawing may have this many arrows for each node that it is allowed.
const ARROWS_PER_NODE: usize = 3;

pub fn render(diagram: &Diagram, model: &Model, format: PictureFormat, most_nodes: usize) -> Result<String, Refusal> {
    let draw = match format {
        PictureFormat::Text => return Ok(listing::text(diagram, model)),
        PictureFormat::Json => return Ok(listing::json(diagram, model)),
        PictureFormat::Dot => dot::render,
        PictureFormat::Svg => svg::render,
        PictureFormat::Tikz => tikz::render,
    };
    let drawing = Drawing::of(diagram, model);
    let arrows = drawing.figures.iter().map(|figure| figure.arrows.len()).sum();
    if arrows > most_nodes.saturating_mul(ARROWS_PER_NODE) {
        return Err(Refusal::TooLarge { nodes: diagram.nodes(), edges: arrows });
    }
    Ok(draw(&drawing))
}
