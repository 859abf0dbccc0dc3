//! Ctrl-C, termination and hang-up: the first ends the search with its best plan, and a later one ends the process.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::print;

/// Signals this soon after the first are the same request. GNU `timeout` signals the process and then its whole group,
/// and a closing terminal or a service manager may send two kinds.
const ECHO: Duration = Duration::from_secs(1);

static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();

/// A flag that the first signal sets, which from now on no longer ends the process.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(FLAG.get_or_init(heed))
}

/// The flag, if the command has asked for it.
pub fn flag_if_heeded() -> Option<Arc<AtomicBool>> {
    FLAG.get().cloned()
}

fn heed() -> Arc<AtomicBool> {
    let flag = Arc::new(AtomicBool::new(false));
    let (shared, mut first) = (Arc::clone(&flag), None);
    let installed = on_signal(move || {
        shared.store(true, Ordering::Relaxed);
        if first.get_or_insert_with(Instant::now).elapsed() > ECHO {
            std::process::exit(130);
        }
    });
    if let Err(error) = installed {
        print::warn(&format!("Ctrl-C will not save the plan: {error}"));
    }
    flag
}

#[cfg(not(unix))]
fn on_signal(handler: impl FnMut() + Send + 'static) -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(handler)
}

/// A signal that the process was started to ignore, as under `nohup`, stays ignored.
#[cfg(unix)]
fn on_signal(mut handler: impl FnMut() + Send + 'static) -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = signal_hook::iterator::Signals::new(heeded)?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| handler())).map(drop)
}

/// Asking `sigaction` would take unsafe code. Linux lists the ignored signals; elsewhere a child, which inherits them,
/// sends itself the signal and shows by surviving it.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let listed = || {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
        Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
    };
    let survived = || {
        let child = std::process::Command::new("/bin/sh").args(["-c", &format!("kill -{signal} $$")]).output();
        child.is_ok_and(|child| child.status.success())
    };
    listed().unwrap_or_else(survived)
}
