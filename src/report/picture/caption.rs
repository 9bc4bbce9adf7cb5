//! The words on a diagram, which its listings and its drawings share.

use crate::base::property::Strength;
use crate::model::{Expr, Model, StateId};
use crate::paper::secret_involved::Mark;
use crate::report::naming::Naming;
use crate::report::values::{self, name};
use crate::verdict::graph::{Construction, Content, Diagram, Graph, Label, Subject};

pub const NO_TREE: &str = "there is no tree, since no root would hold a secret state";
pub const FAULT_LABELS: &str = "F: a fault has occurred; N: none has";

pub fn title(diagram: &Diagram, naming: &Naming) -> String {
    match &diagram.subject {
        Subject::Construction(construction) => {
            let what = match *construction {
                Construction::Model => "model".into(),
                Construction::Observer => "observer".into(),
                Construction::Projected => "projected automaton".into(),
                Construction::SecretInvolved => "secret-involved projected automaton".into(),
                Construction::Verifier => "verifier".into(),
                Construction::Trees(property) if property.strength() == Strength::Strong => {
                    format!("secret-unvisited state-trees for {property}")
                }
                Construction::Trees(property) => format!("state-trees for {property}"),
            };
            what + &view(naming)
        }
        Subject::Diagnoser(fault) => {
            let observer = naming.intruder.name.as_ref().map(|own| format!(", observer {}", name(own)));
            format!("diagnoser for {fault}{}", observer.unwrap_or_default())
        }
        Subject::Leak { property, observation, is_partial } => {
            let of = naming.secret.name.as_ref().map(|own| format!(" of {}", name(own))).unwrap_or_default();
            let against =
                naming.intruder.name.as_ref().map(|own| format!(" against {}", name(own))).unwrap_or_default();
            let when = if observation.is_empty() {
                "from the start".into()
            } else {
                format!("after {}", naming.observation(observation))
            };
            let rest = if *is_partial { " (the rest of the model is left out)" } else { "" };
            format!("{property}{of}{against} leaks {when}{rest}")
        }
    }
}

/// ", secret vault, intruder guest", as far as they have names.
pub fn view(naming: &Naming) -> String {
    let names = [("secret", &naming.secret.name), ("intruder", &naming.intruder.name)];
    names.iter().filter_map(|(noun, own)| Some(format!(", {noun} {}", name(own.as_ref()?)))).collect()
}

/// Which of the secrets that `value of` stands for the graph is about.
pub fn chosen_secret(graph: &Graph, naming: &Naming) -> Option<String> {
    Some(values::candidates(naming.model, naming.secret.value.as_ref()?, graph.candidates.as_ref()?))
}

/// The naming whose stars mark that secret. A diagnoser has none.
pub fn naming_for<'m>(model: &'m Model, diagram: &Diagram, graph: &Graph) -> Naming<'m> {
    let naming = Naming::new(model, diagram.view);
    match &graph.candidates {
        Some(candidates) => naming.starring(&model.secret(diagram.view.secret).condition_for(candidates)),
        None if matches!(diagram.subject, Subject::Diagnoser(_)) => naming.starring(&Expr::FALSE),
        None => naming,
    }
}

/// The content in the paper's notation, without the mark.
pub fn written(content: &Content, name: impl Fn(StateId) -> String) -> String {
    let set = |states: &[StateId]| match states {
        [] => "∅".into(),
        _ => format!("{{{}}}", states.iter().map(|&state| name(state)).collect::<Vec<_>>().join(", ")),
    };
    match content {
        Content::State(state) | Content::Marked(state, _) => name(*state),
        Content::Set(states) => set(states),
        Content::Pair(first, second) => format!("({}, {})", set(first), set(second)),
        Content::Diagnosis(faulty, faultless) => {
            let labelled =
                |states: &[StateId], label| states.iter().map(|&it| format!("{} {label}", name(it))).collect();
            let members: [Vec<String>; 2] = [labelled(faultless, 'N'), labelled(faulty, 'F')];
            format!("{{{}}}", members.concat().join(", "))
        }
    }
}

pub fn mark(content: &Content) -> Option<&'static str> {
    match content {
        Content::Marked(_, Mark::N) => Some("N"),
        Content::Marked(_, Mark::Y) => Some("Y"),
        _ => None,
    }
}

/// What an observer makes of the fault.
pub fn belief(content: &Content) -> Option<&'static str> {
    match content {
        Content::Diagnosis(faulty, _) if faulty.is_empty() => Some("clear"),
        Content::Diagnosis(_, faultless) if faultless.is_empty() => Some("sure"),
        Content::Diagnosis(..) => Some("in doubt"),
        _ => None,
    }
}

pub fn label<'m>(label: Label, naming: &Naming<'m>) -> &'m str {
    match label {
        Label::Event(event) => naming.model.event_names.name(event),
        Label::Signal(signal) => naming.intruder.signal_names.name(signal),
    }
}

pub fn is_hidden(label: Label, naming: &Naming) -> bool {
    matches!(label, Label::Event(event) if naming.intruder.sees(event).is_none())
}
