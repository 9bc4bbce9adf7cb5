//! A name whose indices may be domains or read variables, and the declared names that it fits.

use lasso::Key;

use super::enumerations::Enumerations;
use super::table::Table;
use super::term::Typed;
use crate::model::{Domain, Indices};
use crate::source::Span;

#[derive(Clone)]
pub struct Pattern {
    /// The name, and its indices up to the first that is not one constant.
    pub prefix: String,
    pub rest: Vec<PatternIndex>,
    pub span: Span,
}

#[derive(Clone)]
pub enum PatternIndex {
    Constant(String),
    Domain(Domain),
    Variable(Typed, Span),
}

pub struct Match<K> {
    pub id: K,
    /// What the indices that read variables must be.
    pub values: Indices,
    /// Whether the name ends where the pattern does.
    pub is_whole: bool,
}

impl Pattern {
    pub fn variable_indices(&self) -> impl Iterator<Item = (&Typed, Span)> {
        self.rest.iter().filter_map(|index| match index {
            PatternIndex::Variable(typed, span) => Some((typed, *span)),
            _ => None,
        })
    }

    pub fn has_domain(&self) -> bool {
        self.rest.iter().any(|index| matches!(index, PatternIndex::Domain(_)))
    }

    /// How many names it spells, if no index reads a variable.
    pub fn len(&self) -> u64 {
        let lengths =
            self.rest.iter().map(|index| if let PatternIndex::Domain(domain) = index { domain.len() } else { 1 });
        lengths.fold(1, u64::saturating_mul)
    }

    /// Visits those names, the last index changing fastest.
    pub fn for_each(&self, enumerations: &Enumerations, mut visit: impl FnMut(&str)) {
        if self.len() > 0 {
            spell(&mut self.prefix.clone(), &self.rest, enumerations, &mut visit);
        }
    }

    /// The declared names that it stands for. `None` if there are none, unless a range in it or in
    /// the family's declaration is empty.
    pub fn matches<K: Key>(&self, table: &Table<K>, enumerations: &Enumerations) -> Option<Vec<Match<K>>> {
        if self.rest.is_empty()
            && let Some(id) = table.get(&self.prefix)
        {
            return Some(vec![Match { id, values: Indices::new(), is_whole: true }]);
        }
        let (family, mut found) = (table.family(&self.prefix), Vec::new());
        for &id in family.unwrap_or_default() {
            let name = table.names.name(id);
            let Some((values, after)) = self.fit(&name[self.prefix.len()..], enumerations) else { continue };
            let is_whole = after.is_empty();
            if is_whole || after.starts_with('[') && table.get(&name[..name.len() - after.len()]).is_none() {
                found.push(Match { id, values, is_whole });
            }
        }
        let is_empty_on_purpose = family.is_some_and(<[K]>::is_empty) || self.len() == 0;
        (!found.is_empty() || is_empty_on_purpose).then_some(found)
    }

    /// Reads the pattern's other indices off the text. It gives the values of those that read
    /// variables, and what is left of the text.
    fn fit<'t>(&self, mut text: &'t str, enumerations: &Enumerations) -> Option<(Indices, &'t str)> {
        let mut values = Indices::new();
        for index in &self.rest {
            let (own, after) = text.strip_prefix('[')?.split_once(']')?;
            match index {
                PatternIndex::Constant(wanted) if own == wanted => {}
                PatternIndex::Domain(domain) if domain.contains(enumerations.number(own, domain.kind)?) => {}
                PatternIndex::Variable(typed, _) => values.push(enumerations.number(own, typed.kind)?),
                _ => return None,
            }
            text = after;
        }
        Some((values, text))
    }

    /// The text before, between and after the indices that read variables.
    pub fn pieces(&self, enumerations: &Enumerations) -> Vec<String> {
        let (mut pieces, mut piece) = (Vec::new(), self.prefix.clone());
        for index in &self.rest {
            piece.push('[');
            match index {
                PatternIndex::Constant(text) => piece += text,
                PatternIndex::Domain(domain) => piece += &enumerations.domain_text(*domain),
                PatternIndex::Variable(..) => pieces.push(std::mem::take(&mut piece)),
            }
            piece.push(']');
        }
        pieces.push(piece);
        pieces
    }

    pub fn text(&self, enumerations: &Enumerations) -> String {
        self.pieces(enumerations).join("…")
    }
}

fn spell(name: &mut String, indices: &[PatternIndex], enumerations: &Enumerations, visit: &mut impl FnMut(&str)) {
    let Some((first, rest)) = indices.split_first() else { return visit(name) };
    let length = name.len();
    let mut go_on = |text: &str| {
        name.truncate(length);
        name.extend(["[", text, "]"]);
        spell(name, rest, enumerations, visit);
    };
    match first {
        PatternIndex::Constant(text) => go_on(text),
        PatternIndex::Domain(domain) => domain.values().for_each(|value| go_on(&enumerations.text(value))),
        PatternIndex::Variable(..) => {}
    }
}
