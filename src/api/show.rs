//! Works out what a picture needs and has it drawn, for `desc show` and for the library.

use std::str::FromStr;

use super::checking::is_member;
use super::error::Error;
use super::model::Model;
use super::options::Options;
use crate::base::budget::{Budget, Limit};
use crate::base::threads::with_deep_stack;
use crate::base::wording::{code, count};
use crate::lower::Overrides;
use crate::model::{self, Checks, LeakageCheck, OpacityCheck, Question, View};
use crate::report::leakage::plot;
pub use crate::report::picture::{PictureFormat, Typesetting, Width, WidthError};
use crate::report::picture::{Renderer, Timeline};
use crate::report::{Leak, check_report};
use crate::verdict::graph::{self, Construction, Diagram, Refusal};
use crate::verdict::leakage::growth;
use crate::verdict::{Checker, Detail, Standing, Verdict};

/// What can be shown of a model. It parses from the words of `desc show`.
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
    /// The observer's estimates for the first `check diagnosable`, each sure of the fault, in doubt or clear.
    Diagnoser,
    /// How the bits of the first `check leakage` grow with each signal.
    Leakage,
}

/// What a picture is about, and how it is set. Each field is the option of `desc show` with its name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PictureSettings {
    /// The name of the secret.
    pub of: Option<String>,
    /// The name of the intruder.
    pub against: Option<String>,
    /// The label of the check to use, with its secret and intruder.
    pub only: Option<String>,
    /// The most nodes to show. With this, a leak of opacity is shown in the state graph however tangled that is.
    pub max_nodes: Option<usize>,
    /// How a drawing is to fit into a document.
    pub typesetting: Typesetting,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum NotShown {
    #[error("this needs a check of {kind}, and the model has none")]
    NoCheck { kind: &'static str, example: &'static str },
    #[error("no check has the label {}", code(.0))]
    NoLabel(String),
    #[error("there is no leak to show: {0} holds")]
    NoLeak(String),
    #[error("there is no leak to show: {0} is {1}")]
    Undecided(String, String),
    #[error("{subject} is too large to {verb}: {} and {} so far", count(*nodes, "node"), count(*edges, "edge"))]
    TooLarge { subject: &'static str, verb: &'static str, nodes: usize, edges: usize, most_nodes: usize, is_flat: bool },
    #[error("{option} is only for {formats}")]
    WrongFormat { option: &'static str, formats: &'static str },
    #[error(transparent)]
    Limit(#[from] Limit),
}

const NO_OPACITY_CHECK: NotShown = NotShown::NoCheck { kind: "opacity", example: "K-step weak 2" };

/// One picture of one model.
struct Showing<'a> {
    source: &'a Model,
    model: &'a model::Model,
    picture: Picture,
    settings: &'a PictureSettings,
    options: &'a Options,
    renderer: Renderer<'a>,
}

/// Beyond these, the state graph of a product is hard to follow: its nodes are wide, and most edges cross.
const MOST_TIDY_NODES: usize = 12;
const MOST_TIDY_EDGES: usize = 24;
/// About 40 ms, to find out that a product is small.
const WORK_FOR_TIDY_GRAPH: u64 = 4_000_000;

impl Picture {
    /// Each with its word, what messages call it, and its line in `--help`.
    pub(crate) const ALL: [(Self, &str, &str, &str); 11] = [
        (Self::Model, "model", "the model", "The reachable part of the model"),
        (Self::Automata, "automata", "the set of automata", "Each automaton by itself, with its guards and updates"),
        (Self::Leak, "leak", "the leak", "The first leak, in the state graph or as a timeline"),
        (Self::Timeline, "timeline", "the leak", "The first leak, step by step, with its alibis"),
        (Self::Observer, "observer", "the observer", "The intruder's estimates"),
        (Self::Projected, "projected", "the projected automaton", "The model without its unobservable events"),
        (
            Self::SecretInvolved,
            "secret-involved",
            "the secret-involved automaton",
            "The same, marked by whether a secret was passed",
        ),
        (Self::Trees, "trees", "the forest of trees", "The state-trees of the first check"),
        (Self::Verifier, "verifier", "the verifier", "The verifier for infinite-step strong opacity"),
        (Self::Diagnoser, "diagnoser", "the diagnoser", "The observer's estimates: sure of a fault, in doubt or clear"),
        (Self::Leakage, "leakage", "the leakage", "How the bits that leak grow with each signal"),
    ];

    pub(crate) fn subject(self) -> &'static str {
        Self::ALL.iter().find(|row| row.0 == self).expect("every picture is listed").2
    }
}

impl FromStr for Picture {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.iter().find(|row| row.1 == text).map(|row| row.0).ok_or_else(|| {
            let words = Self::ALL.map(|row| code(row.1)).join(", ");
            Error::plain(format!("there is no picture {}; use one of {words}", code(text)))
        })
    }
}

impl Model {
    /// What `desc show` would print.
    pub fn show(&self, picture: Picture, format: PictureFormat, options: &Options) -> Result<String, Error> {
        self.show_with(picture, format, &PictureSettings::default(), options)
    }

    /// The same, with the command's other options.
    pub fn show_with(
        &self,
        picture: Picture,
        format: PictureFormat,
        settings: &PictureSettings,
        options: &Options,
    ) -> Result<String, Error> {
        let mut reloaded = None;
        if settings.of.is_some() || settings.against.is_some() {
            let overrides =
                Overrides { of: settings.of.clone(), against: settings.against.clone(), ..self.overrides.clone() };
            reloaded = Some(self.reread(overrides, options)?);
        }
        let shown = reloaded.as_ref().unwrap_or(self).draw(picture, format, settings, options, &options.budget());
        shown.map_err(|error| if let NotShown::Limit(limit) = error { limit.into() } else { Error::plain(error) })
    }

    /// The same files with other overrides.
    pub(super) fn reread(&self, overrides: Overrides, limits: &Options) -> Result<Self, Error> {
        Self::read(&self.sources.root().path, &self.as_read(), overrides, limits).map_err(|unread| unread.into_error())
    }

    /// `of` and `against` are those that the model was read with.
    pub(crate) fn draw(
        &self,
        picture: Picture,
        format: PictureFormat,
        settings: &PictureSettings,
        options: &Options,
        budget: &Budget,
    ) -> Result<String, NotShown> {
        let typesetting = settings.typesetting;
        if format != PictureFormat::Tikz && (typesetting.math || typesetting.fragment) {
            let option = if typesetting.math { "setting names as mathematics" } else { "a fragment" };
            return Err(NotShown::WrongFormat { option, formats: "TikZ" });
        }
        if typesetting.width.is_some() && !matches!(format, PictureFormat::Tikz | PictureFormat::Svg) {
            return Err(NotShown::WrongFormat { option: "a width", formats: "TikZ and SVG" });
        }
        let most_nodes = settings.max_nodes.unwrap_or(if format.is_drawing() { 150 } else { 1_000_000 });
        let renderer = Renderer { format, typesetting, most_nodes, budget };
        with_deep_stack(|| Showing { source: self, model: &self.model, picture, settings, options, renderer }.show())
    }
}

/// The secret and the intruder that all checks agree on. Where they do not, the unnamed one, or
/// the first check's secret if there is no unnamed secret.
pub(crate) fn agreed_view(model: &model::Model) -> View {
    let (mut view, views) =
        (View::default(), Vec::from_iter(model.checks.all().into_iter().filter_map(Question::view)));
    let Some(first) = views.first() else { return view };
    if views.iter().all(|each| each.secret == first.secret) || model.secret(view.secret).clauses.is_empty() {
        view.secret = first.secret;
    }
    if views.iter().all(|each| each.intruder == first.intruder) {
        view.intruder = first.intruder;
    }
    view
}

impl Showing<'_> {
    fn show(&self) -> Result<String, NotShown> {
        let (model, checks) = (self.model, self.checks()?);
        let Renderer { most_nodes, budget, .. } = self.renderer;
        let construct = |view, construction| graph::construct(model, view, construction, most_nodes, budget);
        let view = self.view(&checks);
        let diagram = match self.picture {
            Picture::Leak | Picture::Timeline => return self.first_leak(&checks),
            Picture::Automata => {
                return self.renderer.automata(model, &self.source.sources, view).map_err(|it| self.not_shown(it));
            }
            Picture::Leakage => return self.leakage(&checks, view),
            Picture::Model => construct(view, Construction::Model),
            Picture::Observer => construct(view, Construction::Observer),
            Picture::Projected => construct(view, Construction::Projected),
            Picture::SecretInvolved => construct(view, Construction::SecretInvolved),
            Picture::Verifier => construct(view, Construction::Verifier),
            Picture::Trees => {
                let check = checks.opacity.first().ok_or(NO_OPACITY_CHECK)?;
                construct(check.view, Construction::Trees(check.property))
            }
            Picture::Diagnoser => {
                let missing = NotShown::NoCheck { kind: "diagnosability", example: "diagnosable happened(fault)" };
                graph::diagnoser(model, checks.diagnosability.first().ok_or(missing)?, most_nodes, budget)
            }
        };
        diagram.and_then(|diagram| self.render(&diagram)).map_err(|refusal| self.not_shown(refusal))
    }

    /// The view with what `of` and `against` say put in.
    fn overridden(&self, view: View) -> View {
        let (overrides, given) = (&self.source.overrides, self.model.default_view);
        View {
            secret: if overrides.of.is_some() { given.secret } else { view.secret },
            intruder: if overrides.against.is_some() { given.intruder } else { view.intruder },
        }
    }

    /// The checks to choose from. Those of opacity that disagree with `of` and `against` come last, and are made to
    /// agree. Others that disagree are left out, since they might make no sense with another secret or intruder.
    fn checks(&self) -> Result<Checks, NotShown> {
        let mut checks = self.model.checks.clone();
        if let Some(wanted) = &self.settings.only {
            checks.retain(|heading| heading.label.as_ref().is_some_and(|label| is_member(label, wanted)));
            if checks.is_empty() {
                return Err(NotShown::NoLabel(wanted.clone()));
            }
        }
        let (agrees, after_all) = (|view| view == self.overridden(view), self.model.checks.all().len());
        for check in checks.opacity.iter_mut().filter(|check| !agrees(check.view)) {
            check.heading.position += after_all;
            check.view = self.overridden(check.view);
        }
        checks.opacity.sort_by_key(|check| check.heading.position);
        checks.noninterference.retain(|check| agrees(check.view));
        checks.leakage.retain(|check| agrees(check.view));
        checks.diagnosability.retain(|check| agrees(View { intruder: check.observer, ..self.model.default_view }));
        // A failure that is expected would not be explained.
        let headings = checks.noninterference.iter_mut().map(|check| &mut check.heading);
        let headings = headings.chain(checks.diagnosability.iter_mut().map(|check| &mut check.heading));
        for heading in headings.chain(checks.nonblocking.iter_mut().map(|check| &mut check.heading)) {
            heading.negated = false;
        }
        Ok(checks)
    }

    /// For the pictures that need no check.
    fn view(&self, checks: &Checks) -> View {
        let is_chosen = |check: &Question| self.settings.only.is_some() || check.heading().is_argument;
        if let Some(view) = checks.all().into_iter().filter(is_chosen).find_map(Question::view) {
            return view;
        }
        let view = self.overridden(agreed_view(self.model));
        // `--secret` gives the unnamed secret, so that is the one that is meant.
        if self.source.overrides.secret.is_some() {
            View { secret: self.model.default_view.secret, ..view }
        } else {
            view
        }
    }

    /// Without a check of leakage, that of a plain `leakage`.
    fn leakage(&self, checks: &Checks, view: View) -> Result<String, NotShown> {
        let draw = |model: &model::Model, check: &LeakageCheck| {
            Ok(self.renderer.plot(&plot(model, check, &growth(model, check, self.renderer.budget)?)))
        };
        if let Some(check) = checks.leakage.first() {
            return draw(self.model, check);
        }
        let (of, against) =
            (self.model.secret(view.secret).name.clone(), self.model.intruder(view.intruder).name.clone());
        let overrides = Overrides { checks: vec!["leakage".into()], of, against, ..self.source.overrides.clone() };
        let missing = NotShown::NoCheck { kind: "leakage", example: "leakage" };
        let asked = self
            .source
            .reread(overrides, self.options)
            .map_err(|error| error.limit().map_or(missing, NotShown::Limit))?;
        draw(&asked.model, &asked.model.checks.leakage[0])
    }

    fn first_leak(&self, checks: &Checks) -> Result<String, NotShown> {
        let mut checker = self.options.checker(self.model, self.renderer.budget.clone());
        let mut questions = checks.all();
        questions.retain(|question| !matches!(question, Question::Reachability(_) | Question::Leakage(_)));
        for &question in &questions {
            let shown = match question {
                Question::Opacity(check) => self.leak_of_opacity(&mut checker, check)?,
                _ => self.failure(&mut checker, question)?,
            };
            if let Some(shown) = shown {
                return Ok(shown);
            }
        }
        Err(match questions[..] {
            [] => NO_OPACITY_CHECK,
            [only] => NotShown::NoLeak(code(only.text(self.model))),
            _ => NotShown::NoLeak("every check".into()),
        })
    }

    fn failure(&self, checker: &mut Checker, question: Question) -> Result<Option<String>, NotShown> {
        let checked = checker.check(question, Detail::Picture);
        let report = check_report(self.model, &self.source.sources, &checked);
        if checked.standing() == Standing::Unknown {
            return Err(NotShown::Undecided(code(question.text(self.model)), report.headline()));
        }
        Ok(report.timeline().map(|timeline| self.renderer.timeline(&timeline)))
    }

    fn leak_of_opacity(&self, checker: &mut Checker, check: &OpacityCheck) -> Result<Option<String>, NotShown> {
        match checker.run_in_detail(check.property, check.view, Detail::Picture).verdict {
            Verdict::Opaque(_) => Ok(None),
            Verdict::Unknown(undecided) => Err(undecided.stop.limit.into()),
            Verdict::Leaks { witness, explanation, .. } => self
                .leak(&Leak::new(self.model, &self.source.sources, check, &witness, explanation.as_deref()))
                .map(Some),
        }
    }

    fn leak(&self, leak: &Leak) -> Result<String, NotShown> {
        let Renderer { format, most_nodes, budget, .. } = self.renderer;
        let graph = |most_nodes| graph::leak(self.model, leak.check, leak.witness, most_nodes, budget);
        let whole_graph = || graph(most_nodes).and_then(|diagram| self.render(&diagram));
        let drawn = if self.picture == Picture::Timeline {
            None
        } else if self.settings.max_nodes.is_some() || format == PictureFormat::Json {
            // A program that asks for the leak expects a graph.
            Some(whole_graph().map_err(|refusal| self.not_shown(refusal))?)
        } else if self.model.is_flat() {
            whole_graph().ok()
        } else {
            let is_tidy = |diagram: &Diagram| diagram.edges() <= MOST_TIDY_EDGES && !diagram.is_partial();
            let small = budget.within(WORK_FOR_TIDY_GRAPH, || Ok(graph(MOST_TIDY_NODES).ok()));
            small.ok().flatten().flatten().filter(is_tidy).and_then(|diagram| self.render(&diagram).ok())
        };
        Ok(drawn.unwrap_or_else(|| self.renderer.timeline(&Timeline::of_leak(leak))))
    }

    fn render(&self, diagram: &Diagram) -> Result<String, Refusal> {
        self.renderer.diagram(diagram, self.model)
    }

    fn not_shown(&self, refusal: Refusal) -> NotShown {
        let verb = if self.renderer.format.is_drawing() { "draw" } else { "list" };
        match refusal {
            Refusal::Limit(limit) => limit.into(),
            Refusal::TooLarge { nodes, edges } => {
                let (most_nodes, is_flat) = (self.renderer.most_nodes, self.model.is_flat());
                NotShown::TooLarge { subject: self.picture.subject(), verb, nodes, edges, most_nodes, is_flat }
            }
        }
    }
}
