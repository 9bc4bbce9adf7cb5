//! The shapes of the lines in an `.fsm` file.

use smallvec::SmallVec;

pub struct Line<'a> {
    pub text: &'a str,
    pub follows_blank: bool,
}

/// `name 0|1 transitions`, and perhaps a fourth column.
#[derive(Clone, Copy)]
pub struct StateLine<'a> {
    pub name: &'a str,
    /// The second column, whose meaning depends on the dialect.
    pub is_one: bool,
    pub transitions: usize,
    pub transitions_text: &'a str,
    /// DESops marks critical states here, and VEiP's `.pfa` gives the initial probability.
    pub fourth: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct Header {
    pub states: usize,
    /// VEiP's count of initial states, or DESops' count of events.
    pub second: Option<usize>,
}

impl<'a> Line<'a> {
    /// Names may hold spaces where tabs part the fields.
    pub fn fields(&self) -> SmallVec<[&'a str; 5]> {
        if !self.text.as_bytes().contains(&b'\t') {
            return self.text.split_whitespace().collect();
        }
        self.text.split(['\t']).map(str::trim).filter(|field| !field.is_empty()).collect()
    }

    pub fn as_state(&self) -> Option<StateLine<'a>> {
        let [name, second @ ("0" | "1"), transitions_text, ref rest @ ..] = self.fields()[..] else { return None };
        let transitions = transitions_text.parse().ok()?;
        let fourth = match rest {
            [] => None,
            [fourth] => Some(probability(fourth)?),
            _ => return None,
        };
        Some(StateLine { name, is_one: second == "1", transitions, transitions_text, fourth })
    }

    pub fn as_header(&self) -> Option<Header> {
        match self.text.split_whitespace().take(3).collect::<SmallVec<[&str; 3]>>()[..] {
            [states] => Some(Header { states: states.parse().ok()?, second: None }),
            [states, second] => Some(Header { states: states.parse().ok()?, second: Some(second.parse().ok()?) }),
            _ => None,
        }
    }

    pub fn opens_events(&self) -> bool {
        self.text.eq_ignore_ascii_case("EVENTS")
    }
}

/// The lines that are not blank.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut was_blank = false;
    text.split('\n').map(str::trim).filter_map(move |text| {
        let follows_blank = was_blank;
        was_blank = text.is_empty();
        if text.is_empty() { None } else { Some(Line { text, follows_blank }) }
    })
}

/// A number from 0 to 1, with a decimal point or a decimal comma.
pub fn probability(field: &str) -> Option<f64> {
    field.replace(',', ".").parse().ok().filter(|number| (0.0..=1.0).contains(number)).map(f64::abs)
}

pub fn starts_like_one(text: &str) -> bool {
    let mut lines = lines(text);
    lines.next().is_some_and(|first| first.as_header().is_some())
        && lines.next().is_none_or(|second| second.as_state().is_some())
}
