//! Checks: their secrets, intruders, conditions and bounds.

use rustc_hash::FxHashMap;

use super::draft::{CheckDraft, CommandLine, Named, Program};
use super::evaluate::{Failed, Outcome, Purpose, Resolved};
use super::hazards::Suspect;
use super::parts::Members;
use super::resolver::Resolver;
use super::scope::ScopeId;
use super::unknown::DefinedKind;
use crate::base::property::{Property, Strength};
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{
    Checks, Deadline, DiagnosabilityCheck, Entropy, Expr, Heading, Intruder, IntruderId, LeakageCheck,
    NonblockingCheck, NoninterferenceCheck, OpacityCheck, ReachabilityCheck, Released, Secret, SecretId, Type, View,
};
use crate::source::{Span, spelled};
use crate::syntax::{Expression, IndexedName, Question, Watched};

/// What a check can refer to.
struct Subjects<'a> {
    members: &'a Members<'a>,
    options: &'a CommandLine,
    secrets: &'a [Secret],
    named_secrets: Directory<'a>,
    named_intruders: Directory<'a>,
    default_view: View,
}

/// The names of the secrets or of the intruders, whose first has none.
struct Directory<'a> {
    kind: DefinedKind,
    names: Vec<&'a str>,
    positions: FxHashMap<&'a str, usize>,
}

impl<'a> Directory<'a> {
    fn new(kind: DefinedKind, names: impl Iterator<Item = &'a Option<String>>) -> Self {
        let names: Vec<&str> = names.flatten().map(String::as_str).collect();
        Self { kind, positions: names.iter().copied().zip(1..).collect(), names }
    }
}

impl Resolver<'_> {
    /// Also gives the view of a check that names no secret and no intruder.
    pub fn checks(
        &mut self,
        members: &Members,
        program: &Program,
        secrets: &[Secret],
        intruders: &[Intruder],
    ) -> (Checks, View) {
        let named_secrets = Directory::new(DefinedKind::Secret, secrets.iter().map(|secret| &secret.name));
        let named_intruders = Directory::new(DefinedKind::Intruder, intruders.iter().map(|intruder| &intruder.name));
        let options = &program.options;
        let default_view = View {
            secret: self.look_up(&named_secrets, options.of.as_ref()).map_or_else(SecretId::default, SecretId::new),
            intruder: self
                .look_up(&named_intruders, options.against.as_ref())
                .map_or_else(IntruderId::default, IntruderId::new),
        };
        let subjects = Subjects { members, options, secrets, named_secrets, named_intruders, default_view };
        let (mut checks, mut labels) = (Checks::default(), FxHashMap::default());
        for (position, &CheckDraft { ref check, scope, span, is_argument }) in program.checks.iter().enumerate() {
            let (label, negated) = (self.label(members, check.label.as_ref(), scope, &mut labels), check.negated);
            let heading = Heading { label, negated, span, is_argument, position };
            self.add_check(&subjects, heading, &check.question, scope, &mut checks).ok();
        }
        (checks, default_view)
    }

    fn add_check(
        &mut self,
        subjects: &Subjects,
        heading: Heading,
        question: &Question,
        scope: ScopeId,
        checks: &mut Checks,
    ) -> Outcome<()> {
        let members = subjects.members;
        match question {
            &Question::Opacity { property, mut bound, ref watched } => {
                let view = self.view(subjects, watched, &heading, scope);
                self.diagnostics.extend(strong_among(property, &subjects.secrets[view.secret.index()], heading.span));
                if let Some(max) = bound.take_if(|_| matches!(property, Property::LargestK(_))) {
                    self.evaluator(members, None).warn_word_wins(max, Some(Type::Integer), scope, "the largest K");
                }
                checks.opacity.push(OpacityCheck { heading, property, view, bound });
            }
            Question::Reachable(written) => {
                let (condition, text) = self.goal(members, written, scope, Purpose::Reachability)?;
                checks.reachability.push(ReachabilityCheck { heading, condition, text });
            }
            Question::Noninterference(watched) => {
                let view = self.view(subjects, watched, &heading, scope);
                let released = self.released(members, &watched.released, scope)?;
                checks.noninterference.push(NoninterferenceCheck { heading, view, released });
            }
            Question::Leakage { is_shannon, most_bits, watched, within } => {
                let view = self.view(subjects, watched, &heading, scope);
                let (released, mut evaluator) =
                    (self.released(members, &watched.released, scope), self.evaluator(members, None));
                let most_bits = most_bits.as_ref().map(|bits| evaluator.bits(bits, scope)).transpose();
                let horizon = within.as_ref().map(|steps| evaluator.natural(steps, scope)).transpose()?;
                let (released, most_bits) = (released?, most_bits?);
                let entropy = if *is_shannon { Entropy::Shannon } else { Entropy::Min };
                checks.leakage.push(LeakageCheck { heading, view, released, entropy, most_bits, horizon });
            }
            Question::Diagnosable { fault, observer, within } => {
                let observer = self.position(members, &subjects.named_intruders, observer.as_ref(), scope);
                let deadline = self.deadline(members, within.as_ref(), scope);
                let ((fault, text), deadline) = (self.goal(members, fault, scope, Purpose::Fault)?, deadline?);
                let observer = observer.map(IntruderId::new).unwrap_or_default();
                checks.diagnosability.push(DiagnosabilityCheck { heading, fault, text, observer, deadline });
            }
            Question::Nonblocking(Some(written)) => {
                let (goal, text) = self.goal(members, written, scope, Purpose::Ordinary)?;
                checks.nonblocking.push(NonblockingCheck { heading, goal, text: Some(text) });
            }
            Question::Nonblocking(None) => {
                let goal = self.marking(subjects, heading.span)?;
                checks.nonblocking.push(NonblockingCheck { heading, goal, text: None });
            }
        }
        Ok(())
    }

    fn view(&mut self, subjects: &Subjects, watched: &Watched, heading: &Heading, scope: ScopeId) -> View {
        if watched.secret.is_none() && subjects.options.of.is_none() && subjects.secrets[0].clauses.is_empty() {
            self.require_choice(subjects.secrets, heading);
        }
        let secret = self.position(subjects.members, &subjects.named_secrets, watched.secret.as_ref(), scope);
        let intruder = self.position(subjects.members, &subjects.named_intruders, watched.intruder.as_ref(), scope);
        View {
            secret: secret.map_or(subjects.default_view.secret, SecretId::new),
            intruder: intruder.map_or(subjects.default_view.intruder, IntruderId::new),
        }
    }

    /// That of the secret or intruder that a check names.
    fn position(
        &mut self,
        members: &Members,
        directory: &Directory,
        written: Option<&IndexedName>,
        scope: ScopeId,
    ) -> Option<usize> {
        let mut evaluator = self.evaluator(members, None);
        let resolved = if let DefinedKind::Secret = directory.kind { Resolved::Secret } else { Resolved::Intruder };
        evaluator.note_use(written?.name, resolved);
        let name = evaluator.named(written?, scope).ok();
        self.look_up(directory, name.as_ref())
    }

    /// The condition of a check, and its text.
    fn goal(
        &mut self,
        members: &Members,
        written: &Expression,
        scope: ScopeId,
        purpose: Purpose,
    ) -> Outcome<(Expr, String)> {
        let condition = self.whole_condition(members, written, scope, purpose).ok_or(Failed)?;
        self.suspects.extend(Suspect::of_condition(&condition, None, written.span));
        Ok((condition, self.evaluator(members, None).one_line(written.span, scope)))
    }

    fn released(&mut self, members: &Members, written: &[Expression], scope: ScopeId) -> Outcome<Released> {
        let mut evaluator = self.evaluator(members, None);
        let texts: Vec<String> = written.iter().map(|part| evaluator.one_line(part.span, scope)).collect();
        let listed: Vec<_> = written.iter().map(|part| evaluator.value_parts(part, scope)).collect();
        let mut released = Released { parts: Vec::new(), text: texts.join(", ") };
        for (written, parts) in written.iter().zip(listed) {
            for part in parts? {
                self.suspects.extend(Suspect::of_condition(&part.expr, None, written.span));
                released.parts.push(part);
            }
        }
        Ok(released)
    }

    fn deadline(&mut self, members: &Members, within: Option<&Expression>, scope: ScopeId) -> Outcome<Deadline> {
        let Some(within) = within else { return Ok(Deadline::Eventually) };
        let mut evaluator = self.evaluator(members, None);
        if evaluator.sources.text(within.span).eq_ignore_ascii_case("min") {
            evaluator.warn_word_wins(within.span, Some(Type::Integer), scope, "the least K");
            return Ok(Deadline::Least);
        }
        if evaluator.sources.text(within.span) == "max" && evaluator.declaration("max", scope).is_none() {
            let error = Diagnostic::new(Code::BadCheck, within.span, "`within` asks for the least K, not the largest");
            return Err(evaluator.report(error.suggest("min")));
        }
        evaluator.natural(within, scope).map(Deadline::Within)
    }

    fn marking(&mut self, subjects: &Subjects, check: Span) -> Outcome<Expr> {
        let position = subjects.named_secrets.positions.get(Secret::MARKED);
        let message = match position.map(|&position| &subjects.secrets[position]) {
            Some(marked) if marked.value.is_none() => return Ok(marked.condition()),
            Some(_) => "this check needs marked states, but the secret `marked` is a value",
            None => "this check asks whether a marked state can always be reached, but nothing is `marked`",
        };
        if !self.is_damaged() {
            let help =
                "say which states are marked, as in `marked idle;`, or give a condition: `check nonblocking idle;`";
            self.report_once(Diagnostic::new(Code::UnknownSecret, check, message).help(help));
        }
        Err(Failed)
    }

    fn label(
        &mut self,
        members: &Members,
        written: Option<&IndexedName>,
        scope: ScopeId,
        labels: &mut FxHashMap<String, Span>,
    ) -> Option<String> {
        let mut evaluator = self.evaluator(members, None);
        let label = evaluator.named(written?, scope).ok()?;
        if let Some(first) = labels.insert(label.text.clone(), label.span) {
            let message = format!("two checks have the label {}", code(spelled(&label.text)));
            let error = Diagnostic::new(Code::BadLabel, label.span, message);
            evaluator.report(match first == label.span {
                true => error.label("this is read more than once").help("give it the loop's index, as in `safe[i]:`"),
                false => error
                    .also(first, "first used here")
                    .help("give each check a label of its own, so that `--only` can tell them apart"),
            });
        }
        Some(label.text)
    }

    fn look_up(&mut self, directory: &Directory, name: Option<&Named>) -> Option<usize> {
        let position = directory.positions.get(&name?.text[..]).copied();
        if position.is_none() {
            self.report_unknown(directory.kind, name?, directory.names.iter().copied());
        }
        position
    }

    /// An imported automaton that marks nothing leaves nothing to choose.
    fn require_choice(&mut self, secrets: &[Secret], &Heading { span: check, is_argument, .. }: &Heading) {
        let is_unmarked = |secret: &Secret| {
            secret.name.as_deref() == Some(Secret::MARKED)
                && secret.clauses.iter().all(|it| it.condition == Expr::FALSE)
        };
        let named: Vec<&String> = secrets.iter().filter(|it| !is_unmarked(it)).flat_map(|it| &it.name).collect();
        let Some(first) = named.first().filter(|_| !self.is_damaged()) else { return };
        let choices = listing(named.iter().map(|name| code(spelled(name))), "and");
        let message =
            format!("this check does not say which secret it is about, and there are only named ones: {choices}");
        let otherwise = if is_argument { "`--secret`" } else { "`secret …;`" };
        let help =
            format!("add {} to it, or give an unnamed secret with {otherwise}", code(format!("of {}", spelled(first))));
        self.diagnostics.push(Diagnostic::new(Code::UnknownSecret, check, message).help(help));
    }
}

fn strong_among(property: Property, secret: &Secret, check: Span) -> Option<Diagnostic> {
    let value = secret.value.as_ref().filter(|value| value.among > 2)?;
    let (Property::KStep(Strength::Strong, _)
    | Property::InfiniteStep(Strength::Strong)
    | Property::LargestK(Strength::Strong)) = property
    else {
        return None;
    };
    let message = format!("a strong check cannot be about a secret with `among {}`", value.among);
    let error = Diagnostic::new(Code::BadSecret, check, message).also(value.span, "this counts candidates");
    Some(error.help("strong opacity asks for one run that avoids the secret; write `weak`, or leave out `among`"))
}
