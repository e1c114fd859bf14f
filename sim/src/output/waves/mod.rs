//! Streams a run to a VCD file, and writes the GTKWave save file that goes with it.

pub(super) mod dump;
mod gtkwave;
mod layout;

use crate::engine::Internal;
use crate::files::design::Design;
use crate::results::observer::{Analog, Cycle, Observer, Pins, Status};
use crate::run::closed_loop::ANALOG_CLOCKS;
use crate::run::simulation::Simulation;
use anyhow::{Context, Result};
use ccfl_rtl::oz976::HubState;
use ccfl_rtl::ports::Wire;
use ccfl_rtl::{Cause, ChannelState, Fault};
use dump::{Dump, Trace};
use layout::{LAMP_REALS, Layout, TANK_REALS};
use rust_hdl::prelude::Synth;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

/// Those of the [`Layout`]'s fields of these names.
#[derive(Default)]
struct SharedTraces {
    flags: Vec<Trace>,
    statuses: Vec<(Trace, &'static str)>,
    voltages: Vec<Trace>,
    state: Option<Trace>,
    phases: Vec<Trace>,
}

struct ChannelTraces {
    /// Each with whether it is low while its switch conducts.
    gates: [Option<(Trace, bool)>; 4],
    state: Trace,
    fault: Trace,
    cause: Trace,
    senses: Vec<Trace>,
    lamp: [Trace; 2],
    /// `lamp_v` and `primary_i`, which come with the internal signals.
    waveforms: Option<[Trace; 2]>,
}

/// An observer that writes `waves.vcd` as the run goes, so that memory does not grow with it.
pub struct Waves {
    dump: Dump,
    shared: SharedTraces,
    channels: Vec<ChannelTraces>,
    internals: Vec<Trace>,
    pins: Pins,
}

impl Waves {
    /// The files that are written.
    pub const FILES: &[&str] = &[
        "waves.vcd",
        "waves.gtkw",
        "hub_states.txt",
        "channel_states.txt",
        "faults.txt",
        "causes.txt",
    ];

    /// Starts the files in `directory`, for the clocks in `window`. The save file expects them to
    /// end up in `final_directory`.
    pub fn create(
        directory: &Path,
        final_directory: &Path,
        design: &Design,
        simulation: &Simulation,
        window: Range<u64>,
    ) -> Result<Self> {
        let layout = Layout::new(design, !simulation.internals().is_empty());
        gtkwave::write(directory, final_directory, &layout, &window)?;
        let mut dump = Dump::create(&directory.join("waves.vcd"), window)?;
        let (mut shared, mut channels) = (SharedTraces::default(), Vec::new());
        let mut scopes = Vec::from_iter((0..layout.channels).map(|channel| format!("ch{channel}")));
        scopes.insert(0, layout.scope.into());
        scopes.dedup();
        for (place, scope) in scopes.iter().enumerate() {
            dump.enter(scope);
            if place == 0 {
                shared = declare_shared(&mut dump, &layout);
            }
            if *scope == format!("ch{}", channels.len()) {
                channels.push(declare_channel(&mut dump, &layout));
            }
            dump.leave();
        }
        let internals =
            layout.detailed.then(|| declare_internals(&mut dump, simulation.internals()));
        let internals = internals.unwrap_or_default();
        dump.end_declarations();
        let mut waves = Self { dump, shared, channels, internals, pins: Pins::default() };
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
        for (gate, on) in self.channels[channel].gates.into_iter().zip(self.pins.gates.of(channel))
        {
            if let Some((trace, active_low)) = gate {
                self.dump.set_bits(clock, trace, (on != active_low).into());
            }
        }
    }

    /// Another observer's wish for detail must not change this file.
    fn wants_analog(&self, clock: u64) -> bool {
        clock.is_multiple_of(ANALOG_CLOCKS) || self.wants_detail(clock.saturating_sub(8))
    }
}

fn declare_shared(dump: &mut Dump, layout: &Layout) -> SharedTraces {
    SharedTraces {
        flags: layout.flags.iter().map(|name| dump.wire(name, 1)).collect(),
        statuses: layout.statuses.iter().map(|name| (dump.wire(name, 1), *name)).collect(),
        voltages: layout.voltages.iter().map(|(name, steps)| dump.real(name, *steps)).collect(),
        state: layout.state.map(|name| dump.wire(name, HubState::BITS)),
        phases: layout.phases.iter().map(|name| dump.wire(name, 1)).collect(),
    }
}

fn declare_channel(dump: &mut Dump, layout: &Layout) -> ChannelTraces {
    ChannelTraces {
        gates: layout
            .gates
            .map(|gate| gate.map(|(name, active_low)| (dump.wire(name, 1), active_low))),
        state: dump.wire("state", ChannelState::BITS),
        fault: dump.wire("fault", Fault::BITS),
        cause: dump.wire("cause", Cause::BITS),
        senses: layout.senses.iter().map(|(name, steps)| dump.real(name, *steps)).collect(),
        lamp: LAMP_REALS.map(|(name, steps)| dump.real(name, steps)),
        waveforms: layout.detailed.then(|| TANK_REALS.map(|(name, steps)| dump.real(name, steps))),
    }
}

/// Declares them under `rtl`, in the hierarchy of the Verilog. Gives their traces in the signals' order.
fn declare_internals(dump: &mut Dump, signals: &[Internal]) -> Vec<Trace> {
    let mut by_scope = Vec::from_iter(signals.iter().map(|signal| &signal.scope).zip(0..));
    by_scope.sort();
    let (mut open, mut traces) = (&[][..], BTreeMap::new());
    dump.enter("rtl");
    for (scope, index) in by_scope {
        let shared = open.iter().zip(scope).take_while(|(a, b)| a == b).count();
        open[shared..].iter().for_each(|_| dump.leave());
        scope[shared..].iter().for_each(|name| dump.enter(name));
        open = scope;
        let Internal { name, bits, .. } = &signals[index];
        traces.insert(index, dump.wire(name, *bits));
    }
    (0..=open.len()).for_each(|_| dump.leave());
    traces.into_values().collect()
}

impl Observer for Waves {
    fn pins(&mut self, clock: u64, pins: &Pins) {
        let before = std::mem::replace(&mut self.pins, *pins);
        for (traces, bits, earlier) in [
            (&self.shared.flags, pins.others, before.others),
            (&self.shared.phases, pins.l, before.l),
        ] {
            for (bit, trace) in (0..).zip(traces).filter(|_| bits != earlier) {
                self.dump.set_bits(clock, *trace, (bits >> bit & 1).into());
            }
        }
        if (Pins { gates: before.gates, ..*pins }) != before {
            for (trace, name) in &self.shared.statuses {
                pins.status(name)
                    .inspect(|level| self.dump.set_bits(clock, *trace, (*level).into()));
            }
        }
        let channels = self.channels.len();
        for channel in pins.gates.changed_from(before.gates).filter(|channel| *channel < channels) {
            self.write_gates(clock, channel);
        }
    }

    fn status(&mut self, clock: u64, status: &Status) {
        if let Some(state) = self.shared.state {
            self.dump.set_bits(clock, state, status.hub.to_raw());
        }
        for (trace, _) in self.shared.statuses.iter().filter(|(_, name)| *name == "vsync_locked") {
            self.dump.set_bits(clock, *trace, status.vsync_locked.into());
        }
        for (channel, traces) in self.channels.iter().enumerate() {
            self.dump.set_bits(clock, traces.state, status.state[channel].to_raw());
            self.dump.set_bits(clock, traces.fault, status.fault[channel].to_raw());
            self.dump.set_bits(clock, traces.cause, status.cause[channel].to_raw());
        }
    }

    fn cycle(&mut self, clock: u64, channels: &[Cycle]) {
        for (traces, cycle) in self.channels.iter().zip(channels) {
            self.dump.set_real(clock, traces.lamp[0], cycle.lamp_v_peak);
            self.dump.set_real(clock, traces.lamp[1], cycle.lamp_i_rms);
        }
    }

    fn analog(&mut self, clock: u64, channels: &[Analog]) {
        if !self.wants_analog(clock) {
            return;
        }
        for (traces, analog) in self.channels.iter().zip(channels) {
            for (trace, volts) in traces.senses.iter().zip([analog.fb, analog.ovp]) {
                self.dump.set_real(clock, *trace, volts);
            }
            if let Some([lamp_v, primary_i]) = traces.waveforms {
                self.dump.set_real(clock, lamp_v, analog.lamp_v);
                self.dump.set_real(clock, primary_i, analog.primary_i);
            }
        }
    }

    fn voltages(&mut self, clock: u64, pins: &[f64]) {
        if self.wants_analog(clock) {
            for (trace, volts) in self.shared.voltages.iter().zip(pins) {
                self.dump.set_real(clock, *trace, *volts);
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
