//! Programming the board's flash, with the bitstream that the user means and no other.

use crate::toolchain::bitstream::{Sources, Summary, digest};
use crate::toolchain::tools;
use crate::toolchain::tools::{Tool, ToolError};
use anyhow::{Context, Result, bail, ensure};
use std::{fs, path::Path};

/// The USB identity of the Cu's FTDI chip.
pub const USB_ID: (u16, u16) = (0x0403, 0x6010);

/// Programs the build in `directory`, if it is a build of `sources`. Gives the program that it used.
pub fn flash(sources: &Sources, directory: &Path) -> Result<Tool> {
    check_build(sources, directory)?;
    let programmer = programmer()?;
    let is_iceprog = programmer.name == tools::ICEPROG.name;
    let options: &[&str] = if is_iceprog { &[] } else { &["-b", "ice40_generic"] };
    let output =
        programmer.output(|command| command.args(options).arg("top.bin").current_dir(directory))?;
    if output.status.success() {
        return Ok(programmer);
    }
    let said = tools::printed(&output);
    let explanation = explain(&said, board_is_plugged_in(Path::new("/sys/bus/usb/devices")));
    Err(explanation.map_or_else(|| programmer.failure(&output), ToolError::new).into())
}

fn check_build(sources: &Sources, directory: &Path) -> Result<()> {
    let Some(revision) = sources.board.revision else {
        bail!(
            "a bitstream for the wrong revision drives the wrong pins, so flashing needs yours by \
             name; add `--board cu-v1` or `--board cu-v2`, or set `revision` in [board]"
        );
    };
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
    Ok(())
}

/// The programmer that the user named, or else the first that is installed.
fn programmer() -> Result<Tool, ToolError> {
    let both = [tools::OPENFPGALOADER, tools::ICEPROG];
    let named = both.into_iter().find(|tool| tool.named().is_some());
    let chosen = named.or_else(|| both.into_iter().find(|tool| tool.find().is_ok()));
    let tool = chosen.unwrap_or(tools::OPENFPGALOADER);
    tool.find().map(|_| tool)
}

/// iceprog says the same whether the board is absent or forbidden, so the USB bus has to tell.
fn explain(said: &str, plugged_in: bool) -> Option<String> {
    let said = said.to_lowercase();
    let mentions = |phrases: &[&str]| phrases.iter().any(|phrase| said.contains(phrase));
    let not_opened = mentions(&["unable to open ftdi device", "can't find ice ftdi usb device"]);
    let (vendor, product) = USB_ID;
    if mentions(&["usb_open() failed", "permission denied"]) || (not_opened && plugged_in) {
        return Some(format!(
            "the board is plugged in, but you have no permission to open it. Put the line\n    \
             ATTRS{{idVendor}}==\"{vendor:04x}\", ATTRS{{idProduct}}==\"{product:04x}\", TAG+=\"uaccess\"\n\
             in /etc/udev/rules.d/53-alchitry.rules, then unplug the board and plug it in again"
        ));
    }
    not_opened.then(|| {
        format!(
            "no board was found (USB {vendor:04x}:{product:04x}); \
             plug the Cu in, with a cable that carries data"
        )
    })
}

/// Linux lists every USB device here, also those that the user may not open.
fn board_is_plugged_in(devices: &Path) -> bool {
    let id = |device: &Path, file: &str| {
        u16::from_str_radix(fs::read_to_string(device.join(file)).ok()?.trim(), 16).ok()
    };
    let mut devices =
        fs::read_dir(devices).into_iter().flatten().flatten().map(|entry| entry.path());
    devices.any(|device| id(&device, "idVendor").zip(id(&device, "idProduct")) == Some(USB_ID))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ICEPROG_SAYS: &str =
        "Can't find iCE FTDI USB device (vendor_id 0x0403, device_id 0x6010).";

    #[test]
    fn a_board_that_is_listed_but_cannot_be_opened_is_a_matter_of_permission() {
        let bus = tempfile::tempdir().unwrap();
        assert!(
            explain(ICEPROG_SAYS, board_is_plugged_in(bus.path())).unwrap().contains("no board")
        );

        let device = bus.path().join("1-2");
        fs::create_dir(&device).unwrap();
        fs::write(device.join("idVendor"), "0403\n").unwrap();
        fs::write(device.join("idProduct"), "6010\n").unwrap();
        assert!(explain(ICEPROG_SAYS, board_is_plugged_in(bus.path())).unwrap().contains("udev"));
    }

    #[test]
    fn other_failures_are_not_explained_away() {
        assert_eq!(explain("Found difference between flash and file!", true), None);
    }
}
