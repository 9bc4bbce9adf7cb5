//! Places a timeline on the page, in as many rows as it needs.

use std::ops::Range;

use super::content::{Band, Lane, Timeline};
use crate::base::wording::printable;
use crate::report::picture::geometry::Point;
use crate::report::picture::layout::{FONT_SIZE, LINE_HEIGHT, MARGIN, Measure};
use crate::report::style::wrap;
use crate::verdict::graph::Role;

/// As wide as a page of a browser, and still legible across a sheet of paper.
const WIDEST: f64 = 960.0;
const NARROWEST_COLUMN: f64 = 44.0;
const PADDING: f64 = 8.0;
const LANE_HEIGHT: f64 = 26.0;
const BOX_INSET: Point = Point { x: 1.5, y: 2.0 };
const CROSS: f64 = 6.0;
const CHARACTERS_IN_LINE: usize = 100;
/// How much wider bold text may be.
const BOLD: f64 = 1.15;

/// Coordinates grow to the right and down.
pub struct Page {
    pub size: Point,
    /// Later ones are drawn over earlier ones.
    pub marks: Vec<Mark>,
}

pub enum Mark {
    Box { corner: Point, size: Point, fill: Fill, border: Option<Role> },
    Line { from: Point, to: Point, role: Role },
    Text { at: Point, text: String, is_centred: bool, is_bold: bool, role: Role },
}

#[derive(Clone, Copy)]
pub enum Fill {
    White,
    Secret,
    /// Behind the step whose secret is given away.
    Highlight,
}

/// Splits columns of these widths into rows that fit the room.
pub fn rows(widths: &[f64], room: f64) -> Vec<Range<usize>> {
    let (mut rows, mut start, mut used) = (Vec::new(), 0, 0.0);
    for (index, &width) in widths.iter().enumerate() {
        if index > start && used + width > room {
            rows.push(start..index);
            (start, used) = (index, 0.0);
        }
        used += width;
    }
    rows.push(start..widths.len());
    rows
}

/// The widest text of each column.
pub fn column_widths(timeline: &Timeline, measure: impl Fn(&str) -> f64) -> Vec<f64> {
    let mut widths: Vec<f64> = timeline.columns.iter().map(|it| measure(&it.heading).max(measure(&it.seen))).collect();
    for lane in timeline.bands.iter().flat_map(|band| &band.lanes) {
        for (width, cell) in widths.iter_mut().zip(&lane.cells) {
            *width = width.max(measure(&cell.text));
        }
    }
    widths
}

pub fn lay_out(timeline: &Timeline, measure: Measure) -> Page {
    let width = |text: &str| measure(text) * FONT_SIZE + 2.0 * PADDING;
    let names = timeline.bands.iter().flat_map(|band| &band.lanes).map(|lane| width(&lane.name));
    let left = MARGIN + names.fold(width("sees"), f64::max) + PADDING;
    let widths = column_widths(timeline, |text| width(text).max(NARROWEST_COLUMN));
    let mut pen =
        Pen { page: Page { size: Point { x: 0.0, y: MARGIN }, marks: Vec::new() }, measure, edges: Vec::new() };
    pen.paragraph(&timeline.title, true);
    for row in rows(&widths, WIDEST - left) {
        pen.edges = vec![left];
        for width in &widths[row.clone()] {
            pen.edges.push(pen.edges[pen.edges.len() - 1] + width);
        }
        pen.page.size.y += MARGIN;
        pen.row(timeline, row);
    }
    pen.page.size.y += MARGIN;
    pen.paragraph(&timeline.legend(), false);
    for note in &timeline.notes {
        pen.paragraph(note, false);
    }
    pen.page.size.y += MARGIN;
    pen.page
}

/// Adds to the bottom of the page.
struct Pen {
    page: Page,
    measure: Measure,
    /// Where each column of the present row starts, and where the last ends.
    edges: Vec<f64>,
}

impl Pen {
    fn row(&mut self, timeline: &Timeline, row: Range<usize>) {
        let (top, first_mark) = (self.page.size.y, self.page.marks.len());
        let columns = &timeline.columns[row.clone()];
        self.name("step", Role::Unrelated);
        for (index, column) in columns.iter().enumerate() {
            self.centred(&column.heading, index..index + 1, Role::Unrelated, false);
        }
        self.page.size.y += LANE_HEIGHT;
        self.name("sees", Role::Unrelated);
        for (index, column) in columns.iter().enumerate() {
            let is_signal = column.steps.len() == 1;
            self.centred(
                &column.seen,
                index..index + 1,
                if is_signal { Role::Plain } else { Role::Unrelated },
                is_signal,
            );
        }
        self.page.size.y += LANE_HEIGHT;
        for band in timeline.bands.iter().filter(|band| band.length() > row.start) {
            self.band(band, row.clone());
        }
        if let Some(index) = columns.iter().position(|column| column.is_disclosed) {
            let size =
                Point { x: self.edges[index + 1] - self.edges[index], y: self.page.size.y - top + PADDING / 2.0 };
            let corner = Point { x: self.edges[index], y: top };
            self.page.marks.insert(first_mark, Mark::Box { corner, size, fill: Fill::Highlight, border: None });
        }
        self.reach(self.edges[columns.len()]);
    }

    fn band(&mut self, band: &Band, row: Range<usize>) {
        self.text(Point { x: MARGIN, y: self.middle() }, &band.title, band.role, true);
        self.page.size.y += LANE_HEIGHT - 2.0;
        let (top, shown) = (self.page.size.y, row.start..row.end.min(band.length()));
        for lane in &band.lanes {
            self.lane(lane, shown.clone(), band.role);
        }
        if let Some(end) = band.end.as_ref().filter(|_| band.length() <= row.end) {
            let centre = Point { x: self.edges[shown.len()] + PADDING + CROSS, y: top.midpoint(self.page.size.y) };
            for slant in [CROSS, -CROSS] {
                let arm = Point { x: CROSS, y: slant };
                self.page.marks.push(Mark::Line { from: centre - arm, to: centre + arm, role: band.role });
            }
            self.text(Point { x: centre.x + CROSS + PADDING, y: centre.y }, end, band.role, false);
        }
    }

    /// A value that stays the same is one box across its steps.
    fn lane(&mut self, lane: &Lane, shown: Range<usize>, role: Role) {
        self.name(&lane.name, if lane.is_events { Role::Unrelated } else { Role::Plain });
        let mut start = 0;
        for stretch in lane.cells[shown].chunk_by(|first, second| first == second && !lane.is_events) {
            let (cell, end) = (&stretch[0], start + stretch.len());
            if !lane.is_events {
                let corner = Point { x: self.edges[start], y: self.page.size.y } + BOX_INSET;
                let size = Point { x: self.edges[end] - self.edges[start], y: LANE_HEIGHT } - BOX_INSET * 2.0;
                let fill = if cell.is_secret { Fill::Secret } else { Fill::White };
                self.page.marks.push(Mark::Box { corner, size, fill, border: Some(role) });
            }
            self.centred(&cell.text, start..end, if lane.is_events { Role::Unrelated } else { Role::Plain }, false);
            start = end;
        }
        self.page.size.y += LANE_HEIGHT;
    }

    fn paragraph(&mut self, text: &str, is_bold: bool) {
        for line in wrap(&printable(text), CHARACTERS_IN_LINE) {
            self.text(Point { x: MARGIN, y: self.page.size.y + LINE_HEIGHT / 2.0 }, &line, Role::Plain, is_bold);
            self.page.size.y += LINE_HEIGHT + 2.0;
        }
    }

    fn name(&mut self, name: &str, role: Role) {
        self.text(Point { x: MARGIN + PADDING, y: self.middle() }, name, role, false);
    }

    fn centred(&mut self, text: &str, columns: Range<usize>, role: Role, is_bold: bool) {
        let at = Point { x: self.edges[columns.start].midpoint(self.edges[columns.end]), y: self.middle() };
        if !text.is_empty() {
            self.page.marks.push(Mark::Text { at, text: text.into(), is_centred: true, is_bold, role });
        }
    }

    fn text(&mut self, at: Point, text: &str, role: Role, is_bold: bool) {
        self.reach(at.x + (self.measure)(text) * FONT_SIZE * if is_bold { BOLD } else { 1.0 });
        self.page.marks.push(Mark::Text { at, text: text.into(), is_centred: false, is_bold, role });
    }

    fn middle(&self) -> f64 {
        self.page.size.y + LANE_HEIGHT / 2.0
    }

    fn reach(&mut self, x: f64) {
        self.page.size.x = self.page.size.x.max(x + MARGIN);
    }
}
