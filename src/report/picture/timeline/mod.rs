//! A leak as a timeline: the steps from left to right, the observation on top, and below it the real
//! run and its alibis, with a lane for each automaton or variable that matters.

mod choice;
mod content;
mod drawn;
mod listed;
mod page;

use self::content::Timeline;
use super::format::PictureFormat;
use crate::report::leak::Leak;

pub fn render(leak: &Leak, format: PictureFormat) -> String {
    let timeline = Timeline::of(leak);
    match format {
        PictureFormat::Text => listed::text(&timeline),
        PictureFormat::Json => listed::json(&timeline),
        PictureFormat::Dot => listed::dot(&timeline),
        PictureFormat::Svg => drawn::svg(&timeline),
        PictureFormat::Tikz => drawn::tikz(&timeline),
    }
}
