//! Reads a long run of single transitions on several threads.
//!
//! The text is cut after a `;`, and each thread reads one piece as far as it holds only transitions
//! between names that are known. A cut may lie in a comment or a string. So a piece counts only if
//! the one before it was read to its very end, which shows that a statement starts there.

use std::ops::Range;
use std::thread;

use super::draft::Draft;
use super::recent::Recent;
use crate::model::Transition;
use crate::source::{SourceFile, Span};
use crate::syntax::plain_transition;
use crate::threads::spawn_scoped;

/// Reading less takes no longer than starting a thread.
const LEAST_PIECE: usize = 64 << 10;
/// This bounds the memory, and the work that is lost where a piece does not count.
const LARGEST_PIECE: usize = 2 << 20;

pub struct Piece {
    pub transitions: Vec<Transition>,
    /// For each transition, where its event is written.
    pub written: Vec<Span>,
    /// The offset after its last transition.
    pub end: usize,
}

/// The pieces that count, in order, from a statement's start. There are none if too little text is left.
pub fn read(file: &SourceFile, start: usize, draft: &Draft, threads: usize) -> Vec<Piece> {
    let ranges = cut(file.text.as_bytes(), start, threads);
    let [first, others @ ..] = &ranges[..] else { return Vec::new() };
    let (states, events) = (&draft.states, &draft.events);
    let read_piece = |range: &Range<usize>| {
        let (mut recent_states, mut recent_events) = (Recent::default(), Recent::default());
        let expected = range.len() / 16;
        let mut piece = Piece {
            transitions: Vec::with_capacity(expected),
            written: Vec::with_capacity(expected),
            end: range.start,
        };
        while piece.end < range.end
            && let Some(([source, event, target], end)) = plain_transition(file, piece.end)
            && let Some(source) = states.settled(source, &file.text, &mut recent_states)
            && let Some(target) = states.settled(target, &file.text, &mut recent_states)
            && let Some(id) = events.settled(event, &file.text, &mut recent_events)
        {
            piece.transitions.push(Transition { source, event: id, target });
            piece.written.push(event.span);
            piece.end = end;
        }
        piece
    };
    thread::scope(|scope| {
        let spawn = |range| spawn_scoped(scope, move || read_piece(range));
        let helpers: Vec<_> = others.iter().map_while(spawn).collect();
        let mut pieces = vec![read_piece(first)];
        for (helper, range) in helpers.into_iter().zip(others) {
            if pieces.last().is_some_and(|last| last.end != range.start) {
                break;
            }
            pieces.push(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        pieces
    })
}

fn cut(text: &[u8], mut start: usize, threads: usize) -> Vec<Range<usize>> {
    let count = threads.min((text.len() - start) / LEAST_PIECE);
    if count < 2 {
        return Vec::new();
    }
    let (length, mut ranges) = (LARGEST_PIECE.min((text.len() - start).div_ceil(count)), Vec::new());
    while ranges.len() < count && start < text.len() {
        let least_end = text.len().min(start + length);
        let end = memchr::memchr(b';', &text[least_end..]).map_or(text.len(), |position| least_end + position + 1);
        ranges.push(start..end);
        start = end;
    }
    ranges
}
