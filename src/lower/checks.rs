//! Ties each check to its secret and its intruder.

use rustc_hash::FxHashMap;

use super::draft::{CheckDraft, Program};
use super::resolve::Resolver;
use super::unknown::Kind;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Check, Intruder, IntruderId, Secret, SecretId, View};
use crate::source::{Span, spelled};
use crate::syntax::Name;
use crate::wording::{code, listing};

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
    pub fn checks(&mut self, program: &Program, secrets: &[Secret], intruders: &[Intruder]) -> (Vec<Check>, View) {
        let named_secrets = Directory::new(Kind::Secret, secrets.iter().map(|secret| &secret.name));
        let named_intruders = Directory::new(Kind::Intruder, intruders.iter().map(|intruder| &intruder.name));
        let (mut labels, mut checks) = (FxHashMap::default(), Vec::new());
        let view = View {
            secret: self.look_up(&named_secrets, program.of).map_or_else(SecretId::default, SecretId::new),
            intruder: self.look_up(&named_intruders, program.against).map_or_else(IntruderId::default, IntruderId::new),
        };
        for &CheckDraft { ref check, span, is_argument } in &program.checks {
            if check.secret.or(program.of).is_none() && secrets[0].clauses.is_empty() {
                self.require_choice(&named_secrets.names, span, is_argument);
            }
            if let Some(label) = check.label
                && let Some(first) = labels.insert(self.text(label), label.span)
            {
                let message = format!("two checks have the label {}", code(spelled(&self.text(label))));
                let error = Diagnostic::new(Code::BadLabel, label.span, message).also(first, "first used here");
                self.diagnostics
                    .push(error.help("give each check a label of its own, so that `--only` can tell them apart"));
            }
            let secret = self.look_up(&named_secrets, check.secret).map_or(view.secret, SecretId::new);
            let intruder = self.look_up(&named_intruders, check.intruder).map_or(view.intruder, IntruderId::new);
            checks.push(Check {
                label: check.label.map(|label| self.text(label).into()),
                negated: check.negated,
                property: check.property,
                view: View { secret, intruder },
                span,
                bound: check.bound,
                is_argument,
                position: checks.len(),
            });
        }
        (checks, view)
    }

    fn look_up(&mut self, directory: &Directory, name: Option<Name>) -> Option<usize> {
        let position = directory.positions.get(&*self.text(name?)).copied();
        if position.is_none() {
            self.report_unknown(directory.kind, name?, directory.names.iter().copied());
        }
        position
    }

    fn require_choice(&mut self, named: &[&str], check: Span, is_argument: bool) {
        let Some(first) = named.first().filter(|_| !self.damage.is_present) else { return };
        let choices = listing(named.iter().map(|name| code(spelled(name))), "and");
        let message =
            format!("this check does not say which secret it is about, and there are only named ones: {choices}");
        let otherwise = if is_argument { "`--secret`" } else { "`secret …;`" };
        let help =
            format!("add {} to it, or give an unnamed secret with {otherwise}", code(format!("of {}", spelled(first))));
        self.diagnostics.push(Diagnostic::new(Code::UnknownSecret, check, message).help(help));
    }
}
