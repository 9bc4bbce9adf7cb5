//! Some quantities against a count, as curves and as a table.

use serde::Serialize;

use super::canvas::{Anchor, Canvas, Fill, Font, Mark};
use super::dot;
use super::geometry::Point;
use super::medium::{LINE_HEIGHT, MARGIN, Medium};
use crate::base::wording::printable;
use crate::report::{Style, json, table};
use crate::verdict::graph::Role;

#[derive(Serialize)]
pub struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Series>,
    /// Values to compare with, each with its name. They are drawn as dashed lines.
    pub levels: Vec<(String, f64)>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct Series {
    pub name: String,
    /// Sorted by x, which is a whole number. Neither x nor y is negative.
    pub points: Vec<(f64, f64)>,
}

const WIDEST: f64 = 620.0;
const HEIGHT_PER_WIDTH: f64 = 0.5;
const TICK: f64 = 4.0;
/// With more points than this, their dots would run together.
const MOST_DOTS: usize = 40;
/// The lines differ in thickness too, so that they can be told apart without colour.
const ROLES: [Role; 3] = [Role::Run, Role::Alibi, Role::Plain];

impl Plot {
    pub(super) fn text(&self) -> String {
        let rows = self.table();
        let header: Vec<&str> = rows[0].iter().map(String::as_str).collect();
        let table = table::render(&header, &rows[1..], Style { has_colour: false, width: 100 });
        let remarks: String = self.remarks().map(|remark| format!("{}\n", printable(&remark))).collect();
        format!("{}\n\n{table}\n{remarks}", printable(&self.title))
    }

    pub(super) fn json(&self) -> String {
        json::render(&serde_json::json!({"version": json::VERSION, "plot": self}))
    }

    /// Graphviz draws no curves, so it gets the table.
    pub(super) fn dot(&self) -> String {
        let (table, columns) = (self.table(), self.series.len() + 1);
        let mut rows = vec![dot::cell(&self.title, columns)];
        rows.extend(table.iter().map(|row| row.iter().map(|cell| dot::cell(cell, 1)).collect::<String>()));
        rows.extend(self.remarks().map(|remark| dot::cell(&remark, columns)));
        dot::table("plot", &rows)
    }

    fn remarks(&self) -> impl Iterator<Item = String> {
        let levels = self.levels.iter().map(|(name, _)| name.clone());
        [format!("the figures are {}", self.y_label)].into_iter().chain(levels).chain(self.notes.clone())
    }

    /// The headings, and a row for each x.
    fn table(&self) -> Vec<Vec<String>> {
        let mut xs: Vec<f64> = self.points().map(|(x, _)| x).collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup();
        let mut rows = vec![vec![self.x_label.clone()]];
        rows.extend(xs.iter().map(|x| vec![x.to_string()]));
        for series in &self.series {
            rows[0].push(series.name.clone());
            for (row, x) in rows[1..].iter_mut().zip(&xs) {
                let found = series.points.binary_search_by(|(own, _)| own.total_cmp(x));
                row.push(found.map_or(String::new(), |index| format!("{:.3}", series.points[index].1)));
            }
        }
        rows
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    pub(super) fn canvas(&self, medium: Medium) -> Canvas {
        let (mut canvas, width) = (Canvas::new(medium), medium.room.unwrap_or(WIDEST).clamp(240.0, WIDEST));
        canvas.paragraph(&self.title, Font::BoldProse, width);
        canvas.size.y += MARGIN / 2.0;
        canvas.paragraph(&self.y_label, Font::Prose, width);

        let ys = self.points().map(|(_, y)| y).chain(self.levels.iter().map(|&(_, y)| y));
        let (xs, ys) = (ticks(self.points().map(|(x, _)| x), 1.0), ticks(ys, 1e-6));
        let widest = |ticks: &[f64]| ticks.iter().map(|it| medium.prose_width(&it.to_string())).fold(0.0, f64::max);
        let left = MARGIN + widest(&ys) + 2.0 * TICK;
        let size = Point { x: width - left - MARGIN - widest(&xs) / 2.0, y: HEIGHT_PER_WIDTH * width };
        let origin = Point { x: left, y: canvas.size.y + MARGIN + size.y };
        let (last_x, last_y) = (xs[xs.len() - 1], ys[ys.len() - 1]);
        let place = |(x, y): (f64, f64)| origin + Point { x: size.x * x / last_x, y: -size.y * y / last_y };

        canvas.line(vec![place((0.0, last_y)), origin, place((last_x, 0.0))], Role::Plain, false);
        let (down, leftward) = (Point { x: 0.0, y: TICK }, Point { x: -TICK, y: 0.0 });
        for x in xs {
            let foot = place((x, 0.0));
            canvas.line(vec![foot, foot + down], Role::Plain, false);
            canvas.text(foot + down * 3.5, &x.to_string(), Anchor::Middle, Font::Prose, Role::Plain);
        }
        for y in ys {
            let foot = place((0.0, y));
            canvas.line(vec![foot, foot + leftward], Role::Plain, false);
            canvas.text(foot + leftward * 2.0, &y.to_string(), Anchor::End, Font::Prose, Role::Plain);
        }
        let below = origin + Point { x: size.x / 2.0, y: 2.0 * LINE_HEIGHT };
        canvas.text(below, &self.x_label, Anchor::Middle, Font::Prose, Role::Plain);
        canvas.size.y = below.y + LINE_HEIGHT;

        for (series, role) in self.series.iter().zip(ROLES.into_iter().cycle()) {
            let points: Vec<Point> = series.points.iter().copied().map(place).collect();
            canvas.line(points.clone(), role, false);
            for &point in points.iter().filter(|_| points.len() <= MOST_DOTS) {
                let size = Point { x: 6.0, y: 6.0 };
                canvas.marks.push(Mark::Box {
                    corner: point - size * 0.5,
                    size,
                    fill: Fill::White,
                    border: Some(role),
                });
            }
            add_key(&mut canvas, &series.name, role, false, width);
        }
        for (name, y) in &self.levels {
            canvas.line(vec![place((0.0, *y)), place((last_x, *y))], Role::Unrelated, true);
            add_key(&mut canvas, name, Role::Unrelated, true, width);
        }
        for note in &self.notes {
            canvas.paragraph(note, Font::Prose, width);
        }
        canvas.size.y += MARGIN;
        canvas
    }
}

/// Adds a sample of a line, with its name, at the bottom.
fn add_key(canvas: &mut Canvas, name: &str, role: Role, is_dashed: bool, page_width: f64) {
    const SAMPLE: f64 = 24.0;
    let at = |x: f64, canvas: &Canvas| Point { x: MARGIN + x, y: canvas.size.y + LINE_HEIGHT / 2.0 };
    canvas.line(vec![at(0.0, canvas), at(SAMPLE, canvas)], role, is_dashed);
    for line in canvas.medium.wrap(name, page_width - 3.0 * MARGIN - SAMPLE) {
        canvas.text(at(SAMPLE + MARGIN, canvas), &line, Anchor::Start, Font::Prose, Role::Plain);
        canvas.size.y += LINE_HEIGHT + 2.0;
    }
}

/// Two to seven round numbers, from 0 to at least the largest value. They are at least `finest` apart.
fn ticks(values: impl Iterator<Item = f64>, finest: f64) -> Vec<f64> {
    const MOST_STEPS: f64 = 6.0;
    let largest = values.filter(|value| value.is_finite()).fold(0.0, f64::max);
    let largest = if largest < finest { 1.0 } else { largest };
    let least_step = (largest / MOST_STEPS).max(finest);
    let exponent = least_step.log10().floor() as i32;
    // Dividing by a power of ten gives the number that prints as the round one, which multiplying by 0.1 does not.
    let scaled =
        |digits: f64| if exponent < 0 { digits / 10f64.powi(-exponent) } else { digits * 10f64.powi(exponent) };
    let digit = [1.0, 2.0, 5.0].into_iter().find(|&digit| scaled(digit) >= least_step).unwrap_or(10.0);
    let steps = (largest / scaled(digit) - 1e-6).ceil() as u32;
    (0..=steps).map(|step| scaled(digit * f64::from(step))).collect()
}

#[cfg(test)]
mod tests {
    use super::ticks;

    #[test]
    fn ticks_are_round_and_cover_the_values() {
        assert_eq!(ticks([0.55].into_iter(), 1e-6), [0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6]);
        assert_eq!(ticks([2.0, 128.0].into_iter(), 1.0), [0.0, 50.0, 100.0, 150.0]);
        assert_eq!(ticks([0.0].into_iter(), 1.0), [0.0, 1.0]);
    }
}
