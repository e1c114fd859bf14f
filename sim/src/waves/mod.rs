//! Streams a run to a VCD file, and writes the GTKWave save file that goes with it.

mod dump;
mod gtkwave;

use crate::engine::Internal;
use crate::{Analog, Cycle, Design, Observer, Pins, Simulation, Status};
use anyhow::{Context, Result};
use ccfl_rtl::oz972::{ChannelState, Fault};
use ccfl_rtl::oz976::{HubState, MAX_CHANNELS};
use ccfl_rtl::ports::Wire;
use dump::{Dump, Trace};
use rust_hdl::prelude::Synth;
use std::ops::Range;
use std::path::Path;

struct HubTraces {
    flags: [Trace; 4],
    l: [Trace; MAX_CHANNELS],
    state: Trace,
    vsync_locked: Trace,
}

struct ChannelTraces {
    gates: [Trace; 4],
    state: Trace,
    fault: Trace,
    fb: Trace,
    ovp: Trace,
    lamp_v_peak: Trace,
    lamp_i_rms: Trace,
    /// `lamp_v` and `primary_i`, which come with the internal signals.
    waveforms: Option<[Trace; 2]>,
}

/// An observer that writes `waves.vcd` as the run goes, so that memory does not grow with it.
pub struct Waves {
    dump: Dump,
    hub: HubTraces,
    channels: Vec<ChannelTraces>,
    internals: Vec<Trace>,
    pins: Pins,
}

impl Waves {
    /// The files that are written.
    pub const FILES: &[&str] =
        &["waves.vcd", "waves.gtkw", "hub_states.txt", "channel_states.txt", "faults.txt"];

    /// Starts the files in `directory`, for the clocks in `window`. The save file expects them to
    /// end up in `final_directory`.
    pub fn create(
        directory: &Path,
        final_directory: &Path,
        design: &Design,
        simulation: &Simulation,
        window: Range<u64>,
    ) -> Result<Self> {
        let detailed = !simulation.internals().is_empty();
        gtkwave::write(directory, final_directory, design.channels(), &window, detailed)?;
        let mut dump = Dump::create(&directory.join("waves.vcd"), window)?;
        dump.enter("hub");
        let hub = HubTraces {
            flags: ["ref_on", "ena_pp", "clk", "talk"].map(|name| dump.wire(name, 1)),
            l: std::array::from_fn(|phase| dump.wire(&format!("l{phase}"), 1)),
            state: dump.wire("state", HubState::BITS),
            vsync_locked: dump.wire("vsync_locked", 1),
        };
        dump.leave();
        let channels =
            (0..design.channels()).map(|channel| declare_channel(&mut dump, channel, detailed));
        let channels = channels.collect();
        let internals = declare_internals(&mut dump, simulation.internals());
        dump.end_declarations();
        let mut waves = Self { dump, hub, channels, internals, pins: Pins::default() };
        (0..waves.channels.len()).for_each(|channel| waves.write_gates(0, channel));
        Ok(waves)
    }

    /// Ends the file at `clock`, and reports any error that writing has met.
    pub fn finish(self, clock: u64) -> Result<()> {
        self.dump
            .finish(clock)
            .context("cannot write waves.vcd; free some space, or narrow the time window")
    }

    /// Whether writing has failed, so that there is no point in running on.
    pub fn has_failed(&self) -> bool {
        self.dump.has_failed()
    }

    fn write_gates(&mut self, clock: u64, channel: usize) {
        let [a, b, c, d] = self.pins.gates.of(channel);
        for (trace, level) in self.channels[channel].gates.into_iter().zip([!a, b, !c, d]) {
            self.dump.set_bits(clock, trace, level.into());
        }
    }
}

fn declare_channel(dump: &mut Dump, channel: usize, detailed: bool) -> ChannelTraces {
    dump.enter(&format!("ch{channel}"));
    let traces = ChannelTraces {
        gates: ["pdr_a", "ndr_b", "pdr_c", "ndr_d"].map(|name| dump.wire(name, 1)),
        state: dump.wire("state", ChannelState::BITS),
        fault: dump.wire("fault", Fault::BITS),
        fb: dump.real("fb", 1e3),
        ovp: dump.real("ovp", 1e3),
        lamp_v_peak: dump.real("lamp_v_peak", 1e1),
        lamp_i_rms: dump.real("lamp_i_rms", 1e6),
        waveforms: detailed.then(|| [dump.real("lamp_v", 1e1), dump.real("primary_i", 1e4)]),
    };
    dump.leave();
    traces
}

/// Under `rtl`, in the hierarchy of the Verilog.
fn declare_internals(dump: &mut Dump, signals: &[Internal]) -> Vec<Trace> {
    let mut open: Vec<&str> = Vec::new();
    let mut traces = Vec::new();
    for signal in signals {
        let scope: Vec<&str> =
            ["rtl"].into_iter().chain(signal.scope.iter().map(String::as_str)).collect();
        let shared = open.iter().zip(&scope).take_while(|(a, b)| a == b).count();
        open.drain(shared..).for_each(|_| dump.leave());
        scope[shared..].iter().for_each(|name| dump.enter(name));
        open = scope;
        traces.push(dump.wire(&signal.name, signal.bits));
    }
    open.iter().for_each(|_| dump.leave());
    traces
}

impl Observer for Waves {
    fn pins(&mut self, clock: u64, pins: &Pins) {
        let before = std::mem::replace(&mut self.pins, *pins);
        for (trace, level) in
            self.hub.flags.into_iter().zip([pins.ref_on, pins.ena_pp, pins.clk, pins.talk])
        {
            self.dump.set_bits(clock, trace, level.into());
        }
        if pins.l != before.l {
            for (phase, trace) in self.hub.l.into_iter().enumerate() {
                self.dump.set_bits(clock, trace, u32::from(pins.l >> phase & 1));
            }
        }
        let changed = pins.gates.changed_from(before.gates);
        for channel in (0..self.channels.len()).filter(|channel| changed >> channel & 1 == 1) {
            self.write_gates(clock, channel);
        }
    }

    fn status(&mut self, clock: u64, status: &Status) {
        self.dump.set_bits(clock, self.hub.state, status.hub.to_raw());
        self.dump.set_bits(clock, self.hub.vsync_locked, status.vsync_locked.into());
        for (channel, traces) in self.channels.iter().enumerate() {
            self.dump.set_bits(clock, traces.state, status.state[channel].to_raw());
            self.dump.set_bits(clock, traces.fault, status.fault[channel].to_raw());
        }
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        for (traces, cycle) in self.channels.iter().zip(channels) {
            self.dump.set_real(clock, traces.lamp_v_peak, cycle.lamp_v_peak);
            self.dump.set_real(clock, traces.lamp_i_rms, cycle.lamp_i_rms);
        }
    }

    fn analog(&mut self, clock: u64, channels: &[Analog]) {
        for (traces, analog) in self.channels.iter().zip(channels) {
            self.dump.set_real(clock, traces.fb, analog.fb);
            self.dump.set_real(clock, traces.ovp, analog.ovp);
            if let Some([lamp_v, primary_i]) = traces.waveforms {
                self.dump.set_real(clock, lamp_v, analog.lamp_v);
                self.dump.set_real(clock, primary_i, analog.primary_i);
            }
        }
    }

    fn wants_detail(&self, clock: u64) -> bool {
        // Starting a step early gives every signal its value by the time the window opens.
        let window = self.dump.window();
        !self.internals.is_empty() && clock + 16 >= window.start && clock < window.end
    }

    fn internals(&mut self, clock: u64, values: &[u32]) {
        for (trace, value) in self.internals.iter().zip(values) {
            self.dump.set_bits(clock, *trace, *value);
        }
    }
}
