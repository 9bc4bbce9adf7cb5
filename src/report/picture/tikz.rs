//! A drawing as a TikZ picture. It needs no library, so a fragment compiles wherever `tikz` is loaded.
//!
//! Every arrow is written between named nodes, with its bends relative to them and its label on it. So a
//! node can be moved by changing only its own line.

use super::drawing::{Arrow, SHADE, Shape};
use super::format::Typesetting;
use super::geometry::{Direction, INITIAL_ARROW, Outline, Point, Route};
use super::layout::Page;
use super::medium::{FONT_SIZE, MARGIN, Medium};
use super::{math, tex};
use crate::verdict::graph::Role;

/// Points for each unit of the layout, which makes the text ten points high.
pub const POINTS: f64 = 10.0 / FONT_SIZE;
/// The part of the two margins that is sure to hold no ink. The rest is for thick lines and a document's border.
pub const CROPPED: f64 = 2.0 * MARGIN - 8.0;
/// TeX refuses any length above 16,383 points.
const LONGEST: f64 = 15_000.0;

/// Writes the lengths and the text of one picture.
pub struct Tikz {
    typesetting: Typesetting,
    /// At most 1.
    scale: f64,
}

impl Tikz {
    pub fn new(size: Point, typesetting: Typesetting) -> Self {
        let to_fit = Medium::tikz(typesetting).room.map_or(1.0, |room| (room - CROPPED) / (size.x - CROPPED).max(1.0));
        Self { typesetting, scale: to_fit.min(LONGEST / POINTS / size.x.max(size.y)).min(1.0) }
    }

    pub fn length(&self, units: f64) -> String {
        points(units * POINTS * self.scale)
    }

    pub fn at(&self, point: Point) -> String {
        format!("({},{})", self.length(point.x), self.length(-point.y))
    }

    pub fn names(&self, line: &str) -> String {
        if self.typesetting.math { math::escape(line) } else { tex::escape(line) }
    }

    pub fn prose(&self, line: &str) -> String {
        if self.typesetting.math { math::escape_prose(line) } else { tex::escape(line) }
    }

    /// The whole picture or document, round these statements.
    pub fn finish(&self, statements: &[String]) -> String {
        let (roles, scaled) = ([Role::Unrelated, Role::Alibi, Role::Run], |size: f64| points(size * self.scale));
        let mut styles = vec![
            r"font=\normalfont\fontsize{10}{12}\selectfont".into(),
            format!("line width={}", scaled(0.5)),
            format!("every node/.style={{align=center, inner sep=0pt, scale={:.3}}}", self.scale),
            format!("state/.style={{draw, rounded corners={}}}", scaled(4.0)),
            "secret/.style={fill=desc secret}".into(),
            format!(
                "revealing/.style={{draw=desc run, double, double distance={}, line width={}}}",
                scaled(1.2),
                scaled(0.7)
            ),
            "move/.style={-latex, auto, nodes={inner sep=1.5pt}}".into(),
            "open head/.style={-to}".into(),
            "unobservable/.style={dashed}".into(),
        ];
        let mut colours = vec![format!(r"\definecolor{{desc secret}}{{HTML}}{{{SHADE}}}")];
        for (role, name) in roles.into_iter().filter_map(|role| Some((role, style(role)?))) {
            let width = scaled(0.5 * role.line_width());
            styles.push(format!("{name}/.style={{draw=desc {name}, line width={width}}}"));
            colours.push(format!(r"\definecolor{{desc {name}}}{{HTML}}{{{}}}", role.colour()));
        }
        let styles: String = styles.iter().map(|style| format!("  {style},\n")).collect();
        let body: String = colours.iter().chain(statements).map(|line| format!("  {line}\n")).collect();
        let picture = format!("\\begin{{tikzpicture}}[\n{styles}]\n{body}\\end{{tikzpicture}}");
        if self.typesetting.fragment {
            format!("% The preamble needs \\usepackage{{tikz}}.\n{picture}%\n")
        } else {
            format!(
                "\\documentclass[tikz, border=1pt]{{standalone}}\n\\begin{{document}}\n{picture}\n\\end{{document}}\n"
            )
        }
    }

    fn node(&self, id: usize, shape: &Shape, outline: Outline) -> String {
        let mut styles = vec![if shape.is_revealing { "revealing" } else { "state" }];
        styles.extend(shape.is_shaded.then_some("secret"));
        styles.extend(style(shape.role).filter(|_| !shape.is_revealing));
        // The node's own `scale` applies to these.
        let (width, height) = (points(outline.size.x * POINTS), points(outline.size.y * POINTS));
        let size = if outline.is_circle() {
            format!("circle, minimum size={width}")
        } else {
            format!("minimum width={width}, minimum height={height}")
        };
        let subscript = shape.subscript.map(|mark| format!("${{}}_{mark}$")).unwrap_or_default();
        let (styles, centre, text) = (styles.join(", "), self.at(outline.centre), self.block(&shape.lines));
        format!(r"\node[{styles}, {size}] (n{id}) at {centre} {{{text}{subscript}}};")
    }

    fn block(&self, lines: &[String]) -> String {
        lines.iter().map(|line| self.names(line)).collect::<Vec<_>>().join(r"\\")
    }

    fn edge(&self, page: &Page, arrow: &Arrow, route: &Route) -> String {
        let mut styles = vec!["move"];
        styles.extend(arrow.is_dashed.then_some("unobservable"));
        styles.extend(style(arrow.role));
        styles.extend((arrow.role == Role::Alibi).then_some("open head"));

        let (piece_with_label, time, is_left) = route.place_of_label();
        let mut options = vec![format!("pos={time:.2}")];
        options.extend((!is_left).then(|| "swap".into()));
        options.extend(style(arrow.role).map(|_| format!("text={}", colour(arrow.role))));
        let label = format!("node[{}] {{{}}} ", options.join(", "), self.block(&arrow.lines));

        let (path, [from, to]) = (&route.points[..], route.ends);
        let (last, centre) = (path.len() - 1, |node: usize| page.shapes[node].1.centre);
        let (start, first_origin) = end(from, centre(from), path[0], path[1]);
        let (finish, last_origin) = end(to, centre(to), path[last], path[last - 1]);
        let mut text = format!(r"\draw[{}] {start}", styles.join(", "));
        for (index, piece) in route.pieces().enumerate() {
            let is_last = 3 * index + 3 == last;
            let label = if index == piece_with_label { label.as_str() } else { "" };
            text += if index > 0 { "\n   " } else { "" };
            if is_straight(piece) {
                text += &format!(" -- {label}");
            } else {
                let leaving = self.at(piece[1] - if index == 0 { first_origin } else { piece[0] });
                let arriving = self.at(piece[2] - if is_last { last_origin } else { piece[3] });
                text += &format!(" .. controls +{leaving} and +{arriving} .. {label}");
            }
            if is_last {
                text += &finish;
            } else {
                let offset = self.at(piece[3] - (centre(from) + centre(to)) * 0.5);
                text += &format!("([shift={{{offset}}}]barycentric cs:n{from}=0.5,n{to}=0.5)");
            }
        }
        text + ";"
    }
}

pub fn render(page: &Page, typesetting: Typesetting) -> String {
    let (picture, mut lines) = (Tikz::new(page.size, typesetting), Vec::new());
    for (id, &(shape, outline)) in page.shapes.iter().enumerate() {
        lines.push(picture.node(id, shape, outline));
        if shape.is_initial {
            let side = if page.direction == Direction::Across { "west" } else { "north" };
            let offset = picture.at(page.direction.turn(Point { x: -INITIAL_ARROW, y: 0.0 }));
            lines.push(format!(r"\draw[move] ([shift={{{offset}}}]n{id}.{side}) -- (n{id});"));
        }
    }
    lines.extend(page.arrows.iter().map(|(arrow, route)| picture.edge(page, arrow, route)));
    for (line, start) in &page.legend {
        lines.push(format!(r"\node[anchor=mid west] at {} {{{}}};", picture.at(*start), picture.prose(line)));
    }
    picture.finish(&lines)
}

/// One end of an arrow, and the point that TikZ measures its control point from. An arrow that points at
/// the centre needs only the node's name, and then stays so wherever the node is moved.
fn end(node: usize, centre: Point, border: Point, control: Point) -> (String, Point) {
    let degrees = |point: Point| (centre.y - point.y).atan2(point.x - centre.x).to_degrees();
    if ((degrees(border) - degrees(control) + 540.0) % 360.0 - 180.0).abs() < 4.0 {
        (format!("(n{node})"), centre)
    } else {
        (format!("(n{node}.{})", degrees(border).round() as i32), border)
    }
}

fn is_straight([start, first, second, end]: [Point; 4]) -> bool {
    let chord = end - start;
    [first, second].iter().all(|&control| chord.cross(control - start).abs() <= 0.8 * chord.length())
}

fn points(length: f64) -> String {
    // Adding 0 turns -0 into 0.
    format!("{}pt", (length * 10.0).round() / 10.0 + 0.0)
}

pub fn style(role: Role) -> Option<&'static str> {
    match role {
        Role::Plain => None,
        Role::Unrelated => Some("unrelated"),
        Role::Alibi => Some("alibi"),
        Role::Run => Some("run"),
    }
}

pub fn colour(role: Role) -> String {
    style(role).map_or("black".into(), |name| format!("desc {name}"))
}
