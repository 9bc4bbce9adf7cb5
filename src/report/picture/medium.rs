//! What a layout must know of the format that it is made for.
//!
//! A layout is in units of its own, in which text is [`FONT_SIZE`] high. SVG takes them for pixels.

use super::format::Typesetting;
use super::geometry::Point;
use super::{math, tex, tikz};

pub const FONT_SIZE: f64 = 14.0;
pub const LINE_HEIGHT: f64 = 17.0;
/// The empty border of every page.
pub const MARGIN: f64 = 12.0;

#[derive(Clone, Copy)]
pub struct Medium {
    /// The width in ems of a line of prose, and of a line of names.
    prose: fn(&str) -> f64,
    names: fn(&str) -> f64,
    /// The radius of a node's corners, unless it is a circle.
    pub corner: f64,
    /// The widest that a page may be, margins included, without being scaled down.
    pub room: Option<f64>,
}

impl Medium {
    pub fn svg(typesetting: Typesetting) -> Self {
        Self { prose: text_width, names: text_width, corner: 17.0, room: typesetting.width.map(|it| it.pixels()) }
    }

    /// TikZ crops a picture to its ink, so most of the margins is room too. Its arrows end on a node's rectangle,
    /// which would leave a gap at a wide corner.
    pub fn tikz(typesetting: Typesetting) -> Self {
        let names = if typesetting.math { math::text_width } else { tex::text_width };
        let room = typesetting.width.map(|it| it.points() / tikz::POINTS + tikz::CROPPED);
        Self { prose: tex::text_width, names, corner: 6.0, room }
    }

    pub fn prose_width(self, line: &str) -> f64 {
        (self.prose)(line) * FONT_SIZE
    }

    pub fn name_width(self, line: &str) -> f64 {
        (self.names)(line) * FONT_SIZE
    }

    /// The size of some lines of names.
    pub fn block(self, lines: &[String]) -> Point {
        let x = lines.iter().map(|line| self.name_width(line)).fold(0.0, f64::max);
        Point { x, y: lines.len() as f64 * LINE_HEIGHT }
    }

    /// Breaks prose at spaces, into lines of this width where its words allow.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let mut lines = vec![String::new()];
        for word in text.split_inclusive(' ') {
            let line = lines.last_mut().expect("there is a first line");
            if line.trim().is_empty() || self.prose_width(line) + self.prose_width(word.trim_end()) <= width {
                line.push_str(word);
            } else {
                lines.push(word.into());
            }
        }
        lines.iter().map(|line| line.trim_end().into()).collect()
    }
}

/// In ems. It is a little more than common fonts need, since we cannot know which one will be used.
pub fn text_width(text: &str) -> f64 {
    let width = |character: char| match character {
        'i' | 'j' | 'l' | ' ' | ',' | '.' | ':' | ';' | '\'' | '|' | '!' => 0.33,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | 'I' => 0.42,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.98,
        'a'..='z' | '0'..='9' | '_' | '{' | '}' | '*' => 0.63,
        _ => (0.55 * unicode_width::UnicodeWidthChar::width(character).unwrap_or(1) as f64).max(0.8),
    };
    text.chars().map(width).sum()
}
