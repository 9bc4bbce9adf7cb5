//! Lists of names in a text: what each item stands for, and how items are taken out and put in.

use std::ops::Range;

use lasso::Key;

use super::edit::{insertion, removal};
use super::statement::Statement;
use crate::fix::outcome::Edit;
use crate::model::Names;
use crate::source::SourceFile;
use crate::syntax::{NameRange, Token};

pub struct Item<'t, 'a> {
    pub tokens: &'t [Token<'a>],
    comma: Option<Token<'a>>,
}

impl Item<'_, '_> {
    pub fn range(&self) -> Range<usize> {
        self.tokens[0].span.start()..self.tokens[self.tokens.len() - 1].span.end()
    }
}

pub fn items<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<Item<'t, 'a>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (position, token) in tokens.iter().enumerate() {
        match token.text {
            "(" | "[" => depth += 1,
            ")" | "]" => depth -= 1,
            "," if depth == 0 => {
                items.push(Item { tokens: &tokens[start..position], comma: Some(*token) });
                start = position + 1;
            }
            _ => {}
        }
    }
    if start < tokens.len() {
        items.push(Item { tokens: &tokens[start..], comma: None });
    }
    items
}

/// The names that an item stands for, if it is a name, a family or a range. Indices are not evaluated.
pub fn covered<K: Key>(file: &SourceFile, tokens: &[Token], names: &Names<K>) -> Option<Vec<K>> {
    let matching = |test: &dyn Fn(&str) -> bool| {
        let ids: Vec<K> = names.iter().filter(|(_, name)| test(name)).map(|(id, _)| id).collect();
        (!ids.is_empty()).then_some(ids)
    };
    if let [first, dots, last] = tokens
        && dots.text == ".."
    {
        let range = NameRange::parse(first.name(), last.name(), &file.text).ok()?;
        return matching(&|name| range.contains(name)).filter(|ids| ids.len() as u64 == range.len());
    }
    let (stem, indices) = tokens.split_first()?;
    if !stem.is_name() || indices.first().is_some_and(|token| token.text != "[") {
        return None;
    }
    let name = stem.name().text(&file.text).into_owned() + &indices.iter().map(|token| token.text).collect::<String>();
    match names.get(&name) {
        Some(id) => Some(vec![id]),
        None => matching(&|other| other.strip_prefix(&name).is_some_and(|rest| rest.starts_with('['))),
    }
}

/// What becomes of an item.
pub enum Fate {
    Kept,
    /// By these items, of which there may be none.
    Replaced(Vec<String>),
}

/// Gives the items their fates, and adds more at the end. A statement that is left with no item goes.
pub fn rewrite(text: &str, statement: &Statement, items: &[Item], mut fates: Vec<Fate>, added: &[String]) -> Vec<Edit> {
    let is_removed = |fate: &Fate| matches!(fate, Fate::Replaced(items) if items.is_empty());
    let (mut edits, mut added) = (Vec::new(), added);
    if fates.iter().all(is_removed) {
        fates[0] = Fate::Replaced(std::mem::take(&mut added).to_vec());
    }
    let Some(last) = fates.iter().rposition(|fate| !is_removed(fate)) else {
        return vec![removal(text, statement.range.clone())];
    };
    for (position, (item, fate)) in items.iter().zip(&fates).enumerate() {
        match fate {
            Fate::Kept => {}
            Fate::Replaced(new) if !new.is_empty() => edits.push(Edit { range: item.range(), text: new.join(", ") }),
            Fate::Replaced(_) => {
                let comma = items[if position < last { position } else { position - 1 }].comma;
                edits.extend(remove_with_comma(text, item.range(), comma.expect("a comma parts two items")));
            }
        }
    }
    if !added.is_empty() {
        edits.push(insertion(items[last].range().end, format!(", {}", added.join(", "))));
    }
    edits
}

/// A comment between the two stays.
fn remove_with_comma(text: &str, item: Range<usize>, comma: Token) -> Vec<Edit> {
    let is_comma_first = comma.span.start() < item.start;
    let (first, second) = if is_comma_first { (comma.span.range(), item) } else { (item, comma.span.range()) };
    let exactly = |range| Edit { range, text: String::new() };
    match (text[first.end..second.start].trim().is_empty(), is_comma_first) {
        (true, true) => vec![exactly(first.start..second.end)],
        (true, false) => vec![removal(text, first.start..second.end)],
        (false, _) => vec![exactly(first), exactly(second)],
    }
}
