//! The stable name of each kind of diagnostic. A code is never reused or renumbered.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    Unreadable = "E001",
    NotText = "E002",
    TooLarge = "E003",

    Syntax = "E101",
    MissingSemicolon = "E102",
    UnknownStatement = "E103",
    Unclosed = "E104",
    StrayCharacter = "E105",
    BadArrow = "E106",
    BadCheck = "E107",
    BadEscape = "E108",
    BadRange = "E109",
    BadOperator = "E110",

    UnknownState = "E201",
    UnknownEvent = "E202",
    NoInitialState = "E203",
    SeenAndHidden = "E204",
    NeitherSeenNorHidden = "E205",
    UnknownSecret = "E206",
    UnknownIntruder = "E207",
    AmbiguousSight = "E208",
    BadLabel = "E209",
    UnseenInput = "E210",

    UnknownAutomaton = "E301",
    DuplicateAutomaton = "E302",
    WrongArguments = "E303",
    Misplaced = "E304",
    VisibilityConflict = "E305",
    ImportCycle = "E306",

    MalformedFile = "E401",
    UnsupportedFeature = "E402",
    UnsupportedFormat = "E403",
    CannotConvert = "E404",
    UnboundedNet = "E405",

    UnknownName = "E501",
    BadDefinition = "E502",
    WrongType = "E503",
    NotConstant = "E504",
    UndefinedConstant = "E505",
    BadDomain = "E506",
    BadIndex = "E507",
    BadCall = "E508",
    BadUpdate = "E509",
    AmbiguousName = "E510",
    BadSecret = "E511",
    BadWeight = "E512",
    NothingToLearn = "E513",

    GuessedEncoding = "W001",
    DeclaredTwice = "W002",
    RepeatedTransition = "W003",
    UnreachableState = "W004",
    UnreachableSecret = "W005",
    UnusedEvent = "W006",
    NoSecret = "W007",
    NoCheck = "W008",
    IrregularFile = "W009",
    LostInConversion = "W010",
    MergedFiles = "W011",
    SecretNeverHolds = "W012",
    NoSecretStart = "W013",
    BlockedEvent = "W014",
    UndefinedMove = "W015",
    UnusedSecret = "W016",
    FaultNeverOccurs = "W017",
    UnpairedRanges = "W020",
    SharedByInstances = "W021",
    NameBesideFamily = "W022",
    TwoMeanings = "W023",
    ZeroWeight = "W024",
    CaretAsPower = "W025",
    ChangingSecret = "W026",

    Leak = "C001",
    MissingLeak = "C002",
    Undecided = "C003",
    LargestK = "C004",
    NearLeak = "C005",
    NotReached = "C006",
    Reached = "C007",
    MissingFailure = "C008",
    Interference = "C009",
    Narrowed = "C010",
    LeaksByChance = "C011",
    TooMuchLeakage = "C012",
    MeasuredLeakage = "C013",
    NotDiagnosable = "C014",
    LeastK = "C015",
    Blocks = "C016",
}

impl Code {
    pub fn severity(self) -> Severity {
        match self {
            Self::LargestK | Self::LeastK | Self::MeasuredLeakage => Severity::Note,
            Self::NearLeak | Self::Narrowed | Self::LeaksByChance => Severity::Note,
            Self::Undecided => Severity::Warning,
            _ if self.name().starts_with('W') => Severity::Warning,
            _ => Severity::Error,
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}
