//! A timeline as SVG and as TikZ.

use super::content::Timeline;
use super::page::{Fill, Mark, lay_out};
use crate::report::picture::drawing::SHADE;
use crate::report::picture::geometry::Point;
use crate::report::picture::{layout, svg, tex, tikz};
use crate::verdict::graph::Role;

pub const HIGHLIGHT: &str = "FFF3B0";

pub fn svg(timeline: &Timeline) -> String {
    let page = lay_out(timeline, layout::text_width);
    let mut lines = svg::opening(&timeline.title, page.size);
    for mark in &page.marks {
        lines.push(match mark {
            Mark::Box { corner: Point { x, y }, size: Point { x: width, y: height }, fill, border } => {
                let fill = match fill {
                    Fill::White => "FFFFFF",
                    Fill::Secret => SHADE,
                    Fill::Highlight => HIGHLIGHT,
                };
                let stroke = border.map(|role| format!(r##" stroke="#{}""##, role.colour())).unwrap_or_default();
                format!(
                    r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="4" fill="#{fill}"{stroke}/>"##
                )
            }
            Mark::Line { from, to, role } => format!(
                r##"<path d="M{:.1},{:.1} L{:.1},{:.1}" stroke="#{}" stroke-width="2.6"/>"##,
                from.x,
                from.y,
                to.x,
                to.y,
                role.colour()
            ),
            Mark::Text { at, text, is_centred, is_bold, role } => {
                let anchor = if *is_centred { "" } else { r#" text-anchor="start""# };
                let weight = if *is_bold { r#" font-weight="bold""# } else { "" };
                let (x, y, colour) = (at.x, svg::baseline(at.y), role.colour());
                format!(r##"<text x="{x:.1}" y="{y:.1}" fill="#{colour}"{anchor}{weight}>{}</text>"##, svg::escape(text))
            }
        });
    }
    lines.join("\n") + "\n</svg>\n"
}

pub fn tikz(timeline: &Timeline) -> String {
    let at = |point: Point| format!("({:.1}pt,{:.1}pt)", point.x * tikz::POINTS, -point.y * tikz::POINTS);
    let colour = |role: Role| tikz::style(role).map_or("black".into(), |name| format!("desc {name}"));
    let mut lines = tikz::preamble(1.0);
    lines.push(format!(r"  \definecolor{{desc highlight}}{{HTML}}{{{HIGHLIGHT}}}"));
    for mark in lay_out(timeline, tex::text_width).marks {
        lines.push(match mark {
            Mark::Box { corner, size, fill, border } => {
                let fill = match fill {
                    Fill::White => "white",
                    Fill::Secret => "desc secret",
                    Fill::Highlight => "desc highlight",
                };
                let draw = border.map(|role| format!(", draw={}", colour(role))).unwrap_or_default();
                format!(
                    r"  \path[rounded corners=3pt, fill={fill}{draw}] {} rectangle {};",
                    at(corner),
                    at(corner + size)
                )
            }
            Mark::Line { from, to, role } => {
                format!(r"  \draw[{}, line width=1.6pt] {} -- {};", colour(role), at(from), at(to))
            }
            Mark::Text { at: place, text, is_centred, is_bold, role } => {
                let anchor = if is_centred { "mid" } else { "mid west" };
                let font = if is_bold { r", font=\bfseries" } else { "" };
                format!(
                    r"  \node[anchor={anchor}, text={}{font}] at {} {{{}}};",
                    colour(role),
                    at(place),
                    tex::escape(&text)
                )
            }
        });
    }
    lines.join("\n") + tikz::CLOSING
}
