use super::COMMAND_HEADER;
use super::registers::{DIMMING, FROM_HOST, HOST_VDIM, OFF, POWER};
use ccfl_rtl::units::code;

pub(super) const FRAME_BYTES: usize = 7;

pub(super) const CHECKSUM: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_KERMIT);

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
}

impl Command {
    /// The bytes to send. Zeros lead the frame, to finish any broken one that the board is in.
    pub fn encode(self) -> Vec<u8> {
        let (register, value) = match self {
            Self::Off => (POWER, OFF.pack(1)),
            Self::On => (POWER, 0),
            Self::Dim(pin) => (DIMMING, FROM_HOST.pack(1) | HOST_VDIM.pack(code(pin) as u16)),
            Self::BrightnessFromPins => (DIMMING, 0),
        };
        let mut bytes = vec![0; FRAME_BYTES];
        bytes.extend(COMMAND_HEADER);
        bytes.push(register.address);
        bytes.extend(value.to_le_bytes());
        bytes.extend(CHECKSUM.checksum(&bytes[FRAME_BYTES..]).to_le_bytes());
        bytes
    }
}
