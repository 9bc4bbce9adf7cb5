//! Ties each check to its secret and its intruder.

use rustc_hash::FxHashMap;

use super::draft::{CheckDraft, Named, Program};
use super::evaluate::{Purpose, Resolved};
use super::hazards::Suspect;
use super::parts::Members;
use super::resolver::Resolver;
use super::scope::ScopeId;
use super::unknown::Kind;
use crate::base::property::{Property, Strength};
use crate::base::wording::{code, listing};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Checks, Heading, Intruder, IntruderId, OpacityCheck, ReachabilityCheck, Secret, SecretId, View};
use crate::source::{Span, spelled};
use crate::syntax::{IndexedName, Question};

/// The names of the secrets or of the intruders, whose first has none.
struct Directory<'a> {
    kind: Kind,
    names: Vec<&'a str>,
    positions: FxHashMap<&'a str, usize>,
}

impl<'a> Directory<'a> {
    fn new(kind: Kind, names: impl Iterator<Item = &'a Option<String>>) -> Self {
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
        let named_secrets = Directory::new(Kind::Secret, secrets.iter().map(|secret| &secret.name));
        let named_intruders = Directory::new(Kind::Intruder, intruders.iter().map(|intruder| &intruder.name));
        let options = &program.options;
        let default_view = View {
            secret: self.look_up(&named_secrets, options.of.as_ref()).map_or_else(SecretId::default, SecretId::new),
            intruder: self
                .look_up(&named_intruders, options.against.as_ref())
                .map_or_else(IntruderId::default, IntruderId::new),
        };
        let mut checks = Checks::default();
        let mut labels = FxHashMap::default();
        for (position, &CheckDraft { ref check, scope, span, is_argument }) in program.checks.iter().enumerate() {
            let (label, negated) = (self.label(members, check.label.as_ref(), scope, &mut labels), check.negated);
            let heading = Heading { label, negated, span, is_argument, position };
            match &check.question {
                &Question::Opacity { property, bound, ref secret, ref intruder } => {
                    if secret.is_none() && options.of.is_none() && secrets[0].clauses.is_empty() {
                        self.require_choice(&named_secrets.names, span, is_argument);
                    }
                    let [secret, intruder] =
                        [(secret, Resolved::Secret), (intruder, Resolved::Intruder)].map(|(name, resolved)| {
                            let (mut evaluator, name) = (self.evaluator(members, None), name.as_ref()?);
                            evaluator.note_use(name.name, resolved);
                            evaluator.named(name, scope).ok()
                        });
                    let view = View {
                        secret: self
                            .look_up(&named_secrets, secret.as_ref())
                            .map_or(default_view.secret, SecretId::new),
                        intruder: self
                            .look_up(&named_intruders, intruder.as_ref())
                            .map_or(default_view.intruder, IntruderId::new),
                    };
                    self.diagnostics.extend(strong_among(property, &secrets[view.secret.index()], span));
                    checks.opacity.push(OpacityCheck { heading, property, view, bound });
                }
                Question::Reachable(written) => {
                    let Some(condition) = self.whole_condition(members, written, scope, Purpose::Reachability) else {
                        continue;
                    };
                    self.suspects.extend(Suspect::of_condition(&condition, None, written.span));
                    let text = self.evaluator(members, None).one_line(written.span, scope);
                    checks.reachability.push(ReachabilityCheck { heading, condition, text });
                }
            }
        }
        (checks, default_view)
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

    fn require_choice(&mut self, named: &[&str], check: Span, is_argument: bool) {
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
