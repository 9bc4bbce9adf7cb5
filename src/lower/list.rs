//! Lists of names, measured before their ranges and domains are spelled out.

use lasso::Key;

use super::enumerations::Enumerations;
use super::evaluate::{Failed, Outcome};
use super::pattern::Pattern;
use super::reader::Reader;
use super::scope::ScopeId;
use super::table::Table;
use crate::base::wording::grouped;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::{Expression, ExpressionKind, Item, NameRange};

/// The names of a list, with its ranges and indices checked but not yet spelled out.
pub struct Checked<'a> {
    text: &'a str,
    pub items: &'a [Item],
    /// For each item that is not a plain name.
    series: Vec<Series>,
    pub len: u64,
}

enum Series {
    Range(NameRange),
    Indexed(Pattern),
    /// It has had its error.
    Refused,
}

impl Checked<'_> {
    pub fn for_each(&self, enumerations: &Enumerations, mut visit: impl FnMut(&str, Span)) {
        let mut series = self.series.iter();
        for item in self.items {
            if let Item::Name(name) = item {
                visit(&name.text(self.text), name.span);
                continue;
            }
            match series.next() {
                Some(Series::Range(range)) => range.for_each(|name| visit(name, item.span())),
                Some(Series::Indexed(pattern)) => pattern.for_each(enumerations, |name| visit(name, item.span())),
                Some(Series::Refused) | None => {}
            }
        }
    }

    pub fn mention<K: Key>(&self, table: &mut Table<K>, enumerations: &Enumerations) -> Vec<(K, Span)> {
        let mut ids = Vec::with_capacity(self.len as usize);
        self.for_each(enumerations, |name, span| ids.push((table.mention(name, span), span)));
        ids
    }

    pub fn empty_families(&self) -> impl Iterator<Item = &str> {
        self.series.iter().filter_map(|series| match series {
            Series::Indexed(pattern) if pattern.len() == 0 => Some(&pattern.prefix[..]),
            _ => None,
        })
    }
}

impl Reader<'_> {
    pub fn check_list<'t>(&mut self, text: &'t str, items: &'t [Item], scope: ScopeId) -> Checked<'t> {
        let mut list = Checked { text, items, series: Vec::new(), len: 0 };
        for item in items {
            if let Item::Name(_) = item {
                list.len += 1;
                continue;
            }
            let (series, len) = self.series(text, item, scope).unwrap_or((Series::Refused, 0));
            list.len += len;
            list.series.push(series);
        }
        list
    }

    fn series(&mut self, text: &str, item: &Item, scope: ScopeId) -> Outcome<(Series, u64)> {
        let (series, len, bytes) = match item {
            Item::Name(_) => return Err(Failed),
            &Item::Range(first, last) => {
                let range = NameRange::parse(first, last, text).map_err(|error| {
                    self.program.damage.garble();
                    self.evaluator().report(*error)
                })?;
                let (len, bytes) = (range.len(), range.bytes());
                (Series::Range(range), len, bytes)
            }
            Item::Indexed(name) => {
                let pattern = self.evaluator().pattern(name, scope);
                let pattern =
                    pattern.and_then(|pattern| self.evaluator().require_constant_indices(&pattern).map(|()| pattern));
                let pattern = pattern.inspect_err(|_| self.program.damage.add(&name.name.text(text)))?;
                let (len, width) = (pattern.len(), pattern.text(&self.context.enumerations).len() as u64);
                (Series::Indexed(pattern), len, len.saturating_mul(width))
            }
        };
        // Long names count for more, or a long prefix could fill the memory.
        if self.afford(len.max(bytes / 16), item.span()) { Ok((series, len)) } else { Err(Failed) }
    }
}

/// How many states a condition names, with its ranges spelled out.
pub fn states_named(condition: &Expression, text: &str) -> u64 {
    let last_name = |end: &Expression| match &end.kind {
        ExpressionKind::Member(names) => Some(names[1].name),
        _ => end.bare_name(),
    };
    match &condition.kind {
        ExpressionKind::Range(ends) => match (last_name(&ends[0]), last_name(&ends[1])) {
            (Some(first), Some(last)) => NameRange::parse(first, last, text).map_or(1, |range| range.len()),
            _ => 1,
        },
        ExpressionKind::Not(inner) => states_named(inner, text),
        ExpressionKind::All(parts) | ExpressionKind::Any(parts) | ExpressionKind::Alternatives(parts) => {
            parts.iter().map(|part| states_named(part, text)).sum()
        }
        _ => 1,
    }
}

/// The warning for `0..4 -inc-> 1..5`, given that the two sides differ and have `len` states each.
pub fn ranges_of_one_length(sources: &[Item], targets: &[Item], len: usize) -> Option<Diagnostic> {
    let ([source], [target]) = (sources, targets) else { return None };
    if len < 2 || !is_range(source) || !is_range(target) {
        return None;
    }
    let message =
        format!("ranges are not paired up: this makes {} transitions, not {}", grouped(len * len), grouped(len));
    let warning = Diagnostic::new(Code::UnpairedRanges, target.span(), message)
        .label("to each of these")
        .also(source.span(), "from each of these");
    Some(warning.help("to pair them, write a loop: `for i in 0..4 { s[i] -inc-> s[i + 1]; }`"))
}

fn is_range(item: &Item) -> bool {
    match item {
        Item::Name(_) => false,
        Item::Range(..) => true,
        Item::Indexed(name) => name.indices.iter().any(|index| matches!(index.kind, ExpressionKind::Range(_))),
    }
}
