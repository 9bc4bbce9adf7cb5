//! A drawing as a LaTeX document of one TikZ picture, which can be pasted into another.

use super::drawing::{Drawing, SHADE};
use super::geometry::Point;
use super::layout::{FONT_SIZE, lay_out};
use super::tex;
use crate::verdict::graph::Role;

/// Points for each unit of the layout, which makes the text ten points high.
pub const POINTS: f64 = 10.0 / FONT_SIZE;
/// TeX refuses any length above 16,383 points.
const LONGEST: f64 = 15_000.0;

pub const CLOSING: &str = "\n\\end{tikzpicture}\n\\end{document}\n";

pub fn render(drawing: &Drawing) -> String {
    let page = lay_out(drawing, tex::text_width);
    let unit = POINTS.min(LONGEST / page.size.x.max(page.size.y));
    let at = |point: Point| format!("({:.1}pt,{:.1}pt)", point.x * unit, -point.y * unit);
    let mut lines = preamble(unit / POINTS);
    for (id, &(shape, outline)) in page.shapes.iter().enumerate() {
        let mut styles = vec![if shape.is_revealing { "revealing" } else { "state" }];
        styles.extend(shape.is_shaded.then_some("secret"));
        styles.extend(style(shape.role).filter(|_| !shape.is_revealing));
        let size =
            format!("minimum width={:.1}pt, minimum height={:.1}pt", outline.size.x * POINTS, outline.size.y * POINTS);
        let subscript = shape.subscript.map(|mark| format!("$_{mark}$")).unwrap_or_default();
        lines.push(format!(
            r"  \node[{}, {size}] (n{id}) at {} {{{}{subscript}}};",
            styles.join(", "),
            at(outline.centre),
            text(&shape.lines)
        ));
        if shape.is_initial {
            lines.push(format!(r"  \draw[move] {} -- (n{id});", at(outline.initial_arrow()[0])));
        }
    }
    for (arrow, route) in &page.arrows {
        let mut styles = vec!["move"];
        styles.extend(arrow.is_dashed.then_some("unobservable"));
        styles.extend(style(arrow.role));
        styles.extend((arrow.role == Role::Alibi).then_some("hollow"));
        let curves = route.points[1..]
            .chunks(3)
            .map(|curve| format!(" .. controls {} and {} .. {}", at(curve[0]), at(curve[1]), at(curve[2])));
        lines.push(format!(r"  \draw[{}] {}{};", styles.join(", "), at(route.points[0]), curves.collect::<String>()));
        let colour = style(arrow.role).map(|role| format!("[text=desc {role}]")).unwrap_or_default();
        lines.push(format!(r"  \node{colour} at {} {{{}}};", at(route.label), text(&arrow.lines)));
    }
    lines.extend(
        page.legend
            .iter()
            .map(|&(line, start)| format!(r"  \node[anchor=west] at {} {{{}}};", at(start), tex::escape(line))),
    );
    lines.join("\n") + CLOSING
}

pub fn preamble(scale: f64) -> Vec<String> {
    let roles = [Role::Unrelated, Role::Alibi, Role::Run].map(|role| (style(role).unwrap_or_default(), role));
    let mut lines: Vec<String> = vec![
        r"\documentclass[tikz, border=4pt]{standalone}".into(),
        r"\usetikzlibrary{arrows.meta}".into(),
        r"\begin{document}".into(),
    ];
    lines.push(format!(r"\definecolor{{desc secret}}{{HTML}}{{{SHADE}}}"));
    lines.extend(roles.map(|(name, role)| format!(r"\definecolor{{desc {name}}}{{HTML}}{{{}}}", role.colour())));
    lines.extend([
        r"\begin{tikzpicture}[".into(),
        format!("  every node/.style={{align=center, inner sep=0pt, scale={scale:.3}}},"),
        format!("  state/.style={{draw, rounded corners={:.1}pt}},", 12.0 * scale),
        "  secret/.style={fill=desc secret},".into(),
        "  revealing/.style={draw=desc run, double, double distance=1.4pt, line width=0.7pt},".into(),
        "  move/.style={-{Latex[length=6pt]}},".into(),
        "  hollow/.style={-{Latex[open, length=7pt]}},".into(),
        "  unobservable/.style={dashed},".into(),
    ]);
    lines.extend(roles.map(|(name, role)| {
        format!("  {name}/.style={{draw=desc {name}, line width={:.1}pt}},", 0.55 * role.line_width())
    }));
    lines.push("]".into());
    lines
}

pub fn style(role: Role) -> Option<&'static str> {
    match role {
        Role::Plain => None,
        Role::Unrelated => Some("unrelated"),
        Role::Alibi => Some("alibi"),
        Role::Run => Some("run"),
    }
}

fn text(lines: &[String]) -> String {
    lines.iter().map(|line| tex::escape(line)).collect::<Vec<_>>().join(r"\\")
}
