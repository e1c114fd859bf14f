use super::diodes::Diodes;
use super::frame::{CHECKSUM, FRAME_BYTES};
use super::registers::*;
use super::{Command, REPORT_HEADER};
use ccfl_rtl::controller::{Controller, Draft};
use ccfl_rtl::description::Modulation;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use ccfl_rtl::oz976::{HubState, MAX_CHANNELS};
use ccfl_rtl::ports::Wire;
use ccfl_rtl::units::{code, volts};
use ccfl_rtl::{Cause, ChannelState, Fault};
use std::collections::VecDeque;
use std::f64::consts::SQRT_2;
use std::sync::LazyLock;

/// One pass over the board's registers, in physical units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The chip in the bitstream, as a design file names it; `unknown` if it is newer than this crate.
    pub chip: &'static str,
    /// Where the hub is in its life, if there is one.
    pub hub: Option<HubState>,
    /// Dimming follows VSYNC.
    pub vsync_locked: bool,
    /// The ADC has failed or has not answered yet.
    pub adc_fault: bool,
    /// The fault input has tripped.
    pub external_fault: bool,
    /// The host has switched the lamps off.
    pub host_off: bool,
    /// The host sets the brightness.
    pub host_dimming: bool,
    /// The channel that failed first.
    pub first_failed: Option<usize>,
    /// VINS or the chip's supply pin, in volts.
    pub vins: f64,
    /// The dimming voltage in force.
    pub vdim: f64,
    /// Every channel in the bitstream.
    pub channels: Vec<ChannelReport>,
    /// The dimming voltages of the lowest and the highest brightness.
    dimming_range: [f64; 2],
}

impl Report {
    /// The command that sets this board's brightness, from 0 for its lowest to 1 for its highest.
    pub fn brightness(&self, fraction: f64) -> Command {
        let [darkest, brightest] = self.dimming_range;
        Command::Dim(darkest + (brightest - darkest) * fraction.clamp(0.0, 1.0))
    }
}

impl Command {
    /// Whether a report shows the command in force. Until one does, send it again.
    pub fn is_shown_by(self, report: &Report) -> bool {
        match self {
            Self::Off => report.host_off,
            Self::On => !report.host_off,
            Self::Dim(pin) => report.host_dimming && report.vdim == volts(code(pin)),
            Self::BrightnessFromPins => !report.host_dimming,
        }
    }
}

/// One channel's part of a [`Report`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChannelReport {
    /// Where the channel is in its life.
    pub state: ChannelState,
    /// Why it last stopped.
    pub fault: Fault,
    /// What is behind that.
    pub cause: Cause,
    /// The RMS lamp current in amperes, from one sample of FB with its ripple.
    pub current: f64,
    /// The peak lamp voltage, from one sample of OVP.
    pub peak_voltage: f64,
    /// The overlap, from 0 to 1.
    pub overlap: f64,
}

/// Turns the board's bytes into reports. It may start anywhere in the stream, and skips noise.
#[derive(Debug, Default)]
pub struct Decoder {
    window: VecDeque<u8>,
    /// What has arrived since the last STATUS, so that no report mixes two passes' losses.
    registers: Vec<(u8, u16)>,
    other_version: Option<u8>,
}

impl Decoder {
    /// Takes the next byte. Gives a report when it completes a pass of which no frame was lost.
    pub fn push(&mut self, byte: u8) -> Option<Report> {
        self.window.push_back(byte);
        if self.window.len() < FRAME_BYTES {
            return None;
        }
        let frame = &*self.window.make_contiguous();
        if frame[0] != REPORT_HEADER[0] || CHECKSUM.checksum(frame) != 0 {
            self.window.pop_front();
            return None;
        }
        let (version, address) = (frame[1], frame[2]);
        let value = u16::from_le_bytes([frame[3], frame[4]]);
        self.window.clear();
        self.other_version = (version != REPORT_HEADER[1]).then_some(version);
        if self.other_version.is_some() {
            return None;
        }
        if self.registers.last().is_some_and(|(last, _)| address <= *last) {
            self.registers.clear();
        }
        self.registers.push((address, value));
        (address == CHANNEL.address + MAX_CHANNELS as u8 - 1).then(|| self.report())?
    }

    /// The version of the last good frame, if it is one that this program does not speak.
    pub fn other_version(&self) -> Option<u8> {
        self.other_version
    }

    fn read(&self, register: Register, channel: u16, field: Field) -> Option<u16> {
        let wanted = u16::from(register.address) + channel;
        let (_, value) =
            self.registers.iter().find(|(address, _)| u16::from(*address) == wanted)?;
        Some(field.unpack(*value))
    }

    /// The chip in the bitstream with its default parts, unless it is newer than this crate.
    fn chip(&self) -> Option<&'static Controller> {
        static CHIPS: LazyLock<Vec<Controller>> =
            LazyLock::new(|| Draft::defaults().flat_map(Draft::check).collect());
        CHIPS.get(usize::from(self.read(IDENTITY, 0, CHIP)?))
    }

    fn report(&self) -> Option<Report> {
        let flag = |field| Some(self.read(STATUS, 0, field)? == 1);
        let channels = (0..self.read(BUILD, 0, CHANNELS)?).map(|channel| self.channel(channel));
        let pin = |register, field| Some(volts(self.read(register, 0, field)?.into()));
        let hub = HubState::from_raw(self.read(STATUS, 0, HUB_STATE)?.into());
        Some(Report {
            chip: self.chip().map_or("unknown", Controller::name),
            hub: self.chip().is_some_and(|chip| chip.description().has_hub).then_some(hub),
            dimming_range: [pin(IDENTITY, DARKEST_CODE)?, pin(BRIGHTEST, BRIGHTEST_CODE)?],
            vsync_locked: flag(VSYNC_LOCKED)?,
            adc_fault: flag(ADC_FAULT)?,
            external_fault: flag(EXTERNAL_FAULT)?,
            host_off: flag(HOST_OFF)?,
            host_dimming: flag(HOST_DIMMING)?,
            first_failed: usize::from(self.read(STATUS, 0, FIRST_FAILED)?).checked_sub(1),
            vins: pin(VINS, VINS_CODE)?,
            vdim: pin(VDIM, VDIM_CODE)?,
            channels: channels.collect::<Option<_>>()?,
        })
    }

    fn channel(&self, channel: u16) -> Option<ChannelReport> {
        let rated = f64::from(self.read(RATED_CURRENT, 0, MICROAMPERES)?) * 1e-6;
        let limit = f64::from(self.read(VOLTAGE_LIMIT, 0, VOLTS)?) * SQRT_2;
        // A phase shift includes the leading leg's dead time, and a pulse's width does not.
        let shifting = self
            .chip()
            .map(Controller::description)
            .filter(|chip| chip.modulation == Modulation::PhaseShift);
        let dead_clocks = shifting.map_or(0, |chip| chip.ramp.delay);
        let dead = dead_clocks as f64 / f64::from(self.read(BUILD, 0, HALF_PERIOD)?);
        // A board that is older than these registers sends zeros there.
        let diodes = |register, drop, excess| {
            let part = |field| self.read(register, 0, field);
            Some(Diodes { drop: part(drop)?, excess: part(excess)? })
        };
        let fb = diodes(FB_DIODES, FB_DROP, FB_EXCESS)?.undo(self.read(FB, channel, FB_CODE)?);
        let ovp =
            diodes(OVP_DIODES, OVP_DROP, OVP_EXCESS)?.undo(self.read(OVP, channel, OVP_CODE)?);
        Some(ChannelReport {
            state: ChannelState::from_raw(self.read(CHANNEL, channel, STATE)?.into()),
            fault: Fault::from_raw(self.read(CHANNEL, channel, FAULT)?.into()),
            cause: Cause::from_raw(self.read(OVP, channel, CAUSE)?.into()),
            current: fb / FB_TARGET * rated,
            peak_voltage: ovp / OVP_THRESHOLD * limit,
            overlap: (f64::from(self.read(CHANNEL, channel, LEVEL)?) / 1024.0 - dead).max(0.0),
        })
    }
}
