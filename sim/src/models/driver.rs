use crate::results::observer::Gates;
use ccfl_bsp::Driver;
use ccfl_rtl::blocks::MAX_CHANNELS;
use ccfl_rtl::units::clocks;
use std::collections::VecDeque;

/// From a driver's input to its switch: propagation and the gate's rise, 40 ns.
const DELAY_CLOCKS: u64 = 4;

/// How long a UCC27282 takes to wake.
const ENABLE_DELAY: f64 = 18e-6;

/// A driver may swallow a shorter pulse.
const SHORTEST_PULSE: f64 = 50e-9;

/// The low-side time that fills an empty bootstrap capacitor, and how long the charge then lasts.
const BOOTSTRAP_FILL: f64 = 20e-6;
const BOOTSTRAP_HOLD: f64 = 500e-6;

#[derive(Clone, Copy, Debug, Default)]
struct Leg {
    /// When the high and the low input last changed.
    changed: [u64; 2],
    filled_for: u64,
    last_filled: u64,
}

/// The gate drivers of every leg, and the rules that their inputs must keep.
#[derive(Debug)]
pub struct GateDrivers {
    bootstrapped: bool,
    inputs: Gates,
    enabled_since: Option<u64>,
    legs: [[Leg; 2]; MAX_CHANNELS],
    passed: Gates,
    /// Changes of `passed`, each with the clock on which it reaches the switches.
    in_flight: VecDeque<(u64, Gates)>,
    violation: Option<String>,
}

impl GateDrivers {
    /// Disabled, and with empty bootstrap capacitors.
    pub fn new(style: Driver) -> Self {
        Self {
            bootstrapped: style == Driver::Ucc27282,
            inputs: Gates::default(),
            enabled_since: None,
            legs: Default::default(),
            passed: Gates::default(),
            in_flight: Default::default(),
            violation: None,
        }
    }

    /// The first rule that the FPGA broke.
    pub fn violation(&self) -> Option<&str> {
        self.violation.as_deref()
    }

    /// Sees the inputs on a clock. Those on which they do not change may be left out.
    #[inline]
    pub fn clock(&mut self, now: u64, enable: bool, inputs: Gates) {
        self.enabled_since = enable.then(|| self.enabled_since.unwrap_or(now));
        if inputs != self.inputs {
            self.check(now, inputs);
            self.inputs = inputs;
        }
        let passed = if enable { inputs } else { Gates::default() };
        if passed != std::mem::replace(&mut self.passed, passed) {
            self.in_flight.push_back((now + DELAY_CLOCKS, passed));
        }
    }

    /// The next change of the switches that conduct, with its clock, if that has come by `now`.
    #[inline]
    pub fn take_change(&mut self, now: u64) -> Option<(u64, Gates)> {
        self.in_flight.front().filter(|(clock, _)| *clock <= now)?;
        self.in_flight.pop_front()
    }

    fn check(&mut self, now: u64, inputs: Gates) {
        let awake = self.enabled_since.is_some_and(|since| now - since >= clocks(ENABLE_DELAY));
        for channel in inputs.changed_from(self.inputs) {
            let (old, new) = (self.inputs.of(channel), inputs.of(channel));
            for switch in (0..4).filter(|&switch| old[switch] != new[switch]) {
                let (leg, is_high) = (&mut self.legs[channel][switch / 2], switch % 2 == 0);
                let lasted = now - std::mem::replace(&mut leg.changed[switch % 2], now);
                let drained = now - leg.last_filled > clocks(BOOTSTRAP_HOLD);
                let broken = if !new[switch] {
                    if !is_high {
                        leg.filled_for += lasted;
                        leg.last_filled = now;
                    }
                    // A stop may cut any pulse short, and a swallowed one then does no harm.
                    let other_leg_runs = new.contains(&true);
                    (lasted < clocks(SHORTEST_PULSE) && other_leg_runs)
                        .then_some("too short a pulse")
                } else if new[switch ^ 1] {
                    Some("both switches of a leg on")
                } else if !awake {
                    Some("a pulse before its driver was awake")
                } else {
                    if drained {
                        leg.filled_for = 0;
                    }
                    let empty = self.bootstrapped && leg.filled_for < clocks(BOOTSTRAP_FILL);
                    (is_high && empty)
                        .then_some("a high-side pulse on an empty bootstrap capacitor")
                };
                if let Some(rule) = broken {
                    self.violation.get_or_insert_with(|| format!("channel {channel} had {rule}"));
                }
            }
        }
    }
}
