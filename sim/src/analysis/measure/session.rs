//! Talking to the instrument over a line that may lose bytes.

use super::setup::Setup;
use anyhow::{Result, bail};
use ccfl_bsp::protocol::Link;
use ccfl_bsp::protocol::instrument::*;
use ccfl_bsp::protocol::registers::{Field, Register};
use ccfl_bsp::tools::ToolError;
use ccfl_rtl::blocks::MAX_CHANNELS;

/// A board never stops reporting, so this much silence is no accident.
const TIMEOUT_SECONDS: f64 = 3.0;

/// The board's own clock: a command that so many frames do not show has been lost. They last
/// longer than a rest and a probe, with the delays of USB.
const TIMEOUT_FRAMES: u32 = 800;
const MOST_ATTEMPTS: u32 = 8;

/// So many frames may still be on their way from a bitstream that has been replaced.
const STALE_FRAMES: u32 = 200;

const REGISTERS: usize = CHOSEN.address as usize + 1;

/// What a board is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoadedBitstream {
    /// This design's instrument.
    Instrument,
    /// That of another design.
    OtherInstrument,
    /// A controller.
    Controller,
    /// Nothing that reports.
    Nothing,
}

impl LoadedBitstream {
    /// Refuses all but this design's instrument.
    pub fn require_instrument(self) -> Result<(), ToolError> {
        let found = match self {
            Self::Instrument => return Ok(()),
            Self::OtherInstrument => "the instrument of another design",
            Self::Controller => "a controller",
            Self::Nothing => "nothing that reports",
        };
        Err(ToolError::new(format!(
            "the board on this port holds {found}, so nothing was probed; check that it is the \
             second serial port of the Cu that was flashed"
        )))
    }
}

/// What each input of one ADC has read, in codes.
pub(super) type Codes = [f64; MAX_CHANNELS];

/// A line to a board that should hold a design's instrument.
pub struct Session<'a> {
    link: &'a mut dyn Link,
    pub(super) setup: &'a Setup,
    listener: ReplyDecoder,
    registers: [Option<u16>; REGISTERS],
    /// Each input's tag and code.
    readings: [Option<(u16, f64)>; MAX_CHANNELS],
    /// The frames that were not an instrument's.
    foreign: u32,
    tag: u16,
}

/// How a wait has ended.
#[derive(PartialEq)]
enum Wait {
    Done,
    NotShown,
    Silence,
}

impl<'a> Session<'a> {
    /// It has sent nothing yet.
    pub fn new(link: &'a mut dyn Link, setup: &'a Setup) -> Self {
        Self {
            link,
            setup,
            listener: ReplyDecoder::default(),
            registers: Default::default(),
            readings: Default::default(),
            foreign: 0,
            tag: 0,
        }
    }

    /// Finds that out by listening alone.
    pub fn holds(&mut self) -> Result<LoadedBitstream> {
        (self.registers, self.readings, self.foreign) = Default::default();
        self.wait(&[], |it| {
            it.foreign > STALE_FRAMES
                || (it.registers.iter().all(Option::is_some)
                    && it.readings.iter().all(Option::is_some))
        })?;
        Ok(match self.read(IDENTITY, FINGERPRINT) {
            Some(found) if found == self.setup.fingerprint => LoadedBitstream::Instrument,
            Some(_) => LoadedBitstream::OtherInstrument,
            None if self.foreign > 0 => LoadedBitstream::Controller,
            None => LoadedBitstream::Nothing,
        })
    }

    /// Goes on only if the board holds this design's instrument, and its gates may switch.
    pub(super) fn open(&mut self) -> Result<()> {
        self.holds()?.require_instrument()?;
        self.wait(&[], |it| it.read(STATUS, READY) == Some(1))?;
        self.check_ready()
    }

    fn read(&self, register: Register, field: Field) -> Option<u16> {
        self.registers[usize::from(register.address)].map(|value| field.unpack(value))
    }

    /// The last sample of the second ADC's input 12.
    pub(super) fn vins(&self) -> f64 {
        self.read(VINS, VINS_CODE).unwrap_or_default().into()
    }

    fn check_ready(&self) -> Result<()> {
        let is = |field| self.read(STATUS, field) == Some(1);
        let why = match () {
            () if is(EXTERNAL_FAULT) => "the fault input has tripped; close it, and press reset",
            () if is(ADC_FAULT) => "an ADC does not answer; check its wires, and press reset",
            () if is(DISABLED) => "the enable pin is off; switch it on, as for the controller",
            () if !is(READY) => "the board has been reset; run this again",
            () => return Ok(()),
        };
        bail!(ToolError::new(format!("the instrument may not drive the gates: {why}")))
    }

    /// Sends a request, and listens until `is_done`.
    fn wait(&mut self, mut request: &[u8], is_done: impl Fn(&Self) -> bool) -> Result<Wait> {
        let (mut frames, mut last_heard) = (0, self.link.seconds());
        while !is_done(self) {
            if frames > TIMEOUT_FRAMES {
                return Ok(Wait::NotShown);
            }
            for byte in self.link.exchange(std::mem::take(&mut request))? {
                match self.listener.push(byte) {
                    None => continue,
                    Some(Reply::Other) => self.foreign += 1,
                    Some(Reply::Reading { input, tag, code }) => {
                        self.readings[input] = Some((tag, code));
                    }
                    Some(Reply::Register(address, value)) => {
                        if let Some(register) = self.registers.get_mut(usize::from(address)) {
                            *register = Some(value);
                        }
                    }
                }
                (frames, last_heard) = (frames + 1, self.link.seconds());
            }
            if self.link.seconds() > last_heard + TIMEOUT_SECONDS {
                return Ok(Wait::Silence);
            }
        }
        Ok(Wait::Done)
    }

    /// Sends the `request` until the board shows that it has obeyed.
    fn insist(
        &mut self,
        request: impl Fn(&mut Self) -> Vec<u8>,
        is_done: impl Fn(&Self) -> bool,
    ) -> Result<()> {
        for _ in 0..MOST_ATTEMPTS {
            let request = request(self);
            let wait = self.wait(&request, |it| is_done(it) || it.check_ready().is_err())?;
            self.check_ready()?;
            match wait {
                Wait::Done => return Ok(()),
                Wait::NotShown => {}
                Wait::Silence => {
                    bail!(ToolError::new("the board has gone silent; check the cable"))
                }
            }
        }
        bail!(ToolError::new("the board reports but does not obey; check the cable"))
    }

    /// Probes the `channels`, of which each has a bit, and gives what all inputs have read.
    pub(super) fn probe(&mut self, channels: u16, probe: Probe) -> Result<Codes> {
        self.insist(|_| choose(channels), |it| it.read(CHOSEN, CHOSEN_CHANNELS) == Some(channels))?;
        let with_a_new_tag = |it: &mut Self| {
            let is_unused = |tag: &u16| it.readings.iter().flatten().all(|(used, _)| used != tag);
            let mut tags = (1..4).map(|step| TAG.unpack(TAG.pack(it.tag + step)));
            it.tag = tags.find(is_unused).unwrap_or(it.tag);
            probe.encode(it.tag)
        };
        self.insist(with_a_new_tag, |it| {
            it.readings.iter().flatten().all(|(tag, _)| *tag == it.tag)
        })?;
        Ok(self.readings.map(|reading| reading.unwrap_or_default().1))
    }
}
