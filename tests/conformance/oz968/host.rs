//! An SMBus host whose every edge can be placed.

use super::{ADDRESS, PULLS_DATA};
use crate::single::Rig;
use crate::trace::{Bench, Trace, US};
use ccfl_sim::engine::Port;

/// The clock line, in the host's recording.
pub const SCL: u64 = 1 << 32;

/// In clocks.
#[derive(Clone, Copy)]
pub struct Timing {
    pub low: u64,
    pub high: u64,
    /// From the clock's fall to the change of the data.
    pub hold: u64,
    /// The length of a spike on each line in each half of each bit.
    pub spike: u64,
}

pub const FAST_BUS: Timing = Timing { low: 5 * US, high: 5 * US, hold: 30, spike: 0 };

pub struct Host {
    pub rig: Rig,
    pub timing: Timing,
    pub trace: Trace,
    lines: [Port; 2],
    pulled: bool,
    /// What the host drives.
    data: bool,
}

impl Host {
    pub fn new(rig: Rig, timing: Timing) -> Self {
        let lines = ["smbc", "smbd"].map(|name| rig.engine.port(name));
        let trace = Trace::default();
        let mut host = Self { rig, timing, trace, lines, pulled: false, data: true };
        host.drive(true, true, 5 * US);
        host
    }

    /// Drives both lines for a time, and gives the level of the data line, a wired AND.
    pub fn drive(&mut self, clock: bool, data: bool, clocks: u64) -> bool {
        self.data = data;
        for _ in 0..clocks {
            self.rig.engine.set(self.lines[0], clock.into());
            self.rig.engine.set(self.lines[1], (data && !self.pulled).into());
            // The lines change before the clock edge that samples them.
            let (before, pins) = (self.rig.now(), self.rig.step());
            let scl = u64::from(clock) * SCL;
            self.trace.record(before, (u64::from(self.pulled) * PULLS_DATA) | scl);
            self.pulled = pins & PULLS_DATA != 0;
        }
        data && !self.pulled
    }

    fn half(&mut self, clock: bool, data: bool, clocks: u64) -> bool {
        let (spike, third) = (self.timing.spike, clocks / 3);
        self.drive(clock, data, third - spike);
        self.drive(!clock, data, spike);
        self.drive(clock, data, third - spike);
        self.drive(clock, !data, spike);
        self.drive(clock, data, clocks - 2 * third)
    }

    pub fn bit(&mut self, data: bool) -> bool {
        let Timing { low, high, hold, .. } = self.timing;
        self.drive(false, self.data, hold);
        self.half(false, data, low - hold);
        self.half(true, data, high)
    }

    /// From an idle bus. The hold time is the least that SMBus allows.
    pub fn start(&mut self) {
        self.drive(true, false, 4 * US);
    }

    pub fn restart(&mut self) {
        self.bit(true);
        self.start();
    }

    pub fn stop(&mut self) {
        self.bit(false);
        self.drive(true, true, 470);
    }

    pub fn shift_out(&mut self, byte: u8) {
        for place in (0..8).rev() {
            self.bit(byte >> place & 1 == 1);
        }
    }

    /// Sends a byte, and says whether it was acknowledged.
    pub fn send(&mut self, byte: u8) -> bool {
        self.shift_out(byte);
        !self.bit(true)
    }

    /// A whole transfer, which gives how many bytes were acknowledged.
    pub fn transfer(&mut self, bytes: &[u8]) -> usize {
        self.start();
        let acknowledged = bytes.iter().filter(|&&byte| self.send(byte)).count();
        self.stop();
        acknowledged
    }

    /// Write Byte.
    pub fn write(&mut self, register: u8, value: u8) -> bool {
        self.transfer(&[ADDRESS << 1, register, value]) == 3
    }

    /// Read Byte.
    pub fn read(&mut self, register: u8) -> Option<u8> {
        self.start();
        let selected = self.send(ADDRESS << 1) & self.send(register);
        self.restart();
        let answered = self.send(ADDRESS << 1 | 1);
        let value = (0..8).fold(0, |value, _| value << 1 | u8::from(self.bit(true)));
        let released = self.bit(true);
        self.stop();
        (selected && answered && released).then_some(value)
    }

    /// A value is written and reads back.
    pub fn echoes(&mut self, register: u8, value: u8) -> bool {
        self.write(register, value) && self.read(register) == Some(value)
    }
}

pub fn hex(value: Option<u8>) -> String {
    value.map_or("no answer".into(), |value| format!("{value:#04x}"))
}
