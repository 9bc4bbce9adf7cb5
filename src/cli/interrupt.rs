//! Ctrl-C.

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::base::budget::Interrupt;

/// The first Ctrl-C ends the search and lets the report finish. The second ends the program.
pub fn on_ctrl_c() -> Interrupt {
    let interrupt = Interrupt::default();
    // The handlers run in this order. Without them Ctrl-C still stops the program, only with no report.
    flag::register_conditional_shutdown(SIGINT, 130, interrupt.flag())
        .and_then(|_| flag::register(SIGINT, interrupt.flag()))
        .ok();
    interrupt
}
