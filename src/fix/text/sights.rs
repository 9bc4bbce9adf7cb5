//! Edits a text so that an intruder sees less.
//!
//! A list may be built by a loop or stand in an imported file, where no edit can follow it. So
//! ever larger edits are tried, and each is judged by loading the text that it gives.

use std::collections::BTreeMap;

use super::edit::{addition, apply, insertion};
use super::list::{self, Fate, Item};
use super::rewriter::{Base, Rewriter};
use super::statement::{Statement, statements};
use crate::base::budget::Limit;
use crate::fix::looks::{Looks, unused_name};
use crate::fix::outcome::{Edit, Mended, Patch};
use crate::fix::request::viewer;
use crate::formats::write::items;
use crate::model::{EventId, Intruder, IntruderId, Model, Question, Signal};
use crate::source::{SourceFile, literal};
use crate::syntax::Token;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    /// Only the items that name a changed signal.
    Items,
    /// The intruder's whole lists.
    Lists,
    /// The checks get a new intruder.
    Intruder,
}

/// The user's own text is edited if it can be.
pub fn mend(rewriter: &Rewriter, id: IntruderId, looks: &Looks) -> Result<Mended, Limit> {
    let own = if rewriter.destination.is_some() { rewriter.self_contained()? } else { rewriter.own_file() };
    if let Some(own) = own
        && let Some(mended) = edited(rewriter, &own, id, looks)?
    {
        return Ok(mended);
    }
    edited(rewriter, &rewriter.written_out(rewriter.source.model)?, id, looks)?.ok_or(Limit::Method)
}

fn edited(rewriter: &Rewriter, base: &Base, id: IntruderId, looks: &Looks) -> Result<Option<Mended>, Limit> {
    let source = rewriter.source;
    let old = source.model.intruder(id);
    let editor = Editor {
        model: source.model,
        file: &base.file,
        statements: statements(&base.file),
        old,
        new: looks.applied_to(old),
    };
    let new_name =
        unused_name("mended", |name| source.model.intruders.iter().any(|it| it.name.as_deref() == Some(name)));
    for extent in [Extent::Items, Extent::Lists, Extent::Intruder] {
        let (mut edits, name) = match (extent, &old.name) {
            (Extent::Intruder, _) => (editor.new_intruder(&new_name), Some(&new_name)),
            (_, Some(name)) => (editor.edit_sees(name, extent), Some(name)),
            (_, None) if looks.groups().is_empty() => (editor.edit_observable(extent), None),
            (_, None) => continue,
        };
        let text = apply(&base.file, &mut edits);
        if let Some(model) = rewriter.load(base, &text)?
            && editor.is_mended(&model, id, name)
        {
            let patch = Patch { base: base.file.clone(), is_of_own_file: base.is_own_file, edits };
            return Ok(Some(Mended { text, patch: Some(patch) }));
        }
    }
    Ok(None)
}

struct Editor<'a> {
    model: &'a Model,
    file: &'a SourceFile,
    statements: Vec<Statement<'a>>,
    old: &'a Intruder,
    new: Intruder,
}

impl Editor<'_> {
    /// Whether the intruder of this name sees what it should, and the file's checks are against it.
    fn is_mended(&self, mended: &Model, id: IntruderId, name: Option<&String>) -> bool {
        let Some(position) = mended.intruders.iter().position(|it| it.name.as_ref() == name) else { return false };
        let found = &mended.intruders[position];
        let is_right = |(event, name)| {
            let seen = mended.event_names.get(name).and_then(|event| found.sees(event));
            seen.map(|signal| found.signal_names.name(signal)) == self.new_look(event)
        };
        let follows = |(old, new): (&Question, &Question)| {
            old.heading().is_argument || (viewer(*old) == Some(id)) == (viewer(*new) == Some(IntruderId::new(position)))
        };
        let (old, new) = (self.model.checks.all(), mended.checks.all());
        self.model.event_names.iter().all(is_right) && old.len() == new.len() && old.iter().zip(&new).all(follows)
    }

    fn new_look(&self, event: EventId) -> Option<&str> {
        self.new.sees(event).map(|signal| self.new.signal_names.name(signal))
    }

    fn is_changed(&self, event: EventId) -> bool {
        self.old.sees(event).map(|signal| self.old.signal_names.name(signal)) != self.new_look(event)
    }

    fn events(&self) -> impl Iterator<Item = EventId> {
        self.model.event_names.iter().map(|(event, _)| event)
    }

    fn listed(&self, events: impl Iterator<Item = EventId>) -> Vec<String> {
        items(events.map(|event| self.model.event_names.name(event)))
    }

    fn top_level(&self, keyword: &str) -> Vec<&Statement<'_>> {
        self.statements.iter().filter(|statement| statement.is_top_level(keyword)).collect()
    }

    /// For the intruder without a name, who sees the observable events.
    fn edit_observable(&self, extent: Extent) -> Vec<Edit> {
        let (observable, unobservable) = (self.top_level("observable"), self.top_level("unobservable"));
        let seen = self.listed(self.new.sights.iter().map(|&(event, _)| event));
        let mut edits = self.edit_lists(&observable, 1, extent, if extent == Extent::Items { &[] } else { &seen });
        let is_hidden_by_omission = !observable.is_empty() && unobservable.is_empty();
        if is_hidden_by_omission && !seen.is_empty() {
            return edits;
        }
        let hidden = self.listed(self.events().filter(|&event| is_hidden_by_omission || self.is_changed(event)));
        match unobservable.last() {
            Some(statement) => {
                let items = list::items(&statement.tokens[1..]);
                let fates = items.iter().map(|_| Fate::Kept).collect();
                edits.extend(list::rewrite(&self.file.text, statement, &items, fates, &hidden));
            }
            None => {
                edits.push(self.declaration(&format!("unobservable {};", hidden.join(", ")), &["events", "import"]))
            }
        }
        edits
    }

    fn edit_sees(&self, name: &str, extent: Extent) -> Vec<Edit> {
        let mut own = [self.top_level("intruder"), self.top_level("observer")].concat();
        own.retain(|statement| {
            statement.tokens[1].name().text(&self.file.text) == name && statement.tokens[2].is_word("sees")
        });
        let (mut added, mut edits) =
            (self.sights(|event| extent == Extent::Lists || self.is_changed(event)), Vec::new());
        if self.new.sights.is_empty() {
            added = vec![self.event_that_never_happens(&mut edits)];
        }
        edits.extend(self.edit_lists(&own, 3, extent, &added));
        edits
    }

    fn new_intruder(&self, name: &str) -> Vec<Edit> {
        let (mut sights, mut edits) = (self.sights(|_| true), Vec::new());
        if sights.is_empty() {
            sights = vec![self.event_that_never_happens(&mut edits)];
        }
        let statement = format!("intruder {name} sees {};", sights.join(", "));
        edits.push(
            self.declaration(&statement, &["intruder", "observer", "events", "observable", "unobservable", "import"]),
        );
        for check in self.statements.iter().filter(|statement| statement.starts_with("check")) {
            edits.extend(self.retarget(&check.tokens, name));
        }
        edits
    }

    /// Makes a check that depends on the old intruder's view depend on the new one's.
    fn retarget(&self, check: &[Token], name: &str) -> Option<Edit> {
        let mut unnested = check.iter().take_while(|token| token.text != "(");
        let question = &check[unnested.position(|token| token.text == ":").map_or(1, |colon| colon + 1)..];
        let kind = question.iter().find(|token| !token.is_word("not"))?;
        if kind.is_word("reachable") || kind.is_word("nonblocking") {
            return None;
        }
        let keyword = if kind.is_word("diagnosable") { "by" } else { "against" };
        let question = &question[..clause(question, "within").unwrap_or(question.len())];
        let end = question.last()?.span.end();
        match (clause(question, keyword).map(|position| &question[position + 1..]), &self.old.name) {
            (None, None) => Some(insertion(end, format!(" {keyword} {name}"))),
            (Some([first, indices @ ..]), Some(old)) => {
                let indices: String = indices.iter().map(|token| token.text).collect();
                let is_old = first.name().text(&self.file.text).into_owned() + &indices == *old;
                is_old.then(|| Edit { range: first.span.start()..end, text: name.into() })
            }
            _ => None,
        }
    }

    /// Takes the changed events, or all, out of the lists that start at this token, and adds items to the last.
    fn edit_lists(&self, statements: &[&Statement], start: usize, extent: Extent, added: &[String]) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (position, statement) in statements.iter().enumerate() {
            let items = list::items(&statement.tokens[start..]);
            let fate = |item| if extent == Extent::Items { self.fate(item) } else { Fate::Replaced(Vec::new()) };
            let added = if position + 1 == statements.len() { added } else { &[] };
            edits.extend(list::rewrite(&self.file.text, statement, &items, items.iter().map(fate).collect(), added));
        }
        edits
    }

    fn fate(&self, item: &Item) -> Fate {
        if let Some(position) = item.tokens.iter().skip(1).rposition(|token| token.is_word("as"))
            && let Some(signals) = list::covered(self.file, &item.tokens[position + 2..], &self.old.signal_names)
        {
            let is_changed =
                self.old.sights.iter().any(|&(event, signal)| signal == signals[0] && self.is_changed(event));
            return if is_changed { Fate::Replaced(Vec::new()) } else { Fate::Kept };
        }
        match list::covered(self.file, item.tokens, &self.model.event_names) {
            Some(events) if events.iter().any(|&event| self.is_changed(event)) => {
                Fate::Replaced(self.listed(events.into_iter().filter(|&event| !self.is_changed(event))))
            }
            _ => Fate::Kept,
        }
    }

    /// The items after `sees` for some of the events that are still seen.
    fn sights(&self, is_wanted: impl Fn(EventId) -> bool) -> Vec<String> {
        let mut by_signal = BTreeMap::<Signal, Vec<EventId>>::new();
        for &(event, signal) in self.new.sights.iter().filter(|&&(event, _)| is_wanted(event)) {
            by_signal.entry(signal).or_default().push(event);
        }
        let (mut plain, mut aliased) = (Vec::new(), Vec::new());
        for (signal, events) in by_signal {
            match (&events[..], self.new.signal_names.name(signal)) {
                (&[event], name) if name == self.model.event_names.name(event) => plain.push(event),
                (_, name) => {
                    aliased.push(format!("({}) as {}", self.listed(events.into_iter()).join(", "), literal(name)))
                }
            }
        }
        [self.listed(plain.into_iter()), aliased].concat()
    }

    /// An intruder's list cannot be empty, so one who sees nothing is given this to see.
    fn event_that_never_happens(&self, edits: &mut Vec<Edit>) -> String {
        let name = unused_name("nothing", |name| self.model.event_names.get(name).is_some());
        let mut statement = format!("events {name};");
        if !self.top_level("observable").is_empty() {
            statement += &format!(" observable {name};");
        }
        edits.push(self.declaration(&statement, &["events", "import"]));
        name
    }

    /// Puts a statement behind the last of its kin, or else at the end.
    fn declaration(&self, statement: &str, kin: &[&str]) -> Edit {
        let (text, mut statements) = (&self.file.text, self.statements.iter().rev());
        let last_of_kin = statements.clone().find(|other| kin.iter().any(|keyword| other.is_top_level(keyword)));
        match last_of_kin.or(statements.next()) {
            Some(other) => addition(text, other.range.end, statement),
            None => insertion(0, format!("{statement}\n")),
        }
    }
}

/// Where a keyword of a check stands. No word is reserved, so it counts only where no name or operand is due.
fn clause(check: &[Token], keyword: &str) -> Option<usize> {
    const BEFORE_AN_OPERAND: [&str; 5] = ["of", "except", "against", "diagnosable", "by"];
    let mut is_operand_due = false;
    for (position, token) in check.iter().enumerate() {
        let is_keyword = |keyword: &&str| !is_operand_due && token.is_word(keyword);
        if is_keyword(&keyword) {
            return Some(position);
        }
        let is_operator = !token.is_name() && !matches!(token.text, ")" | "]");
        is_operand_due = is_operator || BEFORE_AN_OPERAND.iter().any(is_keyword);
    }
    None
}
