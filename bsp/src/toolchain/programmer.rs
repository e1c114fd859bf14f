//! What openFPGALoader and iceprog must be told, and what their answers mean.

use crate::toolchain::tools;
use crate::toolchain::tools::{Tool, ToolError};
use crate::toolchain::usb::{Device, how_to_get_permission};
use crate::wiring::revision::Revision;

#[derive(Clone, Copy)]
pub(crate) enum Programmer {
    OpenFpgaLoader,
    Iceprog,
}

impl Programmer {
    /// Of those that can flash this revision, the one that the user named, or else the first that
    /// is installed.
    pub fn choose(revision: Revision) -> Result<Self, ToolError> {
        let able =
            revision.pick(&[Self::OpenFpgaLoader, Self::Iceprog][..], &[Self::OpenFpgaLoader]);
        let named = able.iter().find(|able| able.tool().named().is_some());
        let chosen = named.or_else(|| able.iter().find(|able| able.tool().find().is_ok()));
        let chosen = *chosen.unwrap_or(&Self::OpenFpgaLoader);
        chosen.tool().find().map(|_| chosen).map_err(|missing| {
            if revision == Revision::V2 && tools::ICEPROG.find().is_ok() {
                return ToolError::new(format!("iceprog cannot unlock a V2's flash. {missing}"));
            }
            missing
        })
    }

    pub fn tool(self) -> Tool {
        match self {
            Self::OpenFpgaLoader => tools::OPENFPGALOADER,
            Self::Iceprog => tools::ICEPROG,
        }
    }

    /// The options that write a file to this device. Left alone, either takes the first FT2232H.
    pub fn writing(self, Device { bus, address, .. }: &Device) -> String {
        match self {
            // It ignores a serial number on an iCE40, and may read a leading zero as octal.
            Self::OpenFpgaLoader => format!("-b ice40_generic --busdev-num {bus}:{address}"),
            // Debian's links libftdi 0.20, which compares this as text with libusb's padded names.
            Self::Iceprog => format!("-d d:{bus:03}/{address:03}"),
        }
    }

    /// Whether those options are sure to be obeyed. openFPGALoader can take bus 0 for "any".
    pub fn can_address(self, device: &Device) -> bool {
        matches!(self, Self::Iceprog) || device.bus != 0
    }

    /// The options that read the start of the flash into a file.
    pub fn reading(self, device: &Device, bytes: usize) -> String {
        match self {
            Self::OpenFpgaLoader => {
                format!("{} --dump-flash --file-size {bytes}", self.writing(device))
            }
            Self::Iceprog => format!("{} -R {bytes}", self.writing(device)),
        }
    }

    /// Whether it saw CDONE high in the end: the FPGA has loaded what is in the flash.
    pub fn saw_cdone(self, said: &str) -> bool {
        let (label, high) = match self {
            Self::OpenFpgaLoader => ("Wait for CDONE", "done"),
            Self::Iceprog => ("cdone:", "high"),
        };
        // From 1.0 on, openFPGALoader puts a colon and a line break before its verdict.
        let rest = said.rsplit_once(label).map(|(_, rest)| rest.trim_start_matches(':'));
        let verdict = rest.and_then(|rest| rest.split_whitespace().next());
        verdict.is_some_and(|word| word.eq_ignore_ascii_case(high))
    }
}

/// Why a programmer could not open a device that is on the bus, if that is what it says.
pub(crate) fn why_not_opened(said: &str) -> Option<String> {
    let said = said.to_lowercase();
    let mentions = |phrases: &[&str]| phrases.iter().any(|phrase| said.contains(phrase));
    // iceprog says the same whatever the cause, and this is the usual one.
    if mentions(&["usb_open() failed", "can't find ice ftdi usb device"]) {
        let remedy = how_to_get_permission();
        return Some(format!(
            "the board is plugged in, but you have no permission to open it. {remedy}"
        ));
    }
    let line = said.lines().find(|line| line.contains("unable to open ftdi device"))?;
    Some(format!(
        "the programmer could not open the board ({line}); close any program that uses it, \
         or unplug the board and plug it in again"
    ))
}
