use super::COMMAND_HEADER;
use super::Report;
use super::registers::{DIMMING, FROM_HOST, HOST_VDIM, OFF, POWER};
use ccfl_rtl::units::{code, volts};

pub(super) const FRAME_BYTES: usize = 7;

pub(super) const CHECKSUM: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_KERMIT);

/// Something that the host asks of the board.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Command {
    /// Hold the array off.
    Off,
    /// Let the ENA pin run the array again. Failed channels stay failed.
    On,
    /// Light the lamps for this fraction of the time, from 0 to 1, when LCT sets the period.
    Brightness(f64),
    /// Let the VDIM and POL pins set the brightness again.
    BrightnessFromPins,
}

impl Command {
    /// The bytes to send. Zeros lead the frame, to finish any broken one that the board is in.
    pub fn encode(self) -> Vec<u8> {
        let (register, value) = match self {
            Self::Off => (POWER, OFF.pack(1)),
            Self::On => (POWER, 0),
            Self::Brightness(lit) => (DIMMING, FROM_HOST.pack(1) | HOST_VDIM.pack(vdim_code(lit))),
            Self::BrightnessFromPins => (DIMMING, 0),
        };
        let mut bytes = vec![0; FRAME_BYTES];
        bytes.extend(COMMAND_HEADER);
        bytes.push(register.address);
        bytes.extend(value.to_le_bytes());
        bytes.extend(CHECKSUM.checksum(&bytes[FRAME_BYTES..]).to_le_bytes());
        bytes
    }

    /// Whether a report shows the command in force. Until one does, send it again.
    pub fn is_shown_by(self, report: &Report) -> bool {
        match self {
            Self::Off => report.host_off,
            Self::On => !report.host_off,
            Self::Brightness(lit) => {
                report.host_dimming && report.vdim == volts(vdim_code(lit).into())
            }
            Self::BrightnessFromPins => !report.host_dimming,
        }
    }
}

/// With POL low, 1 V is always lit and 2 V is always dark.
fn vdim_code(lit: f64) -> u16 {
    code(2.0 - lit.clamp(0.0, 1.0)) as u16
}
