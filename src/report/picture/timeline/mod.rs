//! Runs that look alike as a timeline: the steps from left to right, the observation on top, and below it the real
//! run and its alibis, with a lane for each automaton or variable that matters.

mod content;
mod listed;
mod opacity;
mod page;

pub use content::{Band, Column, Lane, Legend, Timeline, columns};

use super::{Medium, PictureFormat, Renderer};

impl Renderer<'_> {
    pub fn timeline(&self, timeline: &Timeline) -> String {
        match self.format {
            PictureFormat::Text => listed::text(timeline),
            PictureFormat::Json => listed::json(timeline),
            PictureFormat::Dot => listed::dot(timeline),
            PictureFormat::Svg => page::lay_out(timeline, Medium::svg(self.typesetting)).svg(&timeline.title),
            PictureFormat::Tikz => page::lay_out(timeline, Medium::tikz(self.typesetting)).tikz(self.typesetting),
        }
    }
}
