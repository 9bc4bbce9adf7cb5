//! Places a timeline on the page, in as many rows as it needs.

use std::ops::Range;

use super::content::{Band, Lane, Timeline};
use crate::report::picture::canvas::{Anchor, Canvas, Fill, Font, Mark};
use crate::report::picture::geometry::Point;
use crate::report::picture::medium::{MARGIN, Medium};
use crate::verdict::graph::Role;

/// As wide as a page of a browser, and still legible across a sheet of paper.
const WIDEST: f64 = 960.0;
const NARROWEST_COLUMN: f64 = 44.0;
const PADDING: f64 = 8.0;
const LANE_HEIGHT: f64 = 26.0;
const BOX_INSET: Point = Point { x: 1.5, y: 2.0 };
const CROSS: f64 = 6.0;
/// Longer lines of prose are hard to read.
const WIDEST_PROSE: f64 = 760.0;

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

pub fn lay_out(timeline: &Timeline, medium: Medium) -> Canvas {
    let width = |text: &str| medium.name_width(text) + 2.0 * PADDING;
    let names = timeline.bands.iter().flat_map(|band| &band.lanes).map(|lane| width(&lane.name));
    let left = MARGIN + names.fold(width("sees"), f64::max) + PADDING;
    let widths = column_widths(timeline, |text| width(text).max(NARROWEST_COLUMN));
    let least_room = left + widths.iter().copied().fold(0.0, f64::max) + MARGIN;
    let room = medium.room.map_or(WIDEST, |room| room.max(least_room));
    let mut page = TimelinePage { canvas: Canvas::new(medium), room, edges: Vec::new() };
    page.canvas.paragraph(&timeline.title, Font::BoldProse, room.min(WIDEST_PROSE));
    for row in rows(&widths, room - left - MARGIN) {
        page.edges = vec![left];
        for width in &widths[row.clone()] {
            page.edges.push(page.edges[page.edges.len() - 1] + width);
        }
        page.canvas.size.y += MARGIN;
        page.row(timeline, row);
    }
    page.canvas.size.y += MARGIN;
    for paragraph in [&timeline.colours()].into_iter().chain(&timeline.notes).filter(|text| !text.is_empty()) {
        page.canvas.paragraph(paragraph, Font::Prose, room.min(WIDEST_PROSE));
    }
    page.canvas.size.y += MARGIN;
    page.canvas
}

struct TimelinePage {
    canvas: Canvas,
    room: f64,
    /// Where each column of the present row starts, and where the last ends.
    edges: Vec<f64>,
}

impl TimelinePage {
    fn row(&mut self, timeline: &Timeline, row: Range<usize>) {
        let (top, first_mark) = (self.canvas.size.y, self.canvas.marks.len());
        let columns = &timeline.columns[row.clone()];
        self.name("step", Font::Prose, Role::Unrelated);
        for (index, column) in columns.iter().enumerate() {
            self.centred(&column.heading, index..index + 1, Font::Prose, Role::Unrelated);
        }
        self.canvas.size.y += LANE_HEIGHT;
        self.name("sees", Font::Prose, Role::Unrelated);
        for (index, column) in columns.iter().enumerate() {
            let (font, role) =
                if column.steps.len() == 1 { (Font::BoldNames, Role::Plain) } else { (Font::Prose, Role::Unrelated) };
            self.centred(&column.seen, index..index + 1, font, role);
        }
        self.canvas.size.y += LANE_HEIGHT;
        for band in timeline.bands.iter().filter(|band| band.length() > row.start) {
            self.band(band, row.clone());
        }
        let (mut start, height) = (0, self.canvas.size.y - top + PADDING / 2.0);
        for stretch in columns.chunk_by(|first, second| first.is_highlighted == second.is_highlighted) {
            let end = start + stretch.len();
            if stretch[0].is_highlighted {
                let corner = Point { x: self.edges[start], y: top };
                let size = Point { x: self.edges[end] - corner.x, y: height };
                self.canvas.marks.insert(first_mark, Mark::Box { corner, size, fill: Fill::Highlighted, border: None });
            }
            start = end;
        }
        self.canvas.extend_to(self.edges[columns.len()]);
    }

    fn band(&mut self, band: &Band, row: Range<usize>) {
        self.canvas.text(Point { x: MARGIN, y: self.middle() }, &band.title, Anchor::Start, Font::BoldProse, band.role);
        self.canvas.size.y += LANE_HEIGHT - 2.0;
        let (top, shown) = (self.canvas.size.y, row.start..row.end.min(band.length()));
        for lane in &band.lanes {
            self.lane(lane, shown.clone(), band.role);
        }
        let Some(end) = band.end.as_ref().filter(|_| band.length() <= row.end) else { return };
        let mut cross = Point { x: self.edges[shown.len()] + PADDING + CROSS, y: top.midpoint(self.canvas.size.y) };
        if cross.x + CROSS + PADDING + self.canvas.width_of(end, Font::Prose) + MARGIN > self.room {
            cross = Point { x: MARGIN + PADDING + CROSS, y: self.middle() };
            self.canvas.size.y += LANE_HEIGHT;
        }
        for slant in [CROSS, -CROSS] {
            let arm = Point { x: CROSS, y: slant };
            self.canvas.line(vec![cross - arm, cross + arm], band.role, false);
        }
        self.canvas.text(cross + Point { x: CROSS + PADDING, y: 0.0 }, end, Anchor::Start, Font::Prose, band.role);
    }

    /// A value that stays the same is one box across its steps.
    fn lane(&mut self, lane: &Lane, shown: Range<usize>, role: Role) {
        let (font, ink) = if lane.is_events { (Font::Prose, Role::Unrelated) } else { (Font::Names, Role::Plain) };
        self.name(&lane.name, font, ink);
        let mut start = 0;
        for stretch in lane.cells[shown].chunk_by(|first, second| first == second && !lane.is_events) {
            let (cell, end) = (&stretch[0], start + stretch.len());
            if !lane.is_events {
                let corner = Point { x: self.edges[start], y: self.canvas.size.y } + BOX_INSET;
                let size = Point { x: self.edges[end] - self.edges[start], y: LANE_HEIGHT } - BOX_INSET * 2.0;
                let fill = if cell.is_shaded { Fill::Shaded } else { Fill::White };
                self.canvas.marks.push(Mark::Box { corner, size, fill, border: Some(role) });
            }
            self.centred(&cell.text, start..end, Font::Names, ink);
            start = end;
        }
        self.canvas.size.y += LANE_HEIGHT;
    }

    fn name(&mut self, name: &str, font: Font, role: Role) {
        self.canvas.text(Point { x: MARGIN + PADDING, y: self.middle() }, name, Anchor::Start, font, role);
    }

    fn centred(&mut self, text: &str, columns: Range<usize>, font: Font, role: Role) {
        let at = Point { x: self.edges[columns.start].midpoint(self.edges[columns.end]), y: self.middle() };
        self.canvas.text(at, text, Anchor::Middle, font, role);
    }

    fn middle(&self) -> f64 {
        self.canvas.size.y + LANE_HEIGHT / 2.0
    }
}
