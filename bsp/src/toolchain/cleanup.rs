//! The child processes and work directories of the moment, so that none outlives an interrupted ccfl.
//!
//! Each program gets a process group of its own. That reaches the programs that it starts in turn,
//! as yosys does ABC and a compiler its passes.

use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, io, thread};
use tempfile::TempDir;

struct Registry {
    groups: Vec<u32>,
    directories: Vec<PathBuf>,
    is_stopping: bool,
}

/// Whoever makes a process or a directory holds this meanwhile, so none is ever missing from it.
fn registry() -> MutexGuard<'static, Registry> {
    static ALL: Mutex<Registry> =
        Mutex::new(Registry { groups: Vec::new(), directories: Vec::new(), is_stopping: false });
    ALL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Asks every running program to end, and starts no more.
pub fn stop_programs() {
    let mut all = registry();
    all.is_stopping = true;
    all.groups.iter().for_each(|group| signal(*group, Signal::Terminate));
}

/// Kills every program, removes every work directory, and exits.
pub fn clear_and_exit(status: i32) -> ! {
    let all = registry();
    all.groups.iter().for_each(|group| signal(*group, Signal::Kill));
    for directory in &all.directories {
        // A file can still appear in it, from another thread or from a program that is dying.
        for _ in 0..100 {
            if fs::remove_dir_all(directory).is_ok() || !directory.exists() {
                break;
            }
            thread::sleep(Duration::from_millis(10));
        }
    }
    std::process::exit(status)
}

/// A new directory that is removed when this is dropped, or by [`clear_and_exit`].
pub struct WorkDirectory(TempDir);

impl WorkDirectory {
    /// In `parent`, with a name that begins with `prefix`.
    pub fn new(parent: &Path, prefix: &str) -> io::Result<Self> {
        let mut all = registry();
        let directory = tempfile::Builder::new().prefix(prefix).tempdir_in(parent)?;
        all.directories.push(directory.path().into());
        Ok(Self(directory))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for WorkDirectory {
    fn drop(&mut self) {
        // It stays listed until it is gone. If it will not go, it only takes space.
        let _ = fs::remove_dir_all(self.path());
        registry().directories.retain(|listed| listed != self.path());
    }
}

/// A program with all that it has started. What is left of them is killed when this is dropped.
pub(super) struct Group(u32);

impl Group {
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        #[cfg(target_os = "linux")]
        die_with_parent(command);
        let mut all = registry();
        if all.is_stopping {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let child = command.spawn()?;
        let leader = child.id();
        all.groups.push(leader);
        Ok((child, Self(leader)))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        signal(self.0, Signal::Kill);
        registry().groups.retain(|listed| *listed != self.0);
    }
}

enum Signal {
    Terminate,
    Kill,
}

#[cfg(unix)]
fn signal(group: u32, kind: Signal) {
    let number = match kind {
        Signal::Terminate => libc::SIGTERM,
        Signal::Kill => libc::SIGKILL,
    };
    // SAFETY: it takes no pointer. Its only failure here is a group that has ended already.
    unsafe { libc::killpg(group as libc::pid_t, number) };
}

/// On Windows the console gives its Ctrl-C to every program on it.
#[cfg(not(unix))]
fn signal(_: u32, _: Signal) {}

/// For a ccfl that is killed outright: a placer or a prover would run on for minutes.
#[cfg(target_os = "linux")]
fn die_with_parent(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: between fork and exec this makes one system call, and allocates nothing.
    unsafe {
        command.pre_exec(|| match libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        });
    }
}
