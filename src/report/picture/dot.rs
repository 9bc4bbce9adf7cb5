//! A drawing for Graphviz, which lays it out itself.

use super::drawing::{Arrow, Drawing, Figure, SHADE, Shape};
use super::svg;
use crate::base::wording::printable;
use crate::verdict::graph::Role;

pub fn render(drawing: &Drawing) -> String {
    let mut lines = vec![
        format!("digraph {} {{", quoted(std::slice::from_ref(&drawing.title))),
        "  rankdir=LR;".into(),
        r#"  graph [fontname="Helvetica"]; node [fontname="Helvetica"]; edge [fontname="Helvetica"];"#.into(),
    ];
    let mut first = 0;
    for (index, figure) in drawing.figures.iter().enumerate() {
        match &figure.heading {
            Some(heading) => {
                let heading: Vec<String> = heading.lines().map(String::from).collect();
                lines.push(format!("  subgraph cluster{index} {{ label={};", quoted(&heading)));
                // Graphviz leaves out a cluster without nodes.
                if figure.shapes.is_empty() {
                    lines.push(format!("  empty{index} [shape=point, style=invis];"));
                }
                lines.extend(statements(figure, first));
                lines.push("  }".into());
            }
            None => lines.extend(statements(figure, first)),
        }
        first += figure.shapes.len();
    }
    if !drawing.legend.is_empty() {
        lines.push(format!("  label={};", quoted(&drawing.legend)));
    }
    lines.join("\n") + "\n}\n"
}

/// The figure's nodes are numbered from `first`.
fn statements(figure: &Figure, first: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for (id, shape) in (first..).zip(&figure.shapes) {
        lines.push(format!("  n{id} [{}];", node(shape).join(", ")));
        if shape.is_initial {
            lines.push(format!("  start{id} [shape=point, style=invis]; start{id} -> n{id};"));
        }
    }
    for arrow in &figure.arrows {
        lines.push(format!("  n{} -> n{} [{}];", first + arrow.from, first + arrow.to, edge(arrow).join(", ")));
    }
    lines
}

fn node(shape: &Shape) -> Vec<String> {
    let label = match shape.subscript {
        Some(mark) => {
            let lines: Vec<String> = shape.lines.iter().map(|line| html(line)).collect();
            format!("<{}<SUB>{mark}</SUB>>", lines.join("<BR/>"))
        }
        None => quoted(&shape.lines),
    };
    let is_short = shape.lines.concat().chars().count() <= 3;
    let outline = match (shape.is_revealing, is_short) {
        (true, _) => "shape=box, peripheries=2, style=filled",
        (false, true) => "shape=circle, style=filled",
        (false, false) => r#"shape=box, style="filled,rounded""#,
    };
    let fill = if shape.is_shaded { SHADE } else { "FFFFFF" };
    vec![format!("label={label}"), outline.into(), format!(r##"fillcolor="#{fill}", color="#{}""##, shape.colour())]
}

fn edge(arrow: &Arrow) -> Vec<String> {
    let mut attributes = vec![format!("label={}", quoted(&arrow.lines))];
    if arrow.is_dashed {
        attributes.push("style=dashed".into());
    }
    if arrow.role == Role::Alibi {
        attributes.push("arrowhead=empty".into());
    }
    if arrow.role != Role::Plain {
        attributes.push(format!(
            r##"color="#{0}", fontcolor="#{0}", penwidth={1}"##,
            arrow.role.colour(),
            arrow.role.line_width()
        ));
    }
    attributes
}

/// Graphviz reads both backslash escapes and HTML entities in a label.
fn quoted(lines: &[String]) -> String {
    let escape = |line: &String| line.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.iter().map(escape).collect::<Vec<_>>().join(r"\n"))
}

/// A graph of one node, which is a table with these rows of cells.
pub fn table(name: &str, rows: &[String]) -> String {
    let rows: String = rows.iter().map(|row| format!("    <TR>{row}</TR>\n")).collect();
    let attributes = r#"shape=plain, fontname="Helvetica""#;
    format!("digraph {name} {{\n  table [{attributes}, label=<<TABLE BORDER=\"0\">\n{rows}  </TABLE>>];\n}}\n")
}

pub fn cell(text: &str, columns: usize) -> String {
    format!(r#"<TD COLSPAN="{columns}" ALIGN="LEFT">{}</TD>"#, html(text))
}

/// Graphviz reads backslashes in HTML labels too, and some versions take a bracket for markup.
pub fn html(text: &str) -> String {
    svg::escape(&printable(text)).replace('\\', r"\\").replace(']', "&#93;")
}
