//! Lists of names.

use crate::source::literal;
use crate::syntax::NameRange;

const SHORTEST_RANGE: usize = 4;

/// Nothing if there are no names, since a list cannot be empty.
pub fn statement<'a>(keyword: &str, names: impl Iterator<Item = &'a str>) -> String {
    let items = items(names);
    if items.is_empty() { String::new() } else { format!("{keyword} {};\n", items.join(", ")) }
}

/// The names as items of a list, with long runs of numbers as ranges: `q1..q9` and `cell[0..7]`.
pub fn items<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let names: Vec<&str> = names.collect();
    let (mut items, mut rest) = (Vec::new(), &names[..]);
    while let Some(&first) = rest.first() {
        let (numbered, indexed) = (numbered_run(rest), indexed_run(rest));
        let run;
        (run, rest) = rest.split_at(numbered.max(indexed));
        match last_index(first) {
            _ if run.len() < SHORTEST_RANGE => items.extend(run.iter().map(|name| literal(name).into())),
            Some((start, low)) => items.push(format!("{start}[{low}..{}]", low + (run.len() as i64 - 1))),
            None => items.push(format!("{}..{}", literal(first), literal(run[run.len() - 1]))),
        }
    }
    items
}

fn numbered_run(names: &[&str]) -> usize {
    match NameRange::starting_at(names[0]) {
        Some(mut range) => 1 + names[1..].iter().take_while(|name| range.extend(name)).count(),
        None => 1,
    }
}

fn indexed_run(names: &[&str]) -> usize {
    let Some((start, low)) = last_index(names[0]) else { return 1 };
    let expected = (low..=i64::MAX).map(|index| Some((start, index)));
    names.iter().zip(expected).take_while(|&(name, expected)| last_index(name) == expected).count()
}

/// `cell[2][7]` as `cell[2]` and 7, if the name needs no quotes.
fn last_index(name: &str) -> Option<(&str, i64)> {
    let (start, index) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((start, index.parse().ok()?)).filter(|_| literal(name) == name)
}
