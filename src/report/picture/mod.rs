//! Models, runs, plots and the paper's constructions as text, JSON and drawings.

mod automata;
mod canvas;
mod caption;
mod dot;
mod drawing;
mod format;
mod geometry;
mod layout;
mod listing;
mod machine;
mod math;
mod medium;
mod plot;
mod ranking;
mod svg;
mod tex;
mod tikz;
pub mod timeline;

pub use format::{PictureFormat, Typesetting, Width, WidthError};
pub use plot::{Plot, Series};
pub use timeline::{Band, Column, Lane, Legend, Timeline, columns};

use self::drawing::Drawing;
use self::layout::lay_out;
use self::medium::Medium;
use super::naming::Naming;
use crate::base::budget::Budget;
use crate::fix::{Machine, Means};
use crate::model::{Intruder, Model, View};
use crate::source::Sources;
use crate::verdict::graph::{Diagram, Refusal};

/// A drawing may have this many arrows for each node that it is allowed.
const ARROWS_PER_NODE: usize = 3;

/// Writes any kind of picture in one format.
pub struct Renderer<'b> {
    pub format: PictureFormat,
    pub typesetting: Typesetting,
    pub most_nodes: usize,
    pub budget: &'b Budget,
}

impl Renderer<'_> {
    pub fn diagram(&self, diagram: &Diagram, model: &Model) -> Result<String, Refusal> {
        match self.format {
            PictureFormat::Text => Ok(listing::text(diagram, model, self.budget)?),
            PictureFormat::Json => Ok(listing::json(diagram, model, self.budget)?),
            _ => self.draw(&Drawing::of(diagram, model, self.budget)?),
        }
    }

    pub fn automata(&self, model: &Model, sources: &Sources, view: View) -> Result<String, Refusal> {
        let naming = Naming::new(model, view);
        let (sketches, title) = (automata::sketches(&naming, sources), format!("automata{}", caption::view(&naming)));
        let (nodes, edges) = automata::size(&sketches);
        match self.format {
            _ if nodes > self.most_nodes => Err(Refusal::TooLarge { nodes, edges }),
            PictureFormat::Text => Ok(automata::text(&sketches, &naming, &title)),
            PictureFormat::Json => Ok(automata::json(&sketches, &naming)),
            _ => self.draw(&automata::drawing(&sketches, &naming, title)),
        }
    }

    /// The format must be a drawing.
    pub fn machine(&self, machine: &Machine, means: Means, intruder: &Intruder) -> Result<String, Refusal> {
        self.draw(&machine::drawing(machine, means, intruder))
    }

    pub fn plot(&self, plot: &Plot) -> String {
        match self.format {
            PictureFormat::Text => plot.text(),
            PictureFormat::Json => plot.json(),
            PictureFormat::Dot => plot.dot(),
            PictureFormat::Svg => plot.canvas(Medium::svg(self.typesetting)).svg(&plot.title),
            PictureFormat::Tikz => plot.canvas(Medium::tikz(self.typesetting)).tikz(self.typesetting),
        }
    }

    fn draw(&self, drawing: &Drawing) -> Result<String, Refusal> {
        let nodes = drawing.figures.iter().map(|figure| figure.shapes.len()).sum();
        let edges = drawing.figures.iter().map(|figure| figure.arrows.len()).sum();
        if nodes > self.most_nodes || edges > self.most_nodes.saturating_mul(ARROWS_PER_NODE) {
            return Err(Refusal::TooLarge { nodes, edges });
        }
        Ok(match self.format {
            PictureFormat::Svg => {
                let medium = Medium::svg(self.typesetting);
                svg::render(&lay_out(drawing, medium, self.budget)?, &drawing.title, medium)
            }
            PictureFormat::Tikz => {
                tikz::render(&lay_out(drawing, Medium::tikz(self.typesetting), self.budget)?, self.typesetting)
            }
            PictureFormat::Dot => dot::render(drawing),
            PictureFormat::Text | PictureFormat::Json => {
                unreachable!("a listing is made from the data, not from a drawing")
            }
        })
    }
}
