//! Boxes, lines and text at fixed places, as SVG and as TikZ. Timelines and plots are drawn on one.

use super::drawing::SHADE;
use super::format::Typesetting;
use super::geometry::Point;
use super::medium::{LINE_HEIGHT, MARGIN, Medium};
use super::tikz::Tikz;
use super::{svg, tikz};
use crate::base::wording::printable;
use crate::verdict::graph::Role;

pub const HIGHLIGHT: &str = "FFF3B0";
/// How much wider bold text may be.
const BOLD: f64 = 1.15;

/// Coordinates grow to the right and down. Things are added at the bottom, which is `size.y`.
pub struct Canvas {
    pub medium: Medium,
    pub size: Point,
    /// Later ones are drawn over earlier ones.
    pub marks: Vec<Mark>,
}

pub enum Mark {
    Box { corner: Point, size: Point, fill: Fill, border: Option<Role> },
    Line { points: Vec<Point>, role: Role, is_dashed: bool },
    Text { at: Point, text: String, anchor: Anchor, font: Font, role: Role },
}

#[derive(Clone, Copy)]
pub enum Fill {
    White,
    Shaded,
    Highlighted,
}

/// The point of a text that is placed.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Font {
    Prose,
    BoldProse,
    /// These two may be set as mathematics.
    Names,
    BoldNames,
}

impl Canvas {
    pub fn new(medium: Medium) -> Self {
        Self { medium, size: Point { x: 0.0, y: MARGIN }, marks: Vec::new() }
    }

    pub fn width_of(&self, text: &str, font: Font) -> f64 {
        match font {
            Font::Prose => self.medium.prose_width(text),
            Font::BoldProse => BOLD * self.medium.prose_width(text),
            Font::Names | Font::BoldNames => self.medium.name_width(text),
        }
    }

    pub fn text(&mut self, at: Point, text: &str, anchor: Anchor, font: Font, role: Role) {
        let part_to_the_right = match anchor {
            Anchor::Start => 1.0,
            Anchor::Middle => 0.5,
            Anchor::End => 0.0,
        };
        self.extend_to(at.x + part_to_the_right * self.width_of(text, font));
        if !text.is_empty() {
            self.marks.push(Mark::Text { at, text: printable(text).into(), anchor, font, role });
        }
    }

    pub fn line(&mut self, points: Vec<Point>, role: Role, is_dashed: bool) {
        self.extend_to(points.iter().map(|point| point.x).fold(0.0, f64::max));
        self.marks.push(Mark::Line { points, role, is_dashed });
    }

    /// Adds prose at the bottom, wrapped for a page of this width.
    pub fn paragraph(&mut self, text: &str, font: Font, page_width: f64) {
        let width = (page_width - 2.0 * MARGIN) / if font == Font::BoldProse { BOLD } else { 1.0 };
        for line in self.medium.wrap(&with_quotation_marks(&printable(text)), width) {
            self.text(Point { x: MARGIN, y: self.size.y + LINE_HEIGHT / 2.0 }, &line, Anchor::Start, font, Role::Plain);
            self.size.y += LINE_HEIGHT + 2.0;
        }
    }

    pub fn extend_to(&mut self, x: f64) {
        self.size.x = self.size.x.max(x + MARGIN);
    }

    pub fn svg(&self, title: &str) -> String {
        let mut lines = svg::opening(title, self.size, self.medium);
        for mark in &self.marks {
            lines.push(match mark {
                Mark::Box { corner: Point { x, y }, size: Point { x: width, y: height }, fill, border } => {
                    let fill = match fill {
                        Fill::White => "FFFFFF",
                        Fill::Shaded => SHADE,
                        Fill::Highlighted => HIGHLIGHT,
                    };
                    let stroke = border.map(|role| format!(r##" stroke="#{}""##, role.colour())).unwrap_or_default();
                    let place = format!(r#"x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}""#);
                    format!(r##"<rect {place} rx="4" fill="#{fill}"{stroke}/>"##)
                }
                Mark::Line { points, role, is_dashed } => {
                    format!(r#"<polyline points="{}" {}/>"#, svg::points(points), svg::pen(*role, *is_dashed))
                }
                Mark::Text { at, text, anchor, font, role } => {
                    let anchor = match anchor {
                        Anchor::Start => r#" text-anchor="start""#,
                        Anchor::Middle => "",
                        Anchor::End => r#" text-anchor="end""#,
                    };
                    let is_bold = matches!(font, Font::BoldProse | Font::BoldNames);
                    let weight = if is_bold { r#" font-weight="bold""# } else { "" };
                    let (x, y, colour, text) = (at.x, svg::baseline(at.y), role.colour(), svg::escape(text));
                    format!(r##"<text x="{x:.1}" y="{y:.1}" fill="#{colour}"{anchor}{weight}>{text}</text>"##)
                }
            });
        }
        lines.join("\n") + "\n</svg>\n"
    }

    pub fn tikz(&self, typesetting: Typesetting) -> String {
        let picture = Tikz::new(self.size, typesetting);
        let mut lines = vec![format!(r"\definecolor{{desc highlight}}{{HTML}}{{{HIGHLIGHT}}}")];
        for mark in &self.marks {
            lines.push(match mark {
                &Mark::Box { corner, size, fill, border } => {
                    let fill = match fill {
                        Fill::White => "white",
                        Fill::Shaded => "desc secret",
                        Fill::Highlighted => "desc highlight",
                    };
                    let draw = border.map(|role| format!(", draw={}", tikz::colour(role))).unwrap_or_default();
                    let (radius, from, to) = (picture.length(4.0), picture.at(corner), picture.at(corner + size));
                    format!(r"\path[rounded corners={radius}, fill={fill}{draw}] {from} rectangle {to};")
                }
                Mark::Line { points, role, is_dashed } => {
                    let styles: Vec<&str> =
                        tikz::style(*role).into_iter().chain(is_dashed.then_some("dashed")).collect();
                    let points: Vec<String> = points.iter().map(|&point| picture.at(point)).collect();
                    format!(r"\draw[{}] {};", styles.join(", "), points.join(" -- "))
                }
                Mark::Text { at, text, anchor, font, role } => {
                    let anchor = match anchor {
                        Anchor::Start => "mid west",
                        Anchor::Middle => "mid",
                        Anchor::End => "mid east",
                    };
                    let text = match font {
                        Font::Prose => picture.prose(text),
                        Font::BoldProse => format!(r"\bfseries {}", picture.prose(text)),
                        Font::Names => picture.names(text),
                        Font::BoldNames => format!(r"\bfseries {}", picture.names(text)),
                    };
                    format!(r"\node[anchor={anchor}, text={}] at {} {{{text}}};", tikz::colour(*role), picture.at(*at))
                }
            });
        }
        picture.finish(&lines)
    }
}

/// Reports put the model's words in backticks, which look odd in print.
fn with_quotation_marks(text: &str) -> String {
    let parts: Vec<&str> = text.split('`').collect();
    if parts.len().is_multiple_of(2) {
        return text.into();
    }
    parts
        .chunks(2)
        .map(|pair| if let [prose, code] = pair { format!("{prose}“{code}”") } else { pair[0].into() })
        .collect()
}
