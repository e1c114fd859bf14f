use super::registers::{
    DIMMING, FROM_HOST, HOST_VDIM, OFF, POWER, REQUEST, Register, SEND_HEALTH, SEND_RECORD, TRIM,
    TRIMMED_BY, TRIMMED_CHANNEL,
};
use super::{COMMAND_HEADER, REPORT_HEADER};
use ccfl_rtl::units::code;
use std::collections::VecDeque;

const FRAME_BYTES: usize = 7;

const CHECKSUM: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_KERMIT);

/// Something that the host asks of the board.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// Hold the lamps off.
    Off,
    /// Let the ENA pin run the lamps again. Failed channels stay failed.
    On,
    /// Use this voltage in place of the dimming pin. [`Report::brightness`](super::Report::brightness) chooses it.
    Dim(f64),
    /// Let the pins set the brightness again.
    BrightnessFromPins,
    /// Send the health registers once. The reports that follow have the strikes as they then were.
    FetchHealth,
    /// Send the record of the first fault once, if there is one. To read it takes a
    /// [`FetchHealth`](Self::FetchHealth) since the fault too.
    FetchRecord,
    /// Give a channel of the universal controller this part of the light, from 0 to 1. A report
    /// shows it after a [`Command::FetchHealth`].
    Trim(usize, f64),
}

pub(super) fn trim_word(channel: usize, part: f64) -> u16 {
    let less = ((1.0 - part) * 256.0).round().clamp(0.0, 255.0);
    TRIMMED_CHANNEL.pack(channel.min(15) as u16) | TRIMMED_BY.pack(less as u16)
}

impl Command {
    /// The bytes to send. Zeros lead the frame, to finish any broken one that the board is in.
    pub fn encode(self) -> Vec<u8> {
        let (register, value) = match self {
            Self::Off => (POWER, OFF.pack(1)),
            Self::On => (POWER, 0),
            Self::Dim(pin) => (DIMMING, FROM_HOST.pack(1) | HOST_VDIM.pack(code(pin) as u16)),
            Self::BrightnessFromPins => (DIMMING, 0),
            Self::Trim(channel, part) => (TRIM, trim_word(channel, part)),
            Self::FetchHealth => (REQUEST, SEND_HEALTH.pack(1)),
            Self::FetchRecord => (REQUEST, SEND_RECORD.pack(1)),
        };
        encode(COMMAND_HEADER, register, value)
    }
}

pub(super) fn encode(header: [u8; 2], register: Register, value: u16) -> Vec<u8> {
    let mut bytes = vec![0; FRAME_BYTES];
    bytes.extend(header);
    bytes.push(register.address);
    bytes.extend(value.to_le_bytes());
    bytes.extend(CHECKSUM.checksum(&bytes[FRAME_BYTES..]).to_le_bytes());
    bytes
}

/// Finds a board's frames in its bytes.
#[derive(Debug, Default)]
pub(super) struct Frames(VecDeque<u8>);

impl Frames {
    /// The version, the address and the value of the frame that this byte completes.
    pub fn push(&mut self, byte: u8) -> Option<(u8, u8, u16)> {
        self.0.push_back(byte);
        if self.0.len() < FRAME_BYTES {
            return None;
        }
        let frame = &*self.0.make_contiguous();
        if frame[0] != REPORT_HEADER[0] || CHECKSUM.checksum(frame) != 0 {
            self.0.pop_front();
            return None;
        }
        let found = (frame[1], frame[2], u16::from_le_bytes([frame[3], frame[4]]));
        self.0.clear();
        Some(found)
    }
}
