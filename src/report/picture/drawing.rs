//! A diagram as shapes and arrows with their final text, which all three drawing formats share.

use std::collections::BTreeMap;

use super::diagram::{Diagram, Edge, Graph, NO_TREE, Role};
use crate::model::{StateId, System};
use crate::wording::printable;

pub struct Drawing {
    pub title: String,
    pub figures: Vec<Figure>,
    /// What cannot be guessed from the field's habits.
    pub legend: Vec<String>,
}

pub struct Figure {
    pub shapes: Vec<Shape>,
    pub arrows: Vec<Arrow>,
}

pub struct Shape {
    pub lines: Vec<String>,
    pub subscript: Option<&'static str>,
    pub is_initial: bool,
    pub is_shaded: bool,
    /// Drawn as a box with a double border.
    pub is_revealing: bool,
    pub role: Role,
}

/// All the edges between two nodes that are drawn alike.
pub struct Arrow {
    pub from: usize,
    pub to: usize,
    pub lines: Vec<String>,
    pub is_dashed: bool,
    pub role: Role,
}

pub const SHADE: &str = "D0D0D0";

impl Role {
    pub fn colour(self) -> &'static str {
        match self {
            Self::Plain => "000000",
            Self::Bystander => "777777",
            Self::Alibi => "1560BD",
            Self::Run => "C21807",
        }
    }

    pub fn line_width(self) -> f64 {
        match self {
            Self::Plain | Self::Bystander => 1.0,
            Self::Alibi => 1.5,
            Self::Run => 2.6,
        }
    }
}

impl Shape {
    pub fn colour(&self) -> &'static str {
        if self.is_revealing { Role::Run.colour() } else { self.role.colour() }
    }
}

impl Drawing {
    pub fn of(diagram: &Diagram, system: &System) -> Self {
        let figures: Vec<Figure> = diagram.graphs.iter().map(|graph| figure(graph, system)).collect();
        let any_shape = |test: fn(&Shape) -> bool| figures.iter().flat_map(|figure| &figure.shapes).any(test);
        let mut legend = Vec::new();
        if any_shape(|shape| shape.role == Role::Run) {
            legend.push(diagram.title.clone());
            legend.push("thick arrows: the revealing run, with its steps; it ends in the double box".into());
            legend.extend(
                any_shape(|shape| shape.role == Role::Alibi)
                    .then(|| "hollow arrowheads: the alibis, all of which fail".into()),
            );
        } else if any_shape(|shape| shape.is_revealing) {
            legend.push("double box: revealing".into());
        } else if figures.is_empty() {
            legend.push(NO_TREE.into());
        }
        if system.model.automata.len() > 1 {
            let automata: Vec<&str> =
                system.model.automata.iter().filter_map(|automaton| automaton.name.as_deref()).collect();
            legend.extend(lines(&format!("a state is ({})", automata.join(", ")), 80));
        }
        let legend = legend.iter().map(|line| printable(line).into()).collect();
        Self { title: printable(&diagram.title).into(), figures, legend }
    }
}

fn figure(graph: &Graph, system: &System) -> Figure {
    let name = |state: StateId| {
        let parts: Vec<&str> = system.automata().map(|automaton| system.component_name(state, automaton)).collect();
        if parts.len() > 1 { format!("({})", parts.join(", ")) } else { parts.concat() }
    };
    let shapes = graph.nodes.iter().map(|node| Shape {
        lines: lines(&node.content.written(name), 30),
        subscript: node.content.mark(),
        is_initial: node.is_initial,
        is_shaded: node.content.is_secret(system),
        is_revealing: node.is_revealing,
        role: node.role,
    });
    let mut parallel = BTreeMap::<_, Vec<String>>::new();
    for edge in &graph.edges {
        parallel
            .entry((edge.from, edge.to, edge.label.is_hidden(system), edge.role))
            .or_default()
            .push(caption(edge, system));
    }
    let arrow = |((from, to, is_dashed, role), captions): (_, Vec<String>)| Arrow {
        from,
        to,
        lines: lines(&captions.join(", "), 20),
        is_dashed,
        role,
    };
    Figure { shapes: shapes.collect(), arrows: parallel.into_iter().map(arrow).collect() }
}

fn caption(edge: &Edge, system: &System) -> String {
    const STEPS_SHOWN: usize = 3;
    let mut steps: Vec<String> = edge.steps.iter().take(STEPS_SHOWN).map(usize::to_string).collect();
    steps.extend((edge.steps.len() > STEPS_SHOWN).then(|| "…".into()));
    let name = edge.label.name(system);
    if steps.is_empty() { name.into() } else { format!("{}: {name}", steps.join(",")) }
}

/// Breaks text after commas. Very long text gets longer lines, to keep its shape compact.
fn lines(text: &str, width: usize) -> Vec<String> {
    let text = printable(text);
    let width = width.max(2 * text.len().isqrt());
    let mut lines = vec![String::new()];
    for part in text.split_inclusive(", ") {
        match lines.last_mut().filter(|line| line.is_empty() || line.chars().count() + part.chars().count() <= width) {
            Some(line) => line.push_str(part),
            None => lines.push(part.into()),
        }
    }
    lines.iter().map(|line| line.strip_suffix(", ").map_or(line.clone(), |line| format!("{line},"))).collect()
}
