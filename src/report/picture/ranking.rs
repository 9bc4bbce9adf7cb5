//! Where dagre puts a figure's nodes, bends and labels, from left to right.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::drawing::Figure;
use super::geometry::Point;
use crate::base::budget::{Budget, Limit};
use crate::base::threads;

pub struct Ranking {
    pub centres: Vec<Point>,
    /// Each arrow's bends and the centre of its label. A loop has neither.
    pub arrows: Vec<(Vec<Point>, Point)>,
}

/// The least gaps between nodes, side by side and one after the other.
#[derive(Clone, Copy)]
pub struct Spacing {
    within_rank: f64,
    between_ranks: f64,
}

impl Spacing {
    pub const WIDE: Self = Self { within_rank: 22.0, between_ranks: 64.0 };
    pub const TIGHT: Self = Self { within_rank: 14.0, between_ranks: 40.0 };
}

/// All that dagre is told.
#[derive(Clone)]
struct Problem {
    sizes: Vec<Point>,
    /// Each arrow's source and target, and the size of its label.
    arrows: Vec<(usize, usize, Point)>,
    /// An arrow is laid out from the end that comes first in this order, so that the picture reads from its start.
    order: Vec<usize>,
    spacing: Spacing,
}

impl Ranking {
    /// dagre cannot be stopped. So a large figure gets a thread, which is left behind if a limit is reached.
    pub fn of(
        figure: &Figure,
        sizes: Vec<Point>,
        labels: &[Point],
        spacing: Spacing,
        budget: &Budget,
    ) -> Result<Self, Limit> {
        const MOST_ARROWS_AT_ONCE: usize = 40;
        budget.check_time()?;
        let arrows = figure.arrows.iter().zip(labels).map(|(arrow, &label)| (arrow.from, arrow.to, label)).collect();
        let problem = Problem { sizes, arrows, order: breadth_first_order(figure), spacing };
        if figure.arrows.len() > MOST_ARROWS_AT_ONCE {
            let (copy, (sender, receiver)) = (problem.clone(), channel());
            threads::spawn(move || sender.send(copy.solve()).is_ok());
            loop {
                match receiver.recv_timeout(Duration::from_millis(20)) {
                    Ok(ranking) => return Ok(ranking),
                    Err(RecvTimeoutError::Timeout) => budget.check_time()?,
                    // No thread was to be had.
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        }
        Ok(problem.solve())
    }
}

impl Problem {
    fn solve(&self) -> Ranking {
        let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
        for (index, size) in self.sizes.iter().enumerate() {
            let node = NodeLabel { width: size.x, height: size.y, ..NodeLabel::default() };
            graph.set_node(index.to_string(), Some(node));
        }
        let is_forward = |from: usize, to: usize| self.order[from] < self.order[to];
        let ends = |from, to| if is_forward(from, to) { [from, to] } else { [to, from] }.map(|node| node.to_string());
        for (index, &(from, to, size)) in self.arrows.iter().enumerate().filter(|(_, (from, to, _))| from != to) {
            let (width, height, labelpos) = (size.x, size.y, LabelPos::Left);
            let label = EdgeLabel { width, height, labelpos, label_offset: 2.0, ..EdgeLabel::default() };
            let [first, second] = ends(from, to);
            graph.set_edge(first, second, Some(label), Some(&index.to_string()));
        }
        let options = LayoutOptions {
            rankdir: RankDir::LR,
            nodesep: self.spacing.within_rank,
            edgesep: 10.0,
            ranksep: self.spacing.between_ranks,
            tie_keep_first: true,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));

        let point = |x: Option<f64>, y: Option<f64>| Point { x: x.unwrap_or_default(), y: y.unwrap_or_default() };
        let centre = |index: usize| graph.node(&index.to_string()).map_or(Point::default(), |it| point(it.x, it.y));
        let arrow = |(index, &(from, to, _)): (usize, &(usize, usize, Point))| {
            let [first, second] = ends(from, to);
            let edge = graph.edge(&first, &second, Some(&index.to_string())).cloned().unwrap_or_default();
            let inner = edge.points.iter().take(edge.points.len().saturating_sub(1)).skip(1);
            let mut bends: Vec<Point> = inner.map(|bend| Point { x: bend.x, y: bend.y }).collect();
            if !is_forward(from, to) {
                bends.reverse();
            }
            (bends, point(edge.x, edge.y))
        };
        let arrows = self.arrows.iter().enumerate().map(arrow).collect();
        Ranking { centres: (0..self.sizes.len()).map(centre).collect(), arrows }
    }
}

/// For each node, when a search from the initial ones finds it.
fn breadth_first_order(figure: &Figure) -> Vec<usize> {
    let mut order = vec![usize::MAX; figure.shapes.len()];
    let mut queue: Vec<usize> = (0..order.len()).filter(|&index| figure.shapes[index].is_initial).collect();
    let mut next = 0;
    while let Some(&node) = queue.get(next) {
        if order[node] == usize::MAX {
            order[node] = next;
            let first = figure.arrows.partition_point(|arrow| arrow.from < node);
            queue.extend(figure.arrows[first..].iter().take_while(|arrow| arrow.from == node).map(|arrow| arrow.to));
        }
        next += 1;
    }
    order
}
