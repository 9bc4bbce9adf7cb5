//! Places a drawing on the page. dagre ranks and orders the nodes and makes room for the labels.
//!
//! Everything is laid out from left to right. For a page that reads downwards, x and y are swapped before and after.

use super::drawing::{Arrow, Drawing, Figure, Shape};
use super::geometry::{Direction, INITIAL_ARROW, LOOP_HEIGHT, Outline, Point, Route, curve, self_loop};
use super::medium::{LINE_HEIGHT, MARGIN, Medium};
use super::ranking::{Ranking, Spacing};
use crate::base::budget::{Budget, Limit};

/// The gap between the two borders of a revealing node.
pub const DOUBLE_BORDER: f64 = 3.0;
const LEAST_DIAMETER: f64 = 34.0;
/// A node that is no wider is a circle.
const LARGEST_DIAMETER: f64 = 40.0;
/// A curve runs level beneath a label that is longer, or it would cut through it.
const SHORT_LABEL: f64 = 24.0;

/// Coordinates grow to the right and down.
pub struct Page<'a> {
    pub size: Point,
    pub direction: Direction,
    pub shapes: Vec<(&'a Shape, Outline)>,
    pub arrows: Vec<(&'a Arrow, Route)>,
    /// The left end of each line of a heading or of the legend.
    pub legend: Vec<(String, Point)>,
}

/// Where room is short, this tries tighter layouts, and takes the first whose text need hardly shrink, or else the
/// one whose text shrinks least.
pub fn lay_out<'a>(drawing: &'a Drawing, medium: Medium, budget: &Budget) -> Result<Page<'a>, Limit> {
    /// The height of the text on a sheet of paper.
    const TALLEST: f64 = 880.0;
    const HARDLY_SHRUNK: f64 = 0.9;
    let mut best = Page::of(drawing, medium, Direction::Across, Spacing::WIDE, budget)?;
    let Some(room) = medium.room else { return Ok(best) };
    let scale = |page: &Page| (room / page.size.x).min(TALLEST / page.size.y);
    for direction in [Direction::Across, Direction::Down] {
        if best.size.x <= room || direction == Direction::Down && scale(&best) >= HARDLY_SHRUNK {
            break;
        }
        let page = Page::of(drawing, medium, direction, Spacing::TIGHT, budget)?;
        if scale(&page) >= scale(&best) {
            best = page;
        }
    }
    Ok(best)
}

impl<'a> Page<'a> {
    fn of(
        drawing: &'a Drawing,
        medium: Medium,
        direction: Direction,
        spacing: Spacing,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        let size = Point { x: 0.0, y: MARGIN };
        let mut page = Page { size, direction, shapes: Vec::new(), arrows: Vec::new(), legend: Vec::new() };
        for figure in &drawing.figures {
            if let Some(heading) = &figure.heading {
                for line in heading.lines() {
                    page.add_line(line, medium);
                }
                page.size.y += MARGIN / 2.0;
            }
            if !figure.shapes.is_empty() {
                page.add_figure(figure, medium, spacing, budget)?;
            }
        }
        for line in &drawing.legend {
            page.add_line(line, medium);
        }
        page.size.y += if drawing.legend.is_empty() { 0.0 } else { MARGIN };
        Ok(page)
    }

    fn add_line(&mut self, text: &str, medium: Medium) {
        let width = medium.room.map_or(f64::INFINITY, |room| room.max(self.size.x) - 2.0 * MARGIN);
        for line in medium.wrap(text, width) {
            self.size.x = self.size.x.max(medium.prose_width(&line) + 2.0 * MARGIN);
            self.legend.push((line, Point { x: MARGIN, y: self.size.y + LINE_HEIGHT / 2.0 }));
            self.size.y += LINE_HEIGHT;
        }
    }

    fn add_figure(
        &mut self,
        figure: &'a Figure,
        medium: Medium,
        spacing: Spacing,
        budget: &Budget,
    ) -> Result<(), Limit> {
        let direction = self.direction;
        let turn = |point| direction.turn(point);
        let turned = |outline: Outline| Outline { centre: turn(outline.centre), size: turn(outline.size), ..outline };
        let mut outlines: Vec<Outline> = figure.shapes.iter().map(|shape| turned(outline(shape, medium))).collect();
        let labels: Vec<Point> = figure.arrows.iter().map(|arrow| turn(medium.block(&arrow.lines))).collect();
        let ranking = Ranking::of(figure, room_for_nodes(figure, &outlines, &labels), &labels, spacing, budget)?;
        for (outline, &centre) in outlines.iter_mut().zip(&ranking.centres) {
            outline.centre = centre;
        }
        let mut routes = routes(figure, &outlines, &labels, ranking);

        let mut extent: Vec<Point> = routes.iter().flat_map(|route| route.points.clone()).collect();
        for (shape, outline) in figure.shapes.iter().zip(&outlines) {
            extent.extend([outline.centre - outline.size * 0.5, outline.centre + outline.size * 0.5]);
            extent.extend(shape.is_initial.then(|| outline.initial_arrow(Direction::Across)[0]));
        }
        for (route, &size) in routes.iter().zip(&labels) {
            extent.extend([route.label - size * 0.5, route.label + size * 0.5]);
        }
        let extreme = |pick: fn(f64, f64) -> f64| {
            let both = |a: Point, b: Point| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) };
            turn(extent.iter().copied().reduce(both).unwrap_or_default())
        };
        let shift = Point { x: MARGIN, y: self.size.y } - extreme(f64::min);
        let end = extreme(f64::max) + shift;

        for route in &mut routes {
            route.ends = route.ends.map(|node| node + self.shapes.len());
            for point in route.points.iter_mut().chain([&mut route.label]) {
                *point = turn(*point) + shift;
            }
        }
        let placed = outlines.into_iter().map(turned).map(|it| Outline { centre: it.centre + shift, ..it });
        self.shapes.extend(figure.shapes.iter().zip(placed));
        self.arrows.extend(figure.arrows.iter().zip(routes));
        self.size = Point { x: self.size.x.max(end.x + MARGIN), y: end.y + 1.5 * MARGIN };
        Ok(())
    }
}

/// Each node's size, with its loops and the arrow that marks it as initial.
fn room_for_nodes(figure: &Figure, outlines: &[Outline], labels: &[Point]) -> Vec<Point> {
    let mut sizes: Vec<Point> = outlines.iter().map(|outline| outline.size).collect();
    for (size, _) in sizes.iter_mut().zip(&figure.shapes).filter(|(_, shape)| shape.is_initial) {
        size.x += 2.0 * INITIAL_ARROW;
    }
    for (arrow, label) in figure.arrows.iter().zip(labels).filter(|(arrow, _)| arrow.from == arrow.to) {
        let size = &mut sizes[arrow.from];
        *size = Point { x: size.x.max(label.x), y: size.y + 2.0 * (LOOP_HEIGHT + label.y) - LINE_HEIGHT };
    }
    sizes
}

fn routes(figure: &Figure, outlines: &[Outline], labels: &[Point], ranking: Ranking) -> Vec<Route> {
    let (mut routes, mut loops_drawn) = (Vec::new(), vec![0; outlines.len()]);
    for ((&Arrow { from, to, .. }, &text), (waypoints, label)) in figure.arrows.iter().zip(labels).zip(ranking.arrows) {
        let (points, label) = if from == to {
            let earlier = loops_drawn[from];
            loops_drawn[from] += 1;
            self_loop(outlines[from], earlier % 2 == 1, f64::from(earlier / 2) * (LOOP_HEIGHT + text.y), text)
        } else {
            let onward = (outlines[to].centre.x - outlines[from].centre.x).signum();
            let mut bends = Vec::new();
            for bend in waypoints {
                let is_level = text.x > SHORT_LABEL && (bend.x - label.x).abs() < 1.0;
                let offsets: &[f64] = if is_level { &[-0.42, 0.42] } else { &[0.0] };
                bends.extend(offsets.iter().map(|offset| Point { x: bend.x + onward * offset * text.x, y: bend.y }));
            }
            (curve(outlines[from], bends, outlines[to]), label)
        };
        routes.push(Route { ends: [from, to], points, label });
    }
    routes
}

fn outline(shape: &Shape, medium: Medium) -> Outline {
    let mut size = medium.block(&shape.lines) + Point { x: 16.0, y: 14.0 };
    size.x += if shape.subscript.is_some() { 8.0 } else { 0.0 };
    size.x += if shape.is_revealing { 2.0 * DOUBLE_BORDER } else { 0.0 };
    let mut size = Point { x: size.x.max(LEAST_DIAMETER), y: size.y.max(LEAST_DIAMETER) };
    let radius = if shape.is_revealing {
        0.0
    } else if size.x.max(size.y) <= LARGEST_DIAMETER {
        size.y = size.x;
        size.x / 2.0
    } else {
        medium.corner
    };
    Outline { centre: Point::default(), size, radius }
}
