//! Renames anything that has a name wherever it stands, unless that could change what the model means.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::buffer::{Edit, FileSpan, Refusal, load};
use super::names::SharedName;
use crate::api::checking::is_member;
use crate::api::disk::Disk;
use crate::base::wording::{code, code_path};
use crate::lower::is_predefined;
use crate::lower::occurrences::{Form, Index, NameKind, Occurrence, Symbol};
use crate::source::{FileSystem, Sources, literal, normalised, spelled};
use crate::syntax;

/// For each file, by its identity: its text, and what replaces the text from one offset to another.
type Edits<'a> = BTreeMap<PathBuf, (&'a str, BTreeMap<(usize, usize), String>)>;

impl SharedName<'_> {
    /// The new name may be typed with its quotes or without.
    pub fn rename(&self, typed: String) -> Result<Vec<Edit<'_>>, Refusal> {
        let typed = Sources::default().add("".as_ref(), typed);
        let new = normalised(syntax::Name::new(typed.span(0..typed.text.len()), &typed.text).text(&typed.text));
        if new.is_empty() {
            return Err(Refusal("the new name is empty".into()));
        }
        let (mut edits, mut by_file) = (Vec::new(), Edits::new());
        for (index, symbol) in &self.models {
            ensure_no_clash(index, symbol, &new)?;
            for occurrence in index.find(symbol) {
                let place = FileSpan::of(occurrence.span, &index.sources);
                let text = replacement(index, occurrence, &symbol.name, &new)?;
                let identity = self.files.identity(&place.file.path);
                let (_, own) = by_file.entry(identity).or_insert((&place.file.text, BTreeMap::new()));
                if own.insert((place.span.start(), place.span.end()), text.clone()).is_none() {
                    edits.push(Edit::new(place, text));
                }
            }
        }
        let edited = applied(&by_file, self.files);
        for (index, _) in &self.models {
            ensure_still_valid(index, self.files, &edited)?;
        }
        Ok(edits)
    }
}

/// A rename must not merge two names, let one hide another, or miss a use.
fn ensure_no_clash(index: &Index, symbol: &Symbol, new: &str) -> Result<(), Refusal> {
    if index.is_incomplete() {
        let path = code_path(&index.sources.root().path);
        return Err(Refusal(format!("mend the syntax errors in {path} first, or a use might be missed")));
    }
    if new == symbol.name {
        return Ok(());
    }
    let (old_name, new_name) = (code(spelled(&symbol.name)), code(spelled(new)));
    let stands_in_expressions = matches!(symbol.kind, NameKind::State(_) | NameKind::Variable(_) | NameKind::Bound(_));
    if stands_in_expressions && is_predefined(new) {
        return Err(Refusal(format!("{new_name} has a meaning of its own in expressions")));
    }
    for other in index.occurrences().iter().filter(|other| may_be_confused(index, &symbol.kind, &other.kind)) {
        if other.is_definition && other.form.has(new) {
            return Err(Refusal(format!("the name {new_name} is taken")));
        }
        let is_alias_and_event = [&symbol.kind, &other.kind] == [&NameKind::Event, &NameKind::Alias]
            || [&symbol.kind, &other.kind] == [&NameKind::Alias, &NameKind::Event];
        if is_alias_and_event && other.is_definition && other.form.has(&symbol.name) {
            return Err(Refusal(format!(
                "an intruder sees other events as {old_name}, and would then tell them apart"
            )));
        }
        if let Form::Name(name) | Form::Foreign(name) = &other.form
            && (share_a_family(name, &symbol.name) || share_a_family(name, new))
        {
            let other = code(spelled(name));
            return Err(Refusal(format!("this would change what belongs to one family with {other}")));
        }
    }
    Ok(())
}

/// Whether a name of the first kind could be read as one of the second.
fn may_be_confused(index: &Index, first: &NameKind, second: &NameKind) -> bool {
    use NameKind::{Alias, Automaton, Bound, Event, Parameter, State, Variable};
    match (first, second) {
        (Event, Parameter(_) | Alias) | (Parameter(_) | Alias, Event) => true,
        (Bound(first), Bound(second)) => index.are_nested(*first, *second),
        (State(Some(first)) | Variable(Some(first)), State(Some(second)) | Variable(Some(second))) => first == second,
        (State(_), State(_)) => first == second,
        (State(_) | Variable(_) | Bound(_), State(_) | Variable(_) | Bound(_)) => true,
        (Automaton, Variable(_) | Bound(_)) | (Variable(_) | Bound(_), Automaton) => true,
        _ => first == second,
    }
}

/// As `say` and `"say[0]"` do. The index is inside the quotes there, out of a rename's reach.
fn share_a_family(first: &str, second: &str) -> bool {
    first != second && (is_member(first, second) || is_member(second, first))
}

fn applied(edits: &Edits, files: &Disk) -> Disk {
    let mut edited = files.clone();
    for (path, (text, replacements)) in edits {
        let (mut new_text, mut copied) = (String::new(), 0);
        for (&(start, end), replacement) in replacements {
            new_text.extend([&text[copied..start], replacement]);
            copied = end;
        }
        edited.set_text(path, &(new_text + &text[copied..]));
    }
    edited
}

/// Lowering has the last word, for what the index cannot see: a number as a constant's name, say.
fn ensure_still_valid(index: &Index, before: &Disk, after: &Disk) -> Result<(), Refusal> {
    let path = &index.sources.root().path;
    match load(path, after).diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        Some(error) if load(path, before).model.is_some() => {
            Err(Refusal(format!("the model would then have an error: {}", error.message)))
        }
        _ => Ok(()),
    }
}

fn replacement(index: &Index, occurrence: &Occurrence, old: &str, new: &str) -> Result<String, Refusal> {
    let old_name = code(spelled(old));
    match &occurrence.form {
        Form::Name(_) => Ok(literal(new).into()),
        Form::Range { range, is_in_list } => range.replacing(old, new).filter(|_| *is_in_list).ok_or_else(|| {
            let range = code(index.sources.text(occurrence.span));
            Refusal(format!("{old_name} is part of the range {range}; write that out first"))
        }),
        Form::Foreign(_) => {
            let path = code_path(&index.sources.file(occurrence.span.file).path);
            Err(Refusal(format!("{old_name} comes from {path}, which is another tool's file")))
        }
    }
}
