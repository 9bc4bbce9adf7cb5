//! A timeline as text, as JSON, and as a table for Graphviz.

use std::ops::Range;

use serde_json::json;
use unicode_width::UnicodeWidthStr;

use super::content::{Band, Cell, Lane, Timeline};
use super::page::{column_widths, rows};
use crate::base::wording::printable;
use crate::report::json;
use crate::report::picture::canvas::HIGHLIGHT;
use crate::report::picture::dot::{self, html};
use crate::report::picture::drawing::SHADE;
use crate::report::style::wrap;
use crate::verdict::graph::Role;

const WIDTH: usize = 100;
/// Room for a star, and two spaces.
const GAP: usize = 3;

pub fn text(timeline: &Timeline) -> String {
    let paragraph = |text: &str| wrap(&printable(text), WIDTH).join("\n") + "\n";
    let lanes = timeline.bands.iter().flat_map(|band| &band.lanes);
    let left = lanes.map(|lane| lane.name.width()).fold("sees".len(), usize::max) + 4;
    let widths = column_widths(timeline, |text| (text.width() + GAP) as f64);
    let mut text = paragraph(&timeline.title);
    for row in rows(&widths, WIDTH.saturating_sub(left) as f64) {
        let line = |name: &str, cells: Vec<String>| {
            let mut line = padded(name, left);
            for (cell, &width) in cells.iter().zip(&widths[row.clone()]) {
                line += &padded(cell, width as usize);
            }
            line
        };
        let columns = &timeline.columns[row.clone()];
        let mut lines = vec![
            String::new(),
            line("step", columns.iter().map(|column| column.heading.clone()).collect()),
            line("sees", columns.iter().map(|column| column.seen.clone()).collect()),
        ];
        for band in timeline.bands.iter().filter(|band| band.length() > row.start) {
            lines.push(band.title.clone());
            let first = lines.len();
            let shown = row.start..row.end.min(band.length());
            lines.extend(band.lanes.iter().map(|lane| line(&format!("  {}", lane.name), changes(lane, shown.clone()))));
            if let Some(end) = band.end.as_ref().filter(|_| band.length() <= row.end) {
                lines[first] += &format!("✗ {end}");
            }
        }
        text.extend(lines.iter().map(|line| format!("{}\n", line.trim_end())));
    }
    let shaded = if timeline.has_shading() {
        format!("* marks where {}, and ·", timeline.legend.shaded)
    } else {
        "· marks".into()
    };
    text += &format!("\n{shaded} a value that stays as it was\n");
    text.extend(timeline.notes.iter().map(|note| paragraph(note)));
    text
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn changes(lane: &Lane, shown: Range<usize>) -> Vec<String> {
    let cell = |index: usize| match &lane.cells[index] {
        cell if !lane.is_events && index > shown.start && *cell == lane.cells[index - 1] => "·".into(),
        Cell { text, is_shaded: true } => format!("{text}*"),
        Cell { text, .. } => text.clone(),
    };
    shown.clone().map(cell).collect()
}

pub fn json(timeline: &Timeline) -> String {
    let columns = timeline.columns.iter().map(|column| {
        let (first, last) = (column.steps.start, column.steps.end - 1);
        let seen = Some(&column.seen).filter(|_| first == last && first > 0);
        json!({"first_step": first, "last_step": last, "sees": seen, "disclosed": column.is_highlighted})
    });
    let lane = |lane: &Lane| {
        let cells = lane.cells.iter().map(|cell| json!({"text": cell.text, "secret": cell.is_shaded}));
        json!({"name": lane.name, "cells": cells.collect::<Vec<_>>()})
    };
    let runs = timeline.bands.iter().map(|band| {
        let role = if band.role == Role::Run { "run" } else { "alibi" };
        json!({"role": role, "lanes": band.lanes.iter().map(lane).collect::<Vec<_>>(), "end": band.end})
    });
    json::render(&json!({
        "version": json::VERSION,
        "timeline": {
            "title": timeline.title,
            "columns": columns.collect::<Vec<_>>(),
            "runs": runs.collect::<Vec<_>>(),
            "notes": timeline.notes,
        },
    }))
}

pub fn dot(timeline: &Timeline) -> String {
    let span = timeline.columns.len() + 2;
    let across = |text: &str| dot::cell(text, span);
    let mut rows: Vec<String> = wrap(&timeline.title, WIDTH).iter().map(|line| across(line)).collect();
    let (mut steps, mut seen) = (dot::cell("step", 1), dot::cell("sees", 1));
    for column in &timeline.columns {
        let fill = if column.is_highlighted { format!(r##" BGCOLOR="#{HIGHLIGHT}""##) } else { String::new() };
        steps += &format!("<TD{fill}>{}</TD>", html(&column.heading));
        seen += &format!("<TD{fill}>{}</TD>", html(&column.seen));
    }
    rows.extend([steps, seen]);
    for band in &timeline.bands {
        let title = format!(r##"<FONT COLOR="#{}"><B>{}</B></FONT>"##, band.role.colour(), html(&band.title));
        rows.push(format!(r#"<TD COLSPAN="{span}" ALIGN="LEFT">{title}</TD>"#));
        rows.extend(band_rows(band, span));
    }
    rows.push(across(&timeline.colours()));
    rows.extend(timeline.notes.iter().flat_map(|note| wrap(note, WIDTH)).map(|line| across(&line)));
    dot::table("timeline", &rows)
}

fn band_rows(band: &Band, span: usize) -> Vec<String> {
    let mut rows = Vec::new();
    for lane in &band.lanes {
        let mut row = dot::cell(&lane.name, 1);
        for stretch in lane.cells.chunk_by(|first, second| first == second && !lane.is_events) {
            let (border, colour) = (u8::from(!lane.is_events), band.role.colour());
            let fill = if stretch[0].is_shaded { SHADE } else { "FFFFFF" };
            let look = format!(r##"BORDER="{border}" COLOR="#{colour}" BGCOLOR="#{fill}""##);
            row += &format!(r#"<TD COLSPAN="{}" {look}>{}</TD>"#, stretch.len(), html(&stretch[0].text));
        }
        if let Some(end) = band.end.as_ref().filter(|_| rows.is_empty()) {
            row += &format!(r#"<TD COLSPAN="{}" ALIGN="LEFT">× {}</TD>"#, span - 1 - band.length(), html(end));
        }
        rows.push(row);
    }
    rows
}
