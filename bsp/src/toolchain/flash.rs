//! Programming the board's flash, with the bitstream that the user means and no other.

use crate::toolchain::bitstream::{Sources, Summary, digest};
use crate::toolchain::cleanup::WorkDirectory;
use crate::toolchain::programmer::{Programmer, why_not_opened};
use crate::toolchain::tools::{Tool, ToolError};
use crate::toolchain::usb::Device;
use crate::toolchain::{tools, usb};
use crate::wiring::revision::Revision;
use anyhow::{Context, Result, bail, ensure};
use std::{fs, path::Path, process::Output};

/// What the user must know once writing has begun, unless it is seen through.
pub const HALF_WRITTEN: &str = "The flash may be half written, or still hold the old bitstream. \
    Keep the inverter's supply off, unplug the board and plug it in again, and run `ccfl flash` \
    until it succeeds";

/// The revision of the Cu that is plugged in.
pub fn detect() -> Result<Revision> {
    Ok(find_board(&usb::devices()?, None)?.1)
}

/// A bitstream, a board and a programmer that are known to suit each other.
pub struct Job<'a> {
    directory: &'a Path,
    bitstream: Vec<u8>,
    board: Device,
    programmer: Programmer,
}

impl<'a> Job<'a> {
    /// For the build in `directory`, if it is a build of `sources`. This writes nothing.
    pub fn prepare(sources: &Sources, directory: &'a Path) -> Result<Self> {
        let revision = sources.board.revision.unwrap_or_default();
        let bitstream = checked_bitstream(sources, revision, directory)?;
        let devices = usb::devices()?;
        let board = find_board(&devices, Some(revision))?.0.clone();
        let programmer = Programmer::choose(revision)?;
        if devices.len() > 1 && !programmer.can_address(&board) {
            bail!(ToolError::new(format!(
                "{} cannot tell apart {}; unplug all but the Cu",
                programmer.tool().name,
                list(&devices)
            )));
        }
        Ok(Self { directory, bitstream, board, programmer })
    }

    /// Writes the flash, and gives the program that it used.
    ///
    /// openFPGALoader exits with 0 after most failures, so success takes evidence: the flash reads
    /// back as the bitstream, and the FPGA has then loaded it.
    pub fn run(&self) -> Result<Tool> {
        let tool = self.programmer.tool();
        let scratch = WorkDirectory::new(&std::env::temp_dir(), "ccfl-work-")
            .context("cannot make a temporary folder; check TMPDIR")?;
        let copy = scratch.path().join("read-back.bin");
        let half_written = |why: &str, output: &Output| {
            let (name, said) = (tool.name, tools::last_lines(output));
            ToolError::new(format!("{why}. {HALF_WRITTEN}. {name} said:\n    {said}"))
        };

        let written = self.call(&self.programmer.writing(&self.board), "top.bin".as_ref())?;
        if !written.status.success() {
            let untouched = why_not_opened(&tools::printed(&written)).map(ToolError::new);
            let failed = || half_written(&format!("writing failed ({})", written.status), &written);
            bail!(untouched.unwrap_or_else(failed));
        }
        let read = self.call(&self.programmer.reading(&self.board, self.bitstream.len()), &copy)?;
        let Some(found) = fs::read(&copy).ok().filter(|_| read.status.success()) else {
            bail!(half_written("the flash could not be read back", &read));
        };
        if found != self.bitstream {
            bail!(half_written("the flash does not read back as the bitstream", &written));
        }
        if !self.programmer.saw_cdone(&tools::printed(&read)) {
            bail!(ToolError::new(
                "the flash holds the bitstream, but the FPGA has not loaded it: CDONE stayed low. \
                 Keep the inverter's supply off, check the Cu's own, and run `ccfl flash` again"
            ));
        }
        Ok(tool)
    }

    fn call(&self, options: &str, file: &Path) -> Result<Output, ToolError> {
        let tool = self.programmer.tool();
        tool.output(|command| {
            command.args(options.split(' ')).arg(file).current_dir(self.directory)
        })
    }
}

/// The one Cu that is plugged in, or the one of the `wanted` revision.
fn find_board(devices: &[Device], wanted: Option<Revision>) -> Result<(&Device, Revision)> {
    let cus =
        Vec::from_iter(devices.iter().filter_map(|device| Some((device, device.revision()?))));
    let suits =
        |(_, revision): &&(&Device, Revision)| wanted.is_none_or(|wanted| wanted == *revision);
    let why = match (&cus.iter().filter(suits).collect::<Vec<_>>()[..], cus.first().zip(wanted)) {
        ([board], _) => return Ok(**board),
        ([], Some(((_, found), wanted))) => bail!(
            "the board is a {found}, and this bitstream for the {wanted} would drive its pins \
             wrongly; build and flash with `--board {found}`, and follow that revision's wiring"
        ),
        ([], None) if devices.is_empty() => {
            "no board was found; plug the Cu in, with a cable that carries data".into()
        }
        ([], None) => format!(
            "no board was found, only the same USB chip in {}; \
             plug the Cu in, with a cable that carries data",
            list(devices)
        ),
        (several, _) => format!(
            "several boards were found, {}; unplug all but one",
            list(several.iter().map(|(device, _)| *device))
        ),
    };
    Err(ToolError::new(why).into())
}

fn list<'a>(devices: impl IntoIterator<Item = &'a Device>) -> String {
    devices.into_iter().map(Device::to_string).collect::<Vec<_>>().join(" and ")
}

fn checked_bitstream(sources: &Sources, revision: Revision, directory: &Path) -> Result<Vec<u8>> {
    let place = directory.display();
    let rebuild = format!("run `ccfl build` with this design and `--board {revision}`");
    let missing = || format!("there is no finished build in {place}; {rebuild}");
    let bitstream = fs::read(directory.join("top.bin")).ok().with_context(missing)?;
    let summary = fs::read(directory.join("summary.json")).ok().with_context(missing)?;
    let summary: Summary = serde_json::from_slice(&summary).ok().with_context(missing)?;
    ensure!(
        summary.board == revision.name(),
        "the bitstream in {place} is for the {}, not the {revision}; {rebuild}",
        summary.board
    );
    ensure!(
        summary.sources_sha256 == sources.digest(),
        "the bitstream in {place} is stale: it was built from another design or \
         another ccfl; {rebuild}"
    );
    ensure!(
        summary.bitstream_sha256 == Some(digest(&bitstream)),
        "top.bin in {place} has changed since it was built; {rebuild}"
    );
    Ok(bitstream)
}
