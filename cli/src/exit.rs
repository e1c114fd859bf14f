//! How a command ends: its exit status, and Ctrl-C.

use anyhow::Result;
use ccfl_bsp::cleanup;
use ccfl_bsp::tools::ToolError;
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fmt, io, thread};

/// A command that has not ended this long after a signal is not going to look for one.
const GRACE_PERIOD: Duration = Duration::from_secs(3);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static WARNING: Mutex<Option<&str>> = Mutex::new(None);

/// The design was understood and the tools worked, but the design is not good enough.
#[derive(Debug)]
pub struct CheckFailed(pub String);

impl fmt::Display for CheckFailed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for CheckFailed {}

/// A first signal asks the command and its tools to end. A second ends them at once, and so
/// does [`GRACE_PERIOD`].
pub fn catch_interrupts() {
    // Without a handler the signal still ends the program, and only a hidden directory is left.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            end_at_once();
        }
        cleanup::stop_programs();
        thread::spawn(|| {
            thread::sleep(GRACE_PERIOD);
            end_at_once()
        });
    });
}

fn end_at_once() -> ! {
    if warning().is_some() {
        tell_of_interruption();
    }
    cleanup::clear_and_exit(130)
}

/// From here on an interruption leaves something behind, and this says what.
pub fn warn_if_interrupted(warning: &'static str) {
    if let Ok(mut current) = WARNING.lock() {
        *current = Some(warning);
    }
}

fn warning() -> Option<&'static str> {
    *WARNING.lock().ok()?
}

fn tell_of_interruption() {
    match warning() {
        Some(warning) => tell!("interrupted. {warning}"),
        None => tell!("interrupted; nothing was written"),
    }
}

pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn stop_if_interrupted() -> Result<()> {
    anyhow::ensure!(!interrupted(), "interrupted");
    Ok(())
}

pub fn status(outcome: Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if interrupted() {
        tell_of_interruption();
        return ExitCode::from(130);
    }
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        // What a shell reports for a program whose reader has gone away.
        return ExitCode::from(141);
    }
    tell!("error: {error:#}");
    ExitCode::from(match error {
        _ if error.is::<CheckFailed>() => 1,
        _ if error.is::<ToolError>() => 3,
        _ => 2,
    })
}
