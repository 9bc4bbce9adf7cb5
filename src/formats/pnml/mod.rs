//! Place/transition nets in PNML, in the dialects of TINA, PIPE, WoPeD, TAPAAL, ProM and pm4py.
//!
//! A place becomes a variable and a transition a guarded update. A variable needs a greatest value, and one that was
//! too small would block a transition in silence. So `bounds` proves one for each place, or the net is refused.

mod bounds;
mod coverability;
mod equation;
mod labels;
mod naming;
mod net;
mod parse;
mod translate;

use super::foreign::Foreign;
use super::refusal::Result;
use super::setting::Setting;
use super::xml::Element;

pub fn read(root: Element, setting: &mut Setting) -> Result<Foreign> {
    let net = parse::parse(root, setting)?;
    let bounds = bounds::prove(&net, setting)?;
    Ok(translate::foreign(&net, &bounds))
}
