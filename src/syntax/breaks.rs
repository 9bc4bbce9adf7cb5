//! Where the formatter may break a statement that is too long for its line.

use super::grammar::Rule;
use super::pieces::Piece;

/// A place before a piece, from the best for a line break to the worst. A line is broken there if
/// the text up to the next place that is at least as good does not fit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Break {
    /// Between statements.
    Statement,
    /// Before `when`, `weight` or `do`, or a part of a check.
    Clause,
    /// Between two updates.
    Update,
    /// In a list, a chain of arrows or a condition.
    Outer,
    /// Around an entry of a table that is nested to this depth.
    Entry(usize),
    /// Within arithmetic, a call or an index. The number grows with the depth, and is larger for `+` and `-`.
    Inner(usize),
    Never,
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// Around a part of a condition, or a list of names.
    Group,
    CallOrIndex,
    Table,
}

/// One for each piece.
pub fn breaks(pieces: &[Piece]) -> Vec<Break> {
    let (mut breaks, mut statement) = (Vec::with_capacity(pieces.len()), PartialStatement::default());
    for piece in pieces {
        if piece.is_comment() {
            let ends_line = piece.rule == Rule::line_comment;
            breaks.push(if ends_line || statement.previous.is_none() { Break::Statement } else { Break::Never });
            continue;
        }
        breaks.push(statement.break_before(piece.rule));
        statement.advance(piece.rule);
    }
    breaks
}

/// Whether a `(` or `[` after such a piece belongs to it, as a call or an index.
pub fn takes_brackets(rule: Rule) -> bool {
    use Rule::{close_bracket, kw_all, kw_any, kw_count, kw_some, kw_sum, name};
    matches!(rule, name | close_bracket | kw_all | kw_any | kw_count | kw_sum | kw_some)
}

/// What has been read of a statement.
#[derive(Default)]
struct PartialStatement {
    previous: Option<Rule>,
    open: Vec<Bracket>,
    is_automaton: bool,
    is_in_updates: bool,
}

impl PartialStatement {
    fn break_before(&self, next: Rule) -> Break {
        let Some(previous) = self.previous else { return Break::Statement };
        let depth = |kind| self.open.iter().filter(|&&bracket| bracket == kind).count();
        let is_in_table = self.open.last() == Some(&Bracket::Table);
        let inner = depth(Bracket::CallOrIndex);
        match (previous, next) {
            (_, Rule::kw_when | Rule::kw_weight | Rule::kw_do) => Break::Clause,
            (_, Rule::kw_except | Rule::kw_by | Rule::kw_within) => Break::Clause,
            (Rule::comma | Rule::open_bracket, _) | (_, Rule::close_bracket) if is_in_table => {
                Break::Entry(depth(Bracket::Table))
            }
            (Rule::comma, _) if self.is_in_updates && self.open.is_empty() => Break::Update,
            (Rule::comma, _) | (_, Rule::dash | Rule::pipe | Rule::ampersand | Rule::kw_then | Rule::kw_else) => {
                if inner == 0 {
                    Break::Outer
                } else {
                    Break::Inner(2 * inner - 1)
                }
            }
            (Rule::colon, _) if inner > 0 => Break::Inner(2 * inner - 1),
            (_, Rule::plus | Rule::minus | Rule::caret) => Break::Inner(2 * inner),
            _ => Break::Never,
        }
    }

    fn advance(&mut self, rule: Rule) {
        let follows_name = self.previous.is_some_and(takes_brackets);
        match rule {
            Rule::semicolon | Rule::open_brace | Rule::block_end => {
                *self = Self::default();
                return;
            }
            Rule::kw_automaton | Rule::kw_monitor => self.is_automaton = true,
            Rule::kw_do => self.is_in_updates = true,
            Rule::open if !follows_name || self.is_automaton => self.open.push(Bracket::Group),
            Rule::open_bracket if !follows_name => self.open.push(Bracket::Table),
            Rule::open | Rule::open_bracket => self.open.push(Bracket::CallOrIndex),
            Rule::close | Rule::close_bracket => {
                self.open.pop();
            }
            _ => {}
        }
        self.previous = Some(rule);
    }
}
