use anyhow::{Context, Result, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::{fs::File, io::Read, path::Path};

/// Far beyond any real design or scenario, and small enough to refuse the wrong file at once.
pub(super) const LARGEST_FILE: usize = 2 << 20;

/// A file's text, from UTF-8, UTF-16 or Windows-1252.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let name = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {name}; check the path"))?;
    ensure!(
        bytes.len() <= LARGEST_FILE,
        "{name} is larger than 2 MiB; check that it is the right file"
    );
    let (text, _, damaged) = encoding_of(&bytes).decode(&bytes);
    ensure!(!damaged && !text.contains('\0'), "{name} is not a text file; save it as UTF-8 text");
    Ok(text.into_owned())
}

/// A guess for a file without a byte-order mark; `decode` prefers the mark if there is one.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
