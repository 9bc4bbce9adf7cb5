//! The formats that a picture can be written in.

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
