//! The formats that a picture can be written in, and how it fits into a document.

use std::str::FromStr;

/// How a picture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// A listing for people.
    Text,
    /// A listing for programs.
    Json,
    /// For Graphviz.
    Dot,
    /// A drawing that needs nothing else.
    Svg,
    /// A LaTeX document of one TikZ picture.
    Tikz,
}

impl PictureFormat {
    pub(crate) fn is_drawing(self) -> bool {
        !matches!(self, Self::Text | Self::Json)
    }
}

/// How a drawing is to fit into a document.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Typesetting {
    /// The most that SVG or TikZ may take from left to right.
    pub width: Option<Width>,
    /// Whether TikZ sets names as mathematics, with the `12` of `q12` and the `3` of `e[3]` as subscripts.
    pub math: bool,
    /// Whether TikZ is only the picture, for `\input`, and not a whole document.
    pub fragment: bool,
}

/// A length such as `8.5cm`, which is parsed from its text. The units are `pt`, `mm`, `cm`, `in` and `px`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Width {
    /// TeX's, of which 72.27 make an inch.
    points: f64,
}

/// Why a text is no [`Width`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum WidthError {
    /// It has no number or no unit.
    #[error(r"a width is a number with pt, mm, cm, in or px, as in `8.5cm`; in LaTeX, `\the\columnwidth` prints yours")]
    Malformed,
    /// Nothing could be read at this size, or TeX could not set it.
    #[error("a width must be between 1cm and 500cm")]
    OutOfRange,
}

const POINTS_PER_INCH: f64 = 72.27;
const POINTS_PER_CENTIMETRE: f64 = POINTS_PER_INCH / 2.54;
const POINTS_PER_PIXEL: f64 = POINTS_PER_INCH / 96.0;

impl FromStr for Width {
    type Err = WidthError;

    fn from_str(text: &str) -> Result<Self, WidthError> {
        let units = [
            ("pt", 1.0),
            ("mm", POINTS_PER_CENTIMETRE / 10.0),
            ("cm", POINTS_PER_CENTIMETRE),
            ("in", POINTS_PER_INCH),
            ("px", POINTS_PER_PIXEL),
        ];
        let in_unit = |(unit, points): (&str, f64)| {
            let number: f64 = text.trim().strip_suffix(unit)?.trim_end().parse().ok()?;
            Some(number * points)
        };
        let points = units.into_iter().find_map(in_unit).ok_or(WidthError::Malformed)?;
        if (POINTS_PER_CENTIMETRE..=500.0 * POINTS_PER_CENTIMETRE).contains(&points) {
            Ok(Self { points })
        } else {
            Err(WidthError::OutOfRange)
        }
    }
}

impl Width {
    pub(super) fn points(self) -> f64 {
        self.points
    }

    pub(super) fn pixels(self) -> f64 {
        self.points / POINTS_PER_PIXEL
    }
}
