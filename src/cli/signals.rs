//! Ctrl-C, termination and a closing terminal: the first ends the search with its best plan, and a later one the process.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// Signals this soon after the first are the same request: GNU `timeout` signals the process and then its whole group.
const ECHO: Duration = Duration::from_secs(1);
/// So long after that, a command that still has no plan gives up on one.
const GRACE: Duration = Duration::from_secs(2);
/// What a shell reports for a command that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

static LACKS_PLAN: AtomicBool = AtomicBool::new(false);
static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// A flag that the first signal sets, which from now on no longer ends the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(FLAG.get_or_init(heed))
}

/// The same, for a command that has nothing to save until [`note_plan`]. A first plan can take a minute.
pub fn interrupt_flag_before_plan() -> Arc<AtomicBool> {
    LACKS_PLAN.store(true, Ordering::Relaxed);
    interrupt_flag()
}

pub fn note_plan() {
    LACKS_PLAN.store(false, Ordering::Relaxed);
}

/// The flag, if the command has asked for it.
pub fn flag_if_heeded() -> Option<Arc<AtomicBool>> {
    FLAG.get().cloned()
}

fn heed() -> Arc<AtomicBool> {
    let [interrupt, is_overdue] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
    let mut signals = vec![SIGINT, SIGTERM];
    // Under `nohup` there is no terminal, and a hang-up must stay ignored.
    #[cfg(unix)]
    if std::io::stdin().is_terminal() || std::io::stderr().is_terminal() {
        signals.push(signal_hook::consts::SIGHUP);
    }
    for signal in signals {
        let quits = flag::register_conditional_shutdown(signal, INTERRUPTED, Arc::clone(&is_overdue));
        quits.and(flag::register(signal, Arc::clone(&interrupt))).expect("these signals can be caught");
    }
    let watched = Arc::clone(&interrupt);
    std::thread::spawn(move || {
        while !watched.load(Ordering::Relaxed) {
            std::thread::sleep(ECHO / 10);
        }
        std::thread::sleep(ECHO);
        is_overdue.store(true, Ordering::Relaxed);
        std::thread::sleep(GRACE);
        if LACKS_PLAN.load(Ordering::Relaxed) {
            super::print::to_stderr("Interrupted before there was a plan. Nothing is written.\n");
            std::process::exit(INTERRUPTED);
        }
    });
    interrupt
}
