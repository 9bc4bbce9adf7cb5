//! Ctrl-C.

use std::sync::OnceLock;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::base::budget::Interrupt;

static INTERRUPT: OnceLock<Interrupt> = OnceLock::new();

pub fn was_pressed() -> bool {
    INTERRUPT.get().is_some_and(Interrupt::is_raised)
}

/// From the first call on, one Ctrl-C ends the work and lets the report finish. A second ends the program.
pub fn on_ctrl_c() -> Interrupt {
    let register = || {
        let interrupt = Interrupt::default();
        // The handlers run in this order. Without them Ctrl-C still stops the program, only with no report.
        flag::register_conditional_shutdown(SIGINT, 130, interrupt.flag())
            .and_then(|_| flag::register(SIGINT, interrupt.flag()))
            .ok();
        interrupt
    };
    INTERRUPT.get_or_init(register).clone()
}
