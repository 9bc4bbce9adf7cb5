//! Ctrl-C.

use crate::budget::Interrupt;

/// The first Ctrl-C ends the search and lets the report finish. The second ends the program.
pub fn on_ctrl_c() -> Interrupt {
    let interrupt = Interrupt::default();
    let handler = interrupt.clone();
    // Without a handler Ctrl-C still stops the program, only with no report.
    ctrlc::set_handler(move || if handler.is_raised() { std::process::exit(130) } else { handler.raise() }).ok();
    interrupt
}
