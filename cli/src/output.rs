//! An output directory in which no file is ever half written, and none of the user's is replaced.

use anyhow::{Context, Result, ensure};
use ccfl_bsp::leftovers::WorkDirectory;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Lists the files that ccfl wrote here, each with its fingerprint.
const LEDGER: &str = ".ccfl-files";

/// Waveforms run to gigabytes, so only their length and this much of their start are compared.
const FINGERPRINT_BYTES: u64 = 16 << 20;

/// Files are written in a hidden directory, and renamed into place once all are complete.
pub struct Output {
    directory: PathBuf,
    names: Vec<String>,
    staging: WorkDirectory,
}

impl Output {
    /// Makes sure, before any work is done, that all of `names` may be written in `directory`.
    pub fn claim(directory: &Path, names: &[&str]) -> Result<Self> {
        let unwritable =
            || format!("cannot write in {}; choose another --out", directory.display());
        fs::create_dir_all(directory).with_context(unwritable)?;
        let staging = WorkDirectory::new(directory, ".ccfl-work-");
        let output = Self {
            directory: directory.to_path_buf(),
            names: names.iter().map(|name| name.to_string()).collect(),
            staging: staging.with_context(unwritable)?,
        };
        output.check_ownership()?;
        Ok(output)
    }

    /// Where to write the files.
    pub fn staging(&self) -> &Path {
        self.staging.path()
    }

    pub fn write(&self, name: &str, contents: &str) -> Result<()> {
        let failed =
            || format!("cannot write {name} in {}; free some space", self.directory.display());
        fs::write(self.staging().join(name), contents).with_context(failed)
    }

    /// Moves the new files into place, and removes those of an earlier run that have no successor.
    pub fn publish(self) -> Result<()> {
        crate::exit::stop_if_interrupted()?;
        self.check_ownership()?;
        let mut ledger = self.ledger();
        let (fresh, gone): (Vec<_>, Vec<_>) =
            self.names.iter().partition(|name| self.staging().join(name).exists());
        for name in &fresh {
            ledger.insert(name.to_string(), fingerprint(&self.staging().join(name))?);
        }
        ledger.retain(|name, _| !gone.contains(&name));
        self.write(
            LEDGER,
            &ledger.iter().map(|(name, print)| format!("{print} {name}\n")).collect::<String>(),
        )?;

        for old in gone.iter().map(|name| self.directory.join(name)).filter(|old| old.exists()) {
            fs::remove_file(old)?;
        }
        for name in fresh.into_iter().map(String::as_str).chain([LEDGER]) {
            fs::rename(self.staging().join(name), self.directory.join(name))?;
        }
        Ok(())
    }

    fn check_ownership(&self) -> Result<()> {
        let ledger = self.ledger();
        for name in &self.names {
            let path = self.directory.join(name);
            let Ok(found) = path.symlink_metadata() else { continue };
            ensure!(
                found.is_file()
                    && ledger
                        .get(name)
                        .is_some_and(|print| fingerprint(&path).is_ok_and(|now| now == *print)),
                "{} is yours: ccfl did not write it, or it has been changed since; \
                 move it, or choose another --out",
                path.display()
            );
        }
        Ok(())
    }

    fn ledger(&self) -> BTreeMap<String, String> {
        let text = fs::read_to_string(self.directory.join(LEDGER)).unwrap_or_default();
        let entries = text.lines().filter_map(|line| line.split_once(' '));
        entries.map(|(print, name)| (name.to_string(), print.to_string())).collect()
    }
}

fn fingerprint(path: &Path) -> io::Result<String> {
    let file = fs::File::open(path)?;
    let mut hasher = Sha256::new_with_prefix(file.metadata()?.len().to_le_bytes());
    io::copy(&mut file.take(FINGERPRINT_BYTES), &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}
