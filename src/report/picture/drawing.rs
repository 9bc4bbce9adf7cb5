//! A diagram as shapes and arrows with their final text, which all three drawing formats share.

use std::collections::BTreeMap;

use super::caption::{self, FAULT_LABELS, NO_TREE};
use crate::base::budget::{Budget, Limit};
use crate::base::wording::printable;
use crate::model::{Model, State, Valuation, Value};
use crate::report::naming::Naming;
use crate::report::values;
use crate::source::spelled;
use crate::verdict::graph::{Content, Diagram, Edge, Graph, Role, Subject};

pub struct Drawing {
    pub title: String,
    pub figures: Vec<Figure>,
    /// What cannot be guessed from the field's habits.
    pub legend: Vec<String>,
}

pub struct Figure {
    pub heading: Option<String>,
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

/// The characters by which a line may be too long, to keep a tuple or a call whole.
const OVERHANG: usize = 20;

impl Role {
    pub fn colour(self) -> &'static str {
        match self {
            Self::Plain => "000000",
            Self::Unrelated => "777777",
            Self::Alibi => "1560BD",
            Self::Run => "C21807",
        }
    }

    pub fn line_width(self) -> f64 {
        match self {
            Self::Plain | Self::Unrelated => 1.0,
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
    pub fn of(diagram: &Diagram, model: &Model, budget: &Budget) -> Result<Self, Limit> {
        let naming = Naming::new(model, diagram.view);
        let title = caption::title(diagram, &naming);
        let figure = |graph| figure(diagram, graph, &caption::naming_for(model, diagram, graph), budget);
        let figures: Vec<Figure> = diagram.graphs.iter().map(figure).collect::<Result<_, _>>()?;
        let is_diagnoser = matches!(diagram.subject, Subject::Diagnoser(_));
        let any_shape = |test: fn(&Shape) -> bool| figures.iter().flat_map(|figure| &figure.shapes).any(test);
        let mut legend = Vec::new();
        if any_shape(|shape| shape.role == Role::Run)
            || is_diagnoser
            || naming.secret.name.is_some()
            || naming.intruder.name.is_some()
        {
            legend.push(title.clone());
        }
        if any_shape(|shape| shape.role == Role::Run) {
            legend.push("thick arrows: the revealing run, with its steps; it ends in the double box".into());
        } else if is_diagnoser {
            legend.push(FAULT_LABELS.into());
        } else if any_shape(|shape| shape.is_revealing) {
            legend.push("double box: revealing".into());
        } else if figures.is_empty() {
            legend.push(NO_TREE.into());
        }
        if any_shape(|shape| shape.role == Role::Alibi) {
            legend.push("open arrowheads: the alibis, all of which fail".into());
        }
        let has_stars = |graph: &Graph| {
            let naming = caption::naming_for(model, diagram, graph);
            let sets = graph.nodes.iter().filter(|node| is_of_sets(&node.content)).flat_map(|node| node.content.sets());
            sets.flatten().any(|&state| naming.is_starred(diagram.state(state)))
        };
        if diagram.graphs.iter().any(has_stars) {
            legend.push("*: a secret state".into());
        }
        if naming.components().len() > 1 {
            let parts: Vec<String> = naming.components().iter().map(|&each| values::component(model, each)).collect();
            legend.extend(lines(&format!("a state is ({})", parts.join(", ")), 80));
        }
        let legend = legend.iter().map(|line| printable(line).into()).collect();
        Ok(Self { title: printable(&title).into(), figures, legend })
    }
}

/// One state is shaded if it is secret. The members of a set cannot be, so they get a star.
fn is_of_sets(content: &Content) -> bool {
    !matches!(content, Content::State(_) | Content::Marked(..))
}

/// The values of the state's parts. As a member of a set, it has a star if it is secret.
fn state_text(naming: &Naming, state: &State, is_member: bool) -> String {
    let (model, happened) = (naming.model, naming.happened(state));
    let is_tuple = naming.components().len() + happened.len() > 1;
    let value = |&part| {
        let name = model.value_name(Value { kind: model.domain(part).kind, number: state.component(part) });
        if (is_member || is_tuple) && needs_quotes(&name) { spelled(&name).into() } else { name }
    };
    let parts = naming.components().iter().map(value).chain(happened).collect::<Vec<_>>().join(", ");
    let star = if is_member && naming.is_starred(state) { "*" } else { "" };
    if is_tuple { format!("({parts}){star}") } else { parts + star }
}

/// Whether a name in a list could be read as none, as several, as a starred one, or as one in quotes.
fn needs_quotes(name: &str) -> bool {
    let mut depth = 0_i64;
    for character in name.chars() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ')' | ']' | '}' | ',' | '"' if depth == 0 => return true,
            _ => {}
        }
    }
    depth > 0 || name.is_empty() || name.trim() != name || name.ends_with('*')
}

fn figure(diagram: &Diagram, graph: &Graph, naming: &Naming, budget: &Budget) -> Result<Figure, Limit> {
    let mut shapes = Vec::new();
    for node in &graph.nodes {
        let text =
            caption::written(&node.content, |it| state_text(naming, diagram.state(it), is_of_sets(&node.content)));
        budget.spend(text.len() as u64)?;
        shapes.push(Shape {
            lines: lines(&text, 30).into_iter().chain(caption::belief(&node.content).map(String::from)).collect(),
            subscript: caption::mark(&node.content),
            is_initial: node.is_initial,
            is_shaded: node.is_secret,
            is_revealing: node.is_revealing,
            role: node.role,
        });
    }
    let mut parallel = BTreeMap::<_, Vec<String>>::new();
    for edge in &graph.edges {
        let look = (edge.from, edge.to, caption::is_hidden(edge.label, naming), edge.role);
        parallel.entry(look).or_default().push(edge_caption(edge, naming));
    }
    let arrow = |((from, to, is_dashed, role), captions): (_, Vec<String>)| Arrow {
        from,
        to,
        lines: lines(&captions.join(", "), 20),
        is_dashed,
        role,
    };
    let heading = caption::chosen_secret(graph, naming).map(|secret| printable(&format!("secret: {secret}")).into());
    Ok(Figure { heading, shapes, arrows: parallel.into_iter().map(arrow).collect() })
}

fn edge_caption(edge: &Edge, naming: &Naming) -> String {
    const STEPS_SHOWN: usize = 3;
    let mut steps: Vec<String> = edge.steps.iter().take(STEPS_SHOWN).map(usize::to_string).collect();
    if edge.steps.len() > STEPS_SHOWN {
        steps.push("…".into());
    }
    let name = caption::label(edge.label, naming);
    if steps.is_empty() { name.into() } else { format!("{}: {name}", steps.join(",")) }
}

/// Breaks text after commas. Very long text gets longer lines, to keep its shape compact.
pub fn lines(text: &str, width: usize) -> Vec<String> {
    let text = printable(text);
    let width = width.max(2 * text.len().isqrt());
    let mut lines = vec![String::new()];
    for part in parts(&text, width + OVERHANG) {
        match lines.last_mut().filter(|line| line.is_empty() || line.chars().count() + part.chars().count() <= width) {
            Some(line) => line.push_str(part),
            None => lines.push(part.into()),
        }
    }
    lines.iter().map(|line| line.strip_suffix(", ").map_or(line.clone(), |line| format!("{line},"))).collect()
}

/// The text cut after its commas, except those inside a tuple or a call that is no longer than `longest`.
fn parts(text: &str, longest: usize) -> Vec<&str> {
    let (mut parts, mut depth) = (Vec::new(), 0_usize);
    let (mut start, mut end) = (0, 0);
    for piece in text.split_inclusive(", ") {
        for character in piece.chars() {
            match character {
                '(' => depth += 1,
                ')' => depth = depth.saturating_sub(1),
                // The parentheses round a pair of sets make no tuple.
                '{' => depth = 0,
                _ => {}
            }
        }
        end += piece.len();
        if depth == 0 || end == text.len() {
            let whole = &text[start..end];
            if whole.chars().count() <= longest {
                parts.push(whole);
            } else {
                parts.extend(whole.split_inclusive(", "));
            }
            start = end;
        }
    }
    parts
}

#[cfg(test)]
mod tests {
    use super::lines;

    #[test]
    fn a_line_breaks_inside_parentheses_only_if_they_hold_much() {
        assert_eq!(lines("{(standard, out), (prototype, out)}", 30), ["{(standard, out),", "(prototype, out)}"]);
        assert_eq!(lines("({(a, b), (c, d)}, {(e, f)})", 14), ["({(a, b),", "(c, d)},", "{(e, f)})"]);
        assert_eq!(lines("n := min(count + 1, 2)", 20), ["n := min(count + 1, 2)"]);
        assert_eq!(lines(&format!("({})", ["member"; 8].join(", ")), 20).len(), 4);
    }
}
