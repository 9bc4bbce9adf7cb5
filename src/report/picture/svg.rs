//! A drawing as SVG that needs nothing else.

use super::drawing::{SHADE, Shape};
use super::geometry::{Direction, Outline, Point};
use super::layout::{DOUBLE_BORDER, Page};
use super::medium::{FONT_SIZE, LINE_HEIGHT, Medium};
use crate::base::wording::printable;
use crate::verdict::graph::Role;

pub fn render(page: &Page, title: &str, medium: Medium) -> String {
    let mut lines = opening(title, page.size, medium);
    for (arrow, route) in &page.arrows {
        lines.extend(stroke(route.points.clone(), arrow.role, arrow.is_dashed));
    }
    for &(shape, outline) in &page.shapes {
        lines.extend(node(shape, outline, page.direction));
    }
    for (arrow, route) in &page.arrows {
        lines.extend(text(&arrow.lines, None, route.label, arrow.role.colour()));
    }
    for (line, Point { x, y }) in &page.legend {
        lines.push(format!(
            r##"<text x="{x:.1}" y="{:.1}" text-anchor="start" fill="#444">{}</text>"##,
            baseline(*y),
            escape(line)
        ));
    }
    lines.join("\n") + "\n</svg>\n"
}

pub fn opening(title: &str, Point { x: width, y: height }: Point, medium: Medium) -> Vec<String> {
    let scale = medium.room.map_or(1.0, |room| (room.floor() / width).min(1.0));
    let size = format!(r#"width="{:.0}" height="{:.0}""#, width * scale, height * scale);
    vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width:.0} {height:.0}" font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}" text-anchor="middle" xml:space="preserve">"#
        ),
        format!("<title>{}</title>", escape(&printable(title))),
        r#"<rect width="100%" height="100%" fill="white"/>"#.into(),
    ]
}

fn node(shape: &Shape, outline: Outline, direction: Direction) -> Vec<String> {
    let (colour, fill) = (shape.colour(), if shape.is_shaded { SHADE } else { "FFFFFF" });
    let border = |inset: f64| {
        let size = outline.size - Point { x: 2.0, y: 2.0 } * inset;
        let corner = outline.centre - size * 0.5;
        format!(
            r##"<rect x="{:.1}" y="{:.1}" width="{:.1}" height="{:.1}" rx="{:.1}" fill="#{fill}" stroke="#{colour}" stroke-width="{}"/>"##,
            corner.x,
            corner.y,
            size.x,
            size.y,
            outline.radius,
            shape.role.line_width().min(1.5)
        )
    };
    let mut lines = vec![border(0.0)];
    if shape.is_revealing {
        lines.push(border(DOUBLE_BORDER));
    }
    if shape.is_initial {
        let [tail, tip] = outline.initial_arrow(direction);
        lines.extend(stroke(vec![tail, tail, tail, tip], Role::Plain, false));
    }
    lines.extend(text(&shape.lines, shape.subscript, outline.centre, Role::Plain.colour()));
    lines
}

/// A curve and its arrowhead. The head is a shape of its own, since some viewers ignore markers.
fn stroke(mut path: Vec<Point>, role: Role, is_dashed: bool) -> [String; 2] {
    let (colour, last) = (role.colour(), path.len() - 1);
    let (tip, direction) = (path[last], path[last] - path[last - 1]);
    let along = direction * ((7.0 + 1.5 * role.line_width()) / direction.length().max(1e-6));
    let (base, across) = (tip - along, Point { x: -along.y, y: along.x } * 0.4);
    (path[last], path[last - 1]) = (base, path[last - 1] - along * 0.5);
    let (head, fill) =
        (points(&[tip, base + across, base - across]), if role == Role::Alibi { "FFFFFF" } else { colour });
    [
        format!(r#"<path d="M{} C{}" {}/>"#, points(&path[..1]), points(&path[1..]), pen(role, is_dashed)),
        format!(r##"<polygon points="{head}" fill="#{fill}" stroke="#{colour}"/>"##),
    ]
}

pub fn points(points: &[Point]) -> String {
    points.iter().map(|point| format!("{:.1},{:.1}", point.x, point.y)).collect::<Vec<_>>().join(" ")
}

/// The attributes of a line.
pub fn pen(role: Role, is_dashed: bool) -> String {
    let dashes = if is_dashed { r#" stroke-dasharray="5 4""# } else { "" };
    format!(r##"fill="none" stroke="#{}" stroke-width="{}"{dashes}"##, role.colour(), role.line_width())
}

fn text(lines: &[String], subscript: Option<&str>, centre: Point, colour: &str) -> Vec<String> {
    let line = |(index, line): (usize, &String)| {
        let y = baseline(centre.y + (index as f64 - (lines.len() - 1) as f64 / 2.0) * LINE_HEIGHT);
        let subscript = subscript
            .filter(|_| index + 1 == lines.len())
            .map(|mark| format!(r#"<tspan dy="4" font-size="10">{mark}</tspan>"#));
        format!(
            r##"<text x="{:.1}" y="{y:.1}" fill="#{colour}">{}{}</text>"##,
            centre.x,
            escape(line),
            subscript.unwrap_or_default()
        )
    };
    lines.iter().enumerate().map(line).collect()
}

pub fn baseline(middle: f64) -> f64 {
    middle + 0.35 * FONT_SIZE
}

pub fn escape(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    // XML has no way to write these two.
    text.replace('\u{fffe}', "\\ufffe").replace('\u{ffff}', "\\uffff")
}
