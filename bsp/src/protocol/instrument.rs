//! What the instrument of `ccfl measure` and its host say to each other.
//!
//! The frames are a controller's, with [`VERSION`] in place of its version. So a controller drops
//! the instrument's commands, the instrument drops a controller's, and no host takes one's reports
//! for the other's.

use super::frame::{Frames, encode};
use super::registers::{Access, Field, Register, table};
use crate::wiring::design::BoardDesign;
use crate::wiring::ports::board_port;
use ccfl_rtl::blocks::MAX_CHANNELS;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::instrument::{Kicks, Plan};
use ccfl_rtl::ports::Wire;
use sha2::{Digest, Sha256};

/// The second byte of every frame: an `I`.
pub const VERSION: u8 = 0x49;

pub(crate) const REPORT_HEADER: [u8; 2] = [super::REPORT_HEADER[0], VERSION];
pub(crate) const COMMAND_HEADER: [u8; 2] = [super::COMMAND_HEADER[0], VERSION];

/// A reading is the sum of one input's samples from so many scans in a row.
pub const SCANS_PER_READING: u64 = 4;

table! {
    STATUS = 0x00, Reported {
        READY: 0 + 1, "the gates may switch";
        DISABLED: 1 + 1, "the enable pin is off";
        ADC_FAULT: 2 + 1, "the ADC has failed or has not answered yet";
        EXTERNAL_FAULT: 3 + 1, "the fault input has tripped";
    }
    IDENTITY = 0x01, Reported { FINGERPRINT: 0 + 16, "tells one design's instrument from another's"; }
    VINS = 0x02, Reported { VINS_CODE: 0 + 12, "input 12 of the second ADC, 5 V full scale"; }
    CHOSEN = 0x03, Reported { CHOSEN_CHANNELS: 0 + 12, "what CHOICE holds"; }
    READING = 0x10, PerChannel {
        SUM: 0 + 14, "four samples of that input, added; 0x20 and 0x30 repeat these";
        READING_TAG: 14 + 2, "the TAG of the probe";
    }
    CHOICE = 0x70, Written { CHANNELS: 0 + 12, "a bit for each channel that is to be probed"; }
    PROBE = 0x71, Written {
        KICKS: 0 + 2, "0 none, 1 one, 2 two, 3 both joined; writing starts a probe after the rest";
        DELAY: 2 + 6, "the cycles between those of two kicks";
        FIRST_SCAN: 8 + 5, "the scans before the first of the four samples";
        SECOND_ADC: 13 + 1, "1 reads the voltages, and 0 the currents";
        TAG: 14 + 2, "comes back with the readings";
    }
}

/// What the instrument for this design reports as its `FINGERPRINT`.
pub fn fingerprint(controller: &Controller, plan: &Plan, board: &BoardDesign) -> u16 {
    let Plan { channels, stage, kick, cycle, dead, rest, .. } = plan;
    let (chip, driver) = (controller.description(), board.driver.fitted_to(controller));
    let ports = Vec::from_iter(chip.pins.iter().map(board_port));
    let logic = (env!("CARGO_PKG_VERSION"), channels, stage, kick, cycle, dead, rest);
    let digest = Sha256::digest(format!("{logic:?}{ports:?}{driver:?}{:?}", board.pins));
    u16::from_le_bytes([digest[0], digest[1]])
}

/// One probe, and when and where to read its response.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    /// What it consists of.
    pub kicks: Kicks,
    /// The cycles between those of two kicks.
    pub delay: u16,
    /// The scans before the first that is read.
    pub first_scan: u16,
    /// Whether it reads the second ADC.
    pub reads_voltage: bool,
}

impl Probe {
    /// The bytes that ask for it.
    pub fn encode(self, tag: u16) -> Vec<u8> {
        let value = KICKS.pack(self.kicks.to_raw() as u16)
            | DELAY.pack(self.delay)
            | FIRST_SCAN.pack(self.first_scan)
            | SECOND_ADC.pack(self.reads_voltage.into())
            | TAG.pack(tag);
        encode(COMMAND_HEADER, PROBE, value)
    }
}

/// The bytes that choose the channels, a bit for each.
pub fn choose(channels: u16) -> Vec<u8> {
    encode(COMMAND_HEADER, CHOICE, CHANNELS.pack(channels))
}

/// What one frame from a board says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply {
    /// It holds a controller, or anything else that is not an instrument.
    Other,
    /// The value of the instrument's register at this address.
    Register(u8, u16),
    /// A reading of one input.
    Reading {
        /// From 0.
        input: usize,
        /// That of its probe.
        tag: u16,
        /// The mean of its samples.
        code: f64,
    },
}

/// Turns a board's bytes into what they say. It may start anywhere, and skips noise.
#[derive(Debug, Default)]
pub struct ReplyDecoder(Frames);

impl ReplyDecoder {
    /// Takes the next byte.
    pub fn push(&mut self, byte: u8) -> Option<Reply> {
        let (version, address, value) = self.0.push(byte)?;
        let input = usize::from(address % READING.address);
        Some(match version {
            VERSION if address >= READING.address && input < MAX_CHANNELS => Reply::Reading {
                input,
                tag: READING_TAG.unpack(value),
                code: f64::from(SUM.unpack(value)) / SCANS_PER_READING as f64,
            },
            VERSION => Reply::Register(address, value),
            _ => Reply::Other,
        })
    }
}
