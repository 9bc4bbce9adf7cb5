//! Places a drawing on the page. dagre ranks and orders the nodes and makes room for the labels.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, RankDir};

use super::drawing::{Arrow, Drawing, Figure, Shape};
use super::geometry::{INITIAL_ARROW, LOOP_HEIGHT, Outline, Point, Route, curve, self_loop};

pub const FONT_SIZE: f64 = 14.0;
pub const LINE_HEIGHT: f64 = 17.0;
/// The gap between the two borders of a revealing node.
pub const DOUBLE_BORDER: f64 = 3.0;
pub const MARGIN: f64 = 12.0;
const LEAST_RADIUS: f64 = 17.0;

/// Coordinates grow to the right and down.
pub struct Page<'a> {
    pub size: Point,
    pub shapes: Vec<(&'a Shape, Outline)>,
    pub arrows: Vec<(&'a Arrow, Route)>,
    /// The left end of each heading, and of each line of the legend.
    pub legend: Vec<(&'a str, Point)>,
}

/// The width of a line of text, in ems.
pub type Measure = fn(&str) -> f64;

/// A little more than common fonts need, since we cannot know which one will be used.
pub fn text_width(text: &str) -> f64 {
    let width = |character: char| match character {
        'i' | 'j' | 'l' | ' ' | ',' | '.' | ':' | ';' | '\'' | '|' | '!' => 0.33,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | 'I' => 0.42,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.98,
        'a'..='z' | '0'..='9' | '_' | '{' | '}' => 0.63,
        _ => (0.55 * unicode_width::UnicodeWidthChar::width(character).unwrap_or(1) as f64).max(0.8),
    };
    text.chars().map(width).sum()
}

pub fn lay_out(drawing: &Drawing, measure: Measure) -> Page<'_> {
    let mut page =
        Page { size: Point { x: 0.0, y: MARGIN }, shapes: Vec::new(), arrows: Vec::new(), legend: Vec::new() };
    for figure in &drawing.figures {
        if let Some(heading) = &figure.heading {
            for line in heading.lines() {
                add_line(&mut page, line, measure);
            }
            page.size.y += MARGIN / 2.0;
        }
        if !figure.shapes.is_empty() {
            add_figure(&mut page, figure, measure);
        }
    }
    for line in &drawing.legend {
        add_line(&mut page, line, measure);
    }
    page.size.y += if drawing.legend.is_empty() { 0.0 } else { MARGIN };
    page
}

fn add_line<'a>(page: &mut Page<'a>, line: &'a str, measure: Measure) {
    page.legend.push((line, Point { x: MARGIN, y: page.size.y + LINE_HEIGHT / 2.0 }));
    page.size = Point { x: page.size.x.max(measure(line) * FONT_SIZE + 2.0 * MARGIN), y: page.size.y + LINE_HEIGHT };
}

fn add_figure<'a>(page: &mut Page<'a>, figure: &'a Figure, measure: Measure) {
    let mut outlines: Vec<Outline> = figure.shapes.iter().map(|shape| outline(shape, measure)).collect();
    let graph = arrange(figure, &outlines, measure);
    let node = |index: usize| graph.node(&index.to_string()).map_or(Point::default(), |node| point(node.x, node.y));
    for (index, outline) in outlines.iter_mut().enumerate() {
        outline.centre = node(index);
    }

    let mut loops_drawn = vec![0; outlines.len()];
    let mut route = |(index, arrow): (usize, &Arrow)| {
        let text = block(&arrow.lines, measure);
        if arrow.from == arrow.to {
            let earlier = loops_drawn[arrow.from];
            loops_drawn[arrow.from] += 1;
            return self_loop(
                outlines[arrow.from],
                earlier % 2 == 1,
                f64::from(earlier / 2) * (LOOP_HEIGHT + text.y),
                text,
            );
        }
        let (from, to) = (arrow.from.to_string(), arrow.to.to_string());
        let name = index.to_string();
        // `arrange` may have given dagre the arrow the other way round.
        let backward = graph.edge(&to, &from, Some(&name));
        let edge = backward.or(graph.edge(&from, &to, Some(&name))).cloned().unwrap_or_default();
        let (label, mut bends) = (point(edge.x, edge.y), Vec::new());
        for bend in edge.points.iter().take(edge.points.len().saturating_sub(1)).skip(1) {
            // The curve runs level beneath its label, or it would cut through a long one.
            let offsets: &[f64] = if (bend.x - label.x).abs() < 1.0 { &[-0.42, 0.42] } else { &[0.0] };
            bends.extend(offsets.iter().map(|offset| Point { x: bend.x + offset * text.x, y: bend.y }));
        }
        if backward.is_some() {
            bends.reverse();
        }
        Route { points: curve(outlines[arrow.from], bends, outlines[arrow.to]), label }
    };
    let mut routes: Vec<Route> = figure.arrows.iter().enumerate().map(&mut route).collect();

    let boxes = figure
        .shapes
        .iter()
        .zip(&outlines)
        .map(|(shape, outline)| (outline.centre, outline.size + reach_of_initial_arrow(shape)));
    let labels = figure.arrows.iter().zip(&routes).map(|(arrow, route)| (route.label, block(&arrow.lines, measure)));
    let bends = routes.iter().flat_map(|route| route.points.iter().step_by(3)).map(|&bend| (bend, Point::default()));
    let corners: Vec<Point> = boxes
        .chain(labels)
        .chain(bends)
        .flat_map(|(centre, size)| [centre - size * 0.5, centre + size * 0.5])
        .collect();
    let extreme = |pick: fn(f64, f64) -> f64| {
        corners.iter().copied().reduce(|a, b| Point { x: pick(a.x, b.x), y: pick(a.y, b.y) }).unwrap_or_default()
    };
    let shift = Point { x: MARGIN, y: page.size.y } - extreme(f64::min);
    let end = extreme(f64::max) + shift;
    for outline in &mut outlines {
        outline.centre = outline.centre + shift;
    }
    for point in routes.iter_mut().flat_map(|route| route.points.iter_mut().chain([&mut route.label])) {
        *point = *point + shift;
    }
    page.shapes.extend(figure.shapes.iter().zip(outlines));
    page.arrows.extend(figure.arrows.iter().zip(routes));
    page.size = Point { x: page.size.x.max(end.x + MARGIN), y: end.y + 1.5 * MARGIN };
}

fn arrange(figure: &Figure, outlines: &[Outline], measure: Measure) -> Graph<NodeLabel, EdgeLabel> {
    let mut graph = Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: false });
    let mut sizes: Vec<Point> = figure
        .shapes
        .iter()
        .zip(outlines)
        .map(|(shape, outline)| outline.size + reach_of_initial_arrow(shape))
        .collect();
    for arrow in figure.arrows.iter().filter(|arrow| arrow.from == arrow.to) {
        let (size, text) = (&mut sizes[arrow.from], block(&arrow.lines, measure));
        *size = Point { x: size.x.max(text.x), y: size.y + 2.0 * (LOOP_HEIGHT + text.y) - LINE_HEIGHT };
    }
    for (index, size) in sizes.iter().enumerate() {
        graph.set_node(index.to_string(), Some(NodeLabel { width: size.x, height: size.y, ..NodeLabel::default() }));
    }
    let order = breadth_first_order(figure);
    for (index, arrow) in figure.arrows.iter().enumerate().filter(|(_, arrow)| arrow.from != arrow.to) {
        let text = block(&arrow.lines, measure);
        let label = EdgeLabel {
            width: text.x,
            height: text.y,
            labelpos: LabelPos::Left,
            label_offset: 2.0,
            ..EdgeLabel::default()
        };
        let (from, to) =
            if order[arrow.from] < order[arrow.to] { (arrow.from, arrow.to) } else { (arrow.to, arrow.from) };
        graph.set_edge(from.to_string(), to.to_string(), Some(label), Some(&index.to_string()));
    }
    let options = LayoutOptions {
        rankdir: RankDir::LR,
        nodesep: 22.0,
        edgesep: 10.0,
        ranksep: 64.0,
        tie_keep_first: true,
        ..LayoutOptions::default()
    };
    dagre::layout(&mut graph, Some(options));
    graph
}

/// Arrows are laid out from the node found earlier, so that the picture reads from its start.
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

fn point(x: Option<f64>, y: Option<f64>) -> Point {
    Point { x: x.unwrap_or_default(), y: y.unwrap_or_default() }
}

fn block(lines: &[String], measure: Measure) -> Point {
    Point {
        x: lines.iter().map(|line| measure(line)).fold(0.0, f64::max) * FONT_SIZE,
        y: lines.len() as f64 * LINE_HEIGHT,
    }
}

fn reach_of_initial_arrow(shape: &Shape) -> Point {
    Point { x: if shape.is_initial { 2.0 * INITIAL_ARROW } else { 0.0 }, y: 0.0 }
}

fn outline(shape: &Shape, measure: Measure) -> Outline {
    let text = block(&shape.lines, measure);
    let extra =
        if shape.subscript.is_some() { 8.0 } else { 0.0 } + if shape.is_revealing { 2.0 * DOUBLE_BORDER } else { 0.0 };
    let size = Point { x: (text.x + extra + 16.0).max(2.0 * LEAST_RADIUS), y: (text.y + 14.0).max(2.0 * LEAST_RADIUS) };
    Outline { centre: Point::default(), size, radius: if shape.is_revealing { 0.0 } else { LEAST_RADIUS } }
}
