//! The model and the paper's constructions as text, JSON and drawings.

mod construct;
mod diagram;
mod dot;
mod drawing;
mod geometry;
mod layout;
mod leak;
mod listing;
mod svg;
mod tex;
mod tikz;

pub use construct::{Construction, Refusal, construct};
pub use diagram::Diagram;
pub use leak::leak;

use self::drawing::Drawing;
use crate::model::System;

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

pub fn render(diagram: &Diagram, system: &System, format: PictureFormat, most_nodes: usize) -> Result<String, Refusal> {
    let draw = match format {
        PictureFormat::Text => return Ok(listing::text(diagram, system)),
        PictureFormat::Json => return Ok(listing::json(diagram, system)),
        PictureFormat::Dot => dot::render,
        PictureFormat::Svg => svg::render,
        PictureFormat::Tikz => tikz::render,
    };
    let drawing = Drawing::of(diagram, system);
    let arrows = drawing.figures.iter().map(|figure| figure.arrows.len()).sum();
    if arrows > most_nodes.saturating_mul(ARROWS_PER_NODE) {
        return Err(Refusal::TooLarge { nodes: diagram.nodes(), edges: arrows });
    }
    Ok(draw(&drawing))
}
