//! An output directory in which no file is ever half written, and none of the user's is replaced.

use anyhow::{Context, Result, ensure};
use ccfl_bsp::cleanup::WorkDirectory;
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

/// Lists the files that ccfl wrote here, each between its fingerprint and its command.
const LEDGER: &str = ".ccfl-files";

/// Waveforms run to gigabytes, so only their length and this much of their start are compared.
const FINGERPRINT_BYTES: u64 = 16 << 20;

/// Files are written in a hidden directory, and renamed into place once all are complete.
pub struct Output {
    command: &'static str,
    directory: PathBuf,
    names: Vec<String>,
    staging: WorkDirectory,
}

impl Output {
    /// Makes sure, before any work is done, that a command may write all of `names` in `directory`.
    pub fn claim(command: &'static str, directory: &Path, names: &[&str]) -> Result<Self> {
        let unwritable =
            || format!("cannot write in {}; choose another --out", directory.display());
        fs::create_dir_all(directory).with_context(unwritable)?;
        let staging = WorkDirectory::new(directory, ".ccfl-work-");
        let output = Self {
            command,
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

    /// Leaves an earlier run's file of this name as it is.
    pub fn spare(&mut self, name: &str) {
        self.names.retain(|own| own != name);
    }

    /// If the file that was written under this name is to replace a different one, keeps that as
    /// `stem-1.extension` or the next free number, and gives its path. The copy is then the user's.
    pub fn keep_predecessor(&self, name: &str) -> Result<Option<PathBuf>> {
        let Ok(old) = fs::read(self.directory.join(name)) else { return Ok(None) };
        if old == fs::read(self.staging().join(name))? {
            return Ok(None);
        }
        let (stem, extension) = name.rsplit_once('.').unwrap_or((name, ""));
        let mut places =
            (1..).map(|number| self.directory.join(format!("{stem}-{number}.{extension}")));
        let place =
            places.find(|place| place.symlink_metadata().is_err()).expect("numbers do not run out");
        let copy = self.staging().join("predecessor");
        fs::write(&copy, old)
            .and_then(|()| fs::rename(&copy, &place))
            .with_context(|| format!("cannot keep the earlier {name} as {}", place.display()))?;
        Ok(Some(place))
    }

    /// Moves the new files into place, and removes those of an earlier run that have no successor.
    pub fn publish(self) -> Result<()> {
        crate::exit::stop_if_interrupted()?;
        self.check_ownership()?;
        let mut ledger = self.ledger();
        let (fresh, gone): (Vec<_>, Vec<_>) =
            self.names.iter().partition(|name| self.staging().join(name).exists());
        for name in &fresh {
            let print = fingerprint(&self.staging().join(name))?;
            ledger.insert(name.to_string(), [print, self.command.into()]);
        }
        ledger.retain(|name, _| !gone.contains(&name));
        let lines =
            ledger.iter().map(|(name, [print, command])| format!("{print} {name} {command}\n"));
        self.write(LEDGER, &lines.collect::<String>())?;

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
                        .is_some_and(|[print, _]| fingerprint(&path).is_ok_and(|now| now == *print)),
                "{} is yours: ccfl did not write it, or it has been changed since; \
                 move it, or choose another --out",
                path.display()
            );
            let [_, command] = &ledger[name];
            ensure!(
                command.is_empty() || command == self.command,
                "{} is from `ccfl {command}`, whose other files need it; choose another --out",
                path.display()
            );
        }
        Ok(())
    }

    fn ledger(&self) -> BTreeMap<String, [String; 2]> {
        let text = fs::read_to_string(self.directory.join(LEDGER)).unwrap_or_default();
        let entry = |line: &str| {
            let mut words = line.split(' ').map(String::from);
            let (print, name) = (words.next()?, words.next()?);
            Some((name, [print, words.next().unwrap_or_default()]))
        };
        text.lines().filter_map(entry).collect()
    }
}

fn fingerprint(path: &Path) -> io::Result<String> {
    let file = fs::File::open(path)?;
    let mut hasher = Sha256::new_with_prefix(file.metadata()?.len().to_le_bytes());
    io::copy(&mut file.take(FINGERPRINT_BYTES), &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}
