//! What `--stats` tells of a check.

use bytesize::ByteSize;

use super::json::Fields;
use crate::base::wording::count;
use crate::verdict::{Checked, Method};

pub fn text(checked: &Checked) -> String {
    let method = match checked.method() {
        Some(Method::Search(strategy, work)) => format!("won by {strategy} after {} of work", count(work, "unit")),
        Some(Method::Entrant(name, work)) => format!("won by {name} after {} of work", count(work, "unit")),
        Some(Method::Paper) => "the paper's constructions".into(),
        Some(Method::Implied) => "implied by an earlier check".into(),
        Some(Method::NoSecret) => "there is no secret".into(),
        Some(Method::Reachability) => "a search of the states".into(),
        None => "no strategy finished".into(),
    };
    let usage = checked.usage();
    let (sets, memory) = (count(usage.sets, "set"), ByteSize(usage.peak_bytes as u64));
    let proof = checked.proof().map(|proof| format!("; proof: {proof}")).unwrap_or_default();
    format!("{method}{proof}; {sets}, {memory}, {:.3} s", usage.time.as_secs_f64())
}

pub fn fields(checked: &Checked) -> Fields<'static> {
    let (method, work) = (checked.method().map(|method| method.to_string()), checked.method().and_then(Method::work));
    let usage = checked.usage();
    Fields::default()
        .with("method", method)
        .with("proof", checked.proof().map(|proof| proof.to_string()))
        .with("work", work)
        .with("sets", usage.sets)
        .with("peak_bytes", usage.peak_bytes)
}
