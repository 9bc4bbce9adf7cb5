//! Works out what a picture needs and has it drawn, for `desc show` and for the library.

use crate::base::budget::{Budget, Limit};
use crate::base::wording::{code, count};
use crate::engine::Choice;
use crate::model::{Model, OpacityCheck, View};
use crate::report::Leak;
use crate::report::picture::{self, PictureFormat};
use crate::source::Sources;
use crate::verdict::graph::{self, Construction, Diagram, Refusal};
use crate::verdict::{Checker, Detail, EngineKind, Verdict};

/// What can be shown of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Picture {
    /// The reachable states and transitions.
    Model,
    /// Each automaton by itself, with its guards and updates.
    Automata,
    /// The first leak: in the state graph, or as a timeline where that would be a tangle.
    Leak,
    /// The first leak, step by step, with its alibis.
    Timeline,
    /// The intruder's estimates.
    Observer,
    /// The model without its unobservable events.
    Projected,
    /// The same, with each state marked by whether a secret must have been passed.
    SecretInvolved,
    /// The state-trees of the first check.
    Trees,
    /// The verifier for infinite-step strong opacity.
    Verifier,
}

#[derive(Debug, thiserror::Error)]
pub enum NotShown {
    #[error("this needs a check of opacity, and the model has none")]
    NoCheck,
    #[error("there is no leak to show: {0} holds")]
    NoLeak(String),
    #[error("{subject} is too large to {verb}: {} and {} so far", count(*nodes, "node"), count(*edges, "edge"))]
    TooLarge { subject: &'static str, verb: &'static str, nodes: usize, edges: usize },
    #[error(transparent)]
    Limit(#[from] Limit),
}

pub struct Request<'a> {
    pub model: &'a Model,
    pub sources: &'a Sources,
    pub picture: Picture,
    pub format: PictureFormat,
    /// For the pictures that need no check.
    pub view: View,
    /// For the others, in the order in which they are tried.
    pub checks: &'a [OpacityCheck],
    /// If this is given, a leak is shown in the state graph however tangled that is.
    pub max_nodes: Option<usize>,
    pub threads: usize,
    pub budget: Budget,
}

/// Beyond these, the state graph of a product is hard to follow: its nodes are wide, and most edges cross.
const MOST_TIDY_NODES: usize = 12;
const MOST_TIDY_EDGES: usize = 24;
/// About 40 ms, to find out that a product is small.
const WORK_FOR_TIDY_GRAPH: u64 = 10_000_000;

impl Picture {
    pub(crate) fn subject(self) -> &'static str {
        match self {
            Self::Model => "the model",
            Self::Automata => "the set of automata",
            Self::Leak | Self::Timeline => "the leak",
            Self::Observer => "the observer",
            Self::Projected => "the projected automaton",
            Self::SecretInvolved => "the secret-involved automaton",
            Self::Trees => "the forest of trees",
            Self::Verifier => "the verifier",
        }
    }
}

/// The secret and the intruder that all checks agree on. Where they do not, the unnamed one, or
/// the first check's secret if there is no unnamed secret.
pub fn agreed_view(model: &Model) -> View {
    let mut view = View::default();
    let Some(first) = model.checks.opacity.first().map(|check| check.view) else { return view };
    if model.checks.opacity.iter().all(|check| check.view.secret == first.secret)
        || model.secret(view.secret).clauses.is_empty()
    {
        view.secret = first.secret;
    }
    if model.checks.opacity.iter().all(|check| check.view.intruder == first.intruder) {
        view.intruder = first.intruder;
    }
    view
}

impl Request<'_> {
    pub fn most_nodes(&self) -> usize {
        self.max_nodes.unwrap_or(if self.format.is_drawing() { 150 } else { 1_000_000 })
    }

    pub fn show(&self) -> Result<String, NotShown> {
        let (view, construction) = match self.picture {
            Picture::Leak | Picture::Timeline => return self.first_leak(),
            Picture::Automata => {
                let drawn =
                    picture::render_automata(self.model, self.sources, self.view, self.format, self.most_nodes());
                return drawn.map_err(|refusal| self.not_shown(refusal));
            }
            Picture::Model => (self.view, Construction::Model),
            Picture::Observer => (self.view, Construction::Observer),
            Picture::Projected => (self.view, Construction::Projected),
            Picture::SecretInvolved => (self.view, Construction::SecretInvolved),
            Picture::Verifier => (self.view, Construction::Verifier),
            Picture::Trees => {
                let check = self.checks.first().ok_or(NotShown::NoCheck)?;
                (check.view, Construction::Trees(check.property))
            }
        };
        let diagram = graph::construct(self.model, view, construction, self.most_nodes(), &self.budget);
        diagram.and_then(|diagram| self.render(&diagram)).map_err(|refusal| self.not_shown(refusal))
    }

    fn first_leak(&self) -> Result<String, NotShown> {
        let mut checker = Checker::new(self.model, EngineKind::Fast(Choice::Auto), self.threads, self.budget.clone());
        for check in self.checks {
            match checker.run_in_detail(check.property, check.view, Detail::Picture).verdict {
                Verdict::Opaque(_) => {}
                Verdict::Unknown(undecided) => return Err(undecided.stop.limit.into()),
                Verdict::Leaks { witness, explanation, .. } => {
                    return self.leak(&Leak::new(self.model, self.sources, check, &witness, explanation.as_deref()));
                }
            }
        }
        Err(match self.checks {
            [] => NotShown::NoCheck,
            [only] => NotShown::NoLeak(code(only.question(self.model))),
            _ => NotShown::NoLeak("every check".into()),
        })
    }

    fn leak(&self, leak: &Leak) -> Result<String, NotShown> {
        let graph = |most_nodes, work| match self
            .budget
            .within(work, || Ok(graph::leak(self.model, leak.check, leak.witness, most_nodes, &self.budget)))
        {
            Ok(Some(diagram)) => diagram,
            _ => Err(Limit::Work.into()),
        };
        let drawn = if self.picture == Picture::Timeline {
            None
        } else if self.max_nodes.is_some() || self.format == PictureFormat::Json {
            // A program that asks for the leak expects a graph.
            let drawn = graph(self.most_nodes(), u64::MAX).and_then(|diagram| self.render(&diagram));
            Some(drawn.map_err(|refusal| self.not_shown(refusal))?)
        } else if self.model.is_flat() {
            graph(self.most_nodes(), u64::MAX).and_then(|diagram| self.render(&diagram)).ok()
        } else {
            let is_tidy = |diagram: &Diagram| diagram.edges() <= MOST_TIDY_EDGES && !diagram.is_partial();
            let diagram = graph(MOST_TIDY_NODES, WORK_FOR_TIDY_GRAPH).ok().filter(is_tidy);
            diagram.and_then(|diagram| self.render(&diagram).ok())
        };
        Ok(drawn.unwrap_or_else(|| picture::render_timeline(leak, self.format)))
    }

    fn render(&self, diagram: &Diagram) -> Result<String, Refusal> {
        picture::render(diagram, self.model, self.format, self.most_nodes())
    }

    fn not_shown(&self, refusal: Refusal) -> NotShown {
        let verb = if self.format.is_drawing() { "draw" } else { "list" };
        match refusal {
            Refusal::Limit(limit) => limit.into(),
            Refusal::TooLarge { nodes, edges } => {
                NotShown::TooLarge { subject: self.picture.subject(), verb, nodes, edges }
            }
        }
    }
}
