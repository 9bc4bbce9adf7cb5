//! Tells the dialects of `.fsm` apart. They differ in which states are initial, and in what the second column means.

use super::blocks::Block;
use super::lines::Header;
use crate::base::wording::count;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{SourceFile, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// The first state is initial, and 1 means marked.
    Umdes,
    /// The first `initial` states are initial, and 0 means secret.
    Veip { initial: usize },
    /// VEiP's `.pfa`. The states with a probability above 0 in the fourth column are initial, and 0 means secret.
    Probabilistic,
}

/// What the lines below the header show.
#[derive(Default)]
pub struct Evidence {
    pub events: usize,
    pub has_control_column: bool,
    pub has_probabilities: bool,
    pub has_events_section: bool,
}

/// The dialect, and a warning if it is in doubt.
pub fn choose(
    file: &SourceFile,
    header: Header,
    header_span: Span,
    blocks: &[Block],
    evidence: &Evidence,
) -> (Dialect, Option<Diagnostic>) {
    if is_probabilistic(file, blocks, evidence) {
        return (Dialect::Probabilistic, None);
    }
    let Some(second) = header.second else { return (Dialect::Umdes, None) };
    let veip = Dialect::Veip { initial: second };
    // DESops' BDD reader wants the count of events there, and has a `c|uc` column. Most of VEiP's files lack that
    // column, but some have it. So have those that desc 0.1 wrote, which always have at least two initial states.
    let fits_desops = evidence.has_control_column && second == evidence.events && !evidence.has_events_section;
    if !fits_desops {
        return (veip, None);
    }
    let (dialect, meaning) = match second {
        _ if second > blocks.len() => return (Dialect::Umdes, None),
        1 => (Dialect::Umdes, count(second, "event")),
        _ => (veip, count(second, "initial state")),
    };
    let message = format!("the header's second number may count initial states or events; it was read as {meaning}");
    let help = "if it counts events, as for DESops, remove it; if it counts initial states and 0 means secret, as for \
                VEiP, remove the column of `c` and `uc`";
    (dialect, Some(Diagnostic::new(Code::IrregularFile, header_span, message).help(help)))
}

/// A fourth column of only 0 and 1 in an `.fsm` file is DESops' mark for critical states.
fn is_probabilistic(file: &SourceFile, blocks: &[Block], evidence: &Evidence) -> bool {
    let has_extension = |wanted| file.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    let fourth_column = || blocks.iter().filter_map(|block| block.state.fourth);
    if fourth_column().any(|number| number.fract() != 0.0) {
        return true;
    }
    fourth_column().next().is_some() && (has_extension("pfa") || evidence.has_probabilities && !has_extension("fsm"))
}
