//! A place/transition net, whatever dialect it was written in.

use crate::source::Span;

pub struct Net {
    pub name: String,
    pub places: Vec<Place>,
    pub transitions: Vec<NetTransition>,
    /// ProM and pm4py say where a process ends. Each marking has the tokens of every place.
    pub final_markings: Vec<(Vec<i64>, Span)>,
    pub span: Span,
}

pub struct Place {
    pub name: String,
    pub span: Span,
    pub initial: i64,
}

pub struct NetTransition {
    /// Its event. Transitions may share one.
    pub name: String,
    pub span: Span,
    pub is_hidden: bool,
    /// Sorted by place.
    pub links: Vec<Link>,
}

/// All that the arcs between one transition and one place say.
#[derive(Clone, Copy, Default)]
pub struct Link {
    pub place: usize,
    /// The fewest tokens with which the transition is enabled.
    pub least: i64,
    /// The most, if there is an inhibitor arc or a capacity. It is -1 if no number will do.
    pub most: Option<i64>,
    pub takes: i64,
    pub gives: i64,
    /// Whether the place is emptied before it gets what the transition gives.
    pub resets: bool,
}

impl Link {
    pub fn allow_at_most(&mut self, tokens: i64) {
        self.most = Some(self.most.map_or(tokens, |most| most.min(tokens)).max(-1));
    }

    pub fn allows(&self, tokens: i64) -> bool {
        tokens >= self.least && self.most.is_none_or(|most| tokens <= most)
    }

    /// The tokens on the place after firing.
    pub fn after(&self, tokens: i64) -> i64 {
        if self.resets { self.gives } else { tokens + self.change() }
    }

    /// What firing adds to the place. With a reset, it adds at most this.
    pub fn change(&self) -> i64 {
        self.gives - self.takes
    }
}
