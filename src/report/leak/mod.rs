//! A leak told for someone who has never heard of opacity: what was seen, what is then known, and why.

mod alibi;
mod changes;
mod estimates;
mod labels;
mod subject;

use self::alibi::sentence;
pub use alibi::{obstacle, sentence as alibi_sentence};
pub use subject::Leak;

use super::commands::{self, Offer};
use super::story::Story;
use crate::base::property::Property;
use crate::diagnostic::Diagnostic;
use crate::model::Question;

pub fn tell(leak: &Leak, is_shortest: bool) -> (Diagnostic, Story) {
    let Leak { naming, witness, .. } = leak;
    let mut story = match leak.explanation {
        Some(explanation) if naming.model.is_flat() => estimates::table(leak, explanation),
        Some(explanation) => changes::table(leak, explanation),
        None => Story::default(),
    };
    if leak.check.heading.is_argument {
        story.asides.push(("check", leak.check.title(naming.model)));
    }
    if naming.model.is_flat() || leak.explanation.is_none() {
        story.asides.push(("run", naming.run(&witness.run)));
    }
    if let Some(alibi) = leak.last_alibi() {
        story.asides.push(("alibi", sentence(leak, alibi)));
    }
    if leak.explanation.is_none() {
        story.asides.push(("note", "the leak is confirmed, but a limit was reached while explaining it".into()));
    }
    if !is_shortest && !matches!(leak.check.property, Property::LargestK(_)) {
        story.asides.push(("note", "a shorter observation may leak too".into()));
    }
    let (model, question) = (naming.model, Question::Opacity(leak.check));
    let replay = commands::trace(model, question, &witness.observation).into_iter();
    let commands = replay.chain([commands::show_leak(model, question)]).collect();
    story.offers.push(Offer { purpose: "to replay this leak, or to draw it:", commands });
    if !matches!(leak.check.property, Property::LargestK(_)) {
        let commands = vec![commands::fix(model, question)];
        story.offers.push(Offer { purpose: "to find the least change that ends it:", commands });
    }
    (labels::diagnostic(leak), story)
}
