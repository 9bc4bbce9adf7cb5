//! Finds where each state's block of lines begins, even if the counts in the file are wrong.

use super::lines::{Header, Line, StateLine, lines};
use crate::formats::refusal::{Result, malformed};
use crate::formats::setting::Expense;
use crate::source::SourceFile;

pub struct Block<'a> {
    pub state: StateLine<'a>,
    /// The lines that follow the state's, which may be more or fewer than it announces.
    pub transitions: usize,
}

impl Block<'_> {
    fn lacks_transitions(&self) -> bool {
        self.transitions < self.state.transitions
    }
}

pub fn find_blocks<'a>(file: &'a SourceFile, header: Header, expense: Expense) -> Result<Vec<Block<'a>>> {
    let trusts_counts = counts_add_up(&file.text, header);
    let mut blocks: Vec<Block> = Vec::new();
    let mut lines = body(&file.text).peekable();
    while let Some(line) = lines.next() {
        expense.add(1)?;
        let is_short = blocks.last().is_some_and(Block::lacks_transitions);
        let state = if is_short && trusts_counts { None } else { line.as_state() };
        match (state, blocks.last_mut()) {
            // `a 1 0` is also a transition to the state `1`, with a probability or with `0` typed for `o`.
            (Some(state), Some(block)) if state.transitions <= 1 && is_short && !line.follows_blank => {
                let help = "correct the counts, or put a blank line before each state";
                let error = malformed(file.span_of(line.text), "this line could be a state or a transition", help);
                let count = file.span_of(block.state.transitions_text);
                return Err(error.also(count, "the counts in this file do not add up"));
            }
            (Some(state), _) => blocks.push(Block { state, transitions: 0 }),
            (None, Some(_)) if !is_short && starts_automaton(&line, lines.peek()) => {
                let help =
                    "put each in a file of its own, and import each in a block: `automaton A { import \"a.fsm\"; }`";
                return Err(malformed(file.span_of(line.text), "a second automaton starts here", help));
            }
            (None, Some(block)) if is_short || !line.follows_blank => block.transitions += 1,
            (None, _) => {
                let help = "a state's line reads `name marked transitions`, where `marked` is 0 or 1";
                return Err(malformed(file.span_of(line.text), "expected a state here", help));
            }
        }
    }
    Ok(blocks)
}

/// The lines between the header and `EVENTS`.
fn body(text: &str) -> impl Iterator<Item = Line<'_>> {
    lines(text).skip(1).take_while(|line| !line.opens_events())
}

/// Whether the line is a header with a state below it. Two numbers could also be a transition that was not counted.
pub fn starts_automaton(line: &Line, next: Option<&Line>) -> bool {
    line.as_header().is_some_and(|header| header.second.is_none() || line.follows_blank)
        && next.is_some_and(|next| next.as_state().is_some())
}

/// Whether the counts of states and transitions match the lines. If so, they say whether a line such as `a 1 0` is a
/// state or a transition.
fn counts_add_up(text: &str, header: Header) -> bool {
    let mut lines = body(text);
    for _ in 0..header.states {
        let Some(state) = lines.next().and_then(|line| line.as_state()) else { return false };
        if lines.by_ref().take(state.transitions).count() < state.transitions {
            return false;
        }
    }
    lines.next().is_none_or(|line| starts_automaton(&line, lines.next().as_ref()))
}
