//! The nodes that wait to be expanded.

use std::collections::VecDeque;

use crate::base::budget::bytes_of;
use crate::base::id::id;

id!(NodeId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// Finds a shortest leak, but runs out of room before a deep one.
    BreadthFirst,
    /// Heads for the fewest alibis. It finds deep leaks, and its small sets make most others needless.
    SmallestFirst,
}

pub enum Frontier {
    Levels {
        /// Sorted so that the smallest set, which may spare the others, is taken first.
        current: Vec<(usize, u32, NodeId)>,
        next: Vec<(usize, u32, NodeId)>,
        levels_begun: usize,
    },
    Sizes {
        queues: Vec<VecDeque<NodeId>>,
        smallest: usize,
    },
}

impl Frontier {
    pub fn new(order: Order) -> Self {
        match order {
            Order::BreadthFirst => Self::Levels { current: Vec::new(), next: Vec::new(), levels_begun: 0 },
            Order::SmallestFirst => Self::Sizes { queues: Vec::new(), smallest: 0 },
        }
    }

    #[inline]
    pub fn push(&mut self, node: NodeId, size: usize, depth: u32) {
        match self {
            Self::Levels { next, .. } => next.push((size, depth, node)),
            Self::Sizes { queues, smallest } => {
                // Among equals, nodes with no depth come first, so that windows open before they grow.
                let class = 2 * size_class(size) + usize::from(depth > 0);
                if class >= queues.len() {
                    queues.resize_with(class + 1, VecDeque::new);
                }
                queues[class].push_back(node);
                *smallest = class.min(*smallest);
            }
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<NodeId> {
        match self {
            Self::Levels { current, next, levels_begun } => {
                if current.is_empty() {
                    std::mem::swap(current, next);
                    current.sort_unstable_by(|a, b| b.cmp(a));
                    *levels_begun += 1;
                }
                current.pop().map(|(.., node)| node)
            }
            Self::Sizes { queues, smallest } => loop {
                if let Some(node) = queues.get_mut(*smallest)?.pop_front() {
                    return Some(node);
                }
                *smallest += 1;
            },
        }
    }

    /// The length of the observations being expanded, all of which have been made and tested.
    pub fn level(&self) -> Option<usize> {
        match self {
            Self::Levels { levels_begun, .. } => levels_begun.checked_sub(1),
            Self::Sizes { .. } => None,
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Levels { current, next, .. } => bytes_of(current) + bytes_of(next),
            Self::Sizes { queues, .. } => queues.iter().map(|queue| queue.capacity() * size_of::<NodeId>()).sum(),
        }
    }
}

/// Exact for small sizes and within 0.2 % for large ones, which keeps the queues few.
fn size_class(size: usize) -> usize {
    const EXACT_BITS: u32 = 9;
    let dropped = (size | 1).ilog2().saturating_sub(EXACT_BITS);
    ((dropped as usize) << EXACT_BITS) + (size >> dropped)
}
