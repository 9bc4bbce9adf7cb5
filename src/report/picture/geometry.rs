//! Outlines of nodes, and the curves between them.

use std::ops::{Add, Mul, Sub};

pub const INITIAL_ARROW: f64 = 22.0;
pub const LOOP_HEIGHT: f64 = 24.0;
/// The greatest slope at which an arrow leaves or meets a node.
const STEEPEST: f64 = 1.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

/// A rectangle with round corners, which may be a circle.
#[derive(Clone, Copy)]
pub struct Outline {
    pub centre: Point,
    pub size: Point,
    pub radius: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Across,
    Down,
}

pub struct Route {
    /// The positions of its source and its target among the shapes of the page.
    pub ends: [usize; 2],
    /// A start, then two control points and an end for each cubic curve.
    pub points: Vec<Point>,
    pub label: Point,
}

/// A node's first loop is above it and its second below. Any more go round those, `ring` further out.
/// This gives the curve and the centre of its label.
pub fn self_loop(outline: Outline, is_below: bool, ring: f64, text: Point) -> (Vec<Point>, Point) {
    let at = |x: f64, out: f64| {
        outline.centre + Point { x, y: (outline.size.y / 2.0 + out) * if is_below { 1.0 } else { -1.0 } }
    };
    let (height, spread) = (LOOP_HEIGHT + ring, 18.0 + ring);
    let foot = |side: f64| outline.border_towards(at(side * (7.0 + ring / 5.0), 0.0));
    let control = |side: f64| at(side * spread, height * 4.0 / 3.0 - 2.0);
    (vec![foot(-1.0), control(-1.0), control(1.0), foot(1.0)], at(0.0, height + text.y / 2.0 + 1.0))
}

/// A smooth curve from one border through the bends to the other, which never swings past a bend.
pub fn curve(from: Outline, bends: Vec<Point>, to: Outline) -> Vec<Point> {
    let start = from.side_towards(bends.first().copied().unwrap_or(to.centre));
    let end = to.side_towards(bends.last().copied().unwrap_or(from.centre));
    // One piece is the easiest to edit in TikZ, and a parabola will do where the only bend is near the middle.
    if let [bend] = bends[..]
        && (0.4..=0.6).contains(&((bend.x - start.x) / (end.x - start.x)))
    {
        let apex = bend * 2.0 - (start + end) * 0.5;
        if [start, end].iter().all(|tip| (apex.y - tip.y).abs() <= 1.5 * STEEPEST * (apex.x - tip.x).abs()) {
            return vec![start, (start + apex * 2.0) * (1.0 / 3.0), (end + apex * 2.0) * (1.0 / 3.0), end];
        }
    }
    let all: Vec<Point> = [start].into_iter().chain(bends).chain([end]).collect();
    let is_turn = |three: &&[Point]| three.iter().any(|point| (point.y - three[1].y).abs() > 0.5);
    let turns = all.windows(3).filter(is_turn).map(|three| three[1]);
    let knots: Vec<Point> = [start].into_iter().chain(turns).chain([end]).collect();
    let slope = |a: Point, b: Point| if (b.x - a.x).abs() < 1e-6 { 0.0 } else { (b.y - a.y) / (b.x - a.x) };
    let slope_at = |index: usize| {
        let before = index.checked_sub(1).map(|before| slope(knots[before], knots[index]));
        match (before, knots.get(index + 1).map(|&after| slope(knots[index], after))) {
            (Some(a), Some(b)) if a * b > 0.0 => 2.0 * a * b / (a + b),
            (Some(only), None) | (None, Some(only)) => only.clamp(-STEEPEST, STEEPEST),
            _ => 0.0,
        }
    };
    let piece = |index: usize| {
        let (a, b) = (knots[index], knots[index + 1]);
        // A longer handle where the curve is level makes its turn rounder.
        let handle =
            |at: usize| Point { x: 1.0, y: slope_at(at) } * ((b.x - a.x) * if slope_at(at) == 0.0 { 0.6 } else { 0.3 });
        [a + handle(index), b - handle(index + 1), b]
    };
    [start].into_iter().chain((0..knots.len() - 1).flat_map(piece)).collect()
}

impl Direction {
    /// From the page to a layout that runs from left to right, and back.
    pub fn turn(self, point: Point) -> Point {
        if self == Self::Across { point } else { Point { x: point.y, y: point.x } }
    }
}

impl Route {
    /// Each cubic curve, from its start to its end.
    pub fn pieces(&self) -> impl Iterator<Item = [Point; 4]> {
        self.points.windows(4).step_by(3).map(|piece| [piece[0], piece[1], piece[2], piece[3]])
    }

    /// The piece that the label is nearest to, the curve's parameter there, and whether the label is on its left.
    pub fn place_of_label(&self) -> (usize, f64, bool) {
        const SAMPLES: u32 = 20;
        let (mut best, mut least) = ((0, 0.5, true), f64::INFINITY);
        for (index, [a, b, c, d]) in self.pieces().enumerate() {
            for time in (0..=SAMPLES).map(|sample| f64::from(sample) / f64::from(SAMPLES)) {
                let mix = |from: Point, to: Point| from + (to - from) * time;
                let (before, after) = (mix(mix(a, b), mix(b, c)), mix(mix(b, c), mix(c, d)));
                let offset = self.label - mix(before, after);
                if offset.length() < least {
                    (best, least) = ((index, time, (after - before).cross(offset) < 0.0), offset.length());
                }
            }
        }
        best
    }
}

impl Point {
    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    /// It is positive if the other points to the right of this one.
    pub fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }
}

impl Outline {
    pub fn is_circle(self) -> bool {
        2.0 * self.radius >= self.size.x.max(self.size.y)
    }

    /// The ends of the arrow that marks an initial node.
    pub fn initial_arrow(self, direction: Direction) -> [Point; 2] {
        let onward = direction.turn(Point { x: 1.0, y: 0.0 });
        let tip = self.centre - onward * (direction.turn(self.size).x / 2.0);
        [tip - onward * INITIAL_ARROW, tip]
    }

    fn contains(self, point: Point) -> bool {
        let beyond = |offset: f64, size: f64| (offset.abs() - (size / 2.0 - self.radius)).max(0.0);
        beyond(point.x - self.centre.x, self.size.x).hypot(beyond(point.y - self.centre.y, self.size.y)) <= self.radius
    }

    /// Like [`Self::border_towards`], but never from the top or bottom, where the next node may be.
    fn side_towards(self, point: Point) -> Point {
        let reach = STEEPEST * ((point.x - self.centre.x).abs() - self.slack());
        self.border_towards(Point { y: self.centre.y + (point.y - self.centre.y).min(reach).max(-reach), ..point })
    }

    fn slack(self) -> f64 {
        ((self.size.x - self.size.y) / 2.0).max(0.0)
    }

    /// Where a line to the point leaves. A wide node is left from its near end, not its middle.
    fn border_towards(self, point: Point) -> Point {
        let slack = self.slack();
        let mut inside = Point { x: point.x.clamp(self.centre.x - slack, self.centre.x + slack), y: self.centre.y };
        let mut outside = point;
        for _ in 0..20 {
            let middle = (inside + outside) * 0.5;
            if self.contains(middle) {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        outside
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
