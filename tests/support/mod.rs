//! What the tests of the program and those inside the engine share. None of it uses `desc`.

pub mod oracle;
pub mod plant;
