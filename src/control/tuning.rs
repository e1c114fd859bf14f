use crate::blocks::Gain;
use crate::design::inverter::Plant;
use crate::design::sense::Senses;
use crate::design::timing::Timing;
use rust_hdl::prelude::Bits;
use std::f64::consts::{LN_2, TAU};

/// The logarithm of a ratio of drives, at 256 steps to a doubling, in two's complement.
pub type Steps = Bits<14>;

const STEPS_PER_DOUBLING: f64 = 256.0;

/// The integrator spans 16 doublings, so this is the drive's relative change over its range.
const INTEGRATOR_SPAN: f64 = 16.0 * LN_2;

/// The part of its limit that the voltage goes to at the start of a burst, before it rings.
const UNLOADED_VOLTAGE: f64 = 0.76;

/// The steps of a ratio.
pub(crate) fn steps(ratio: f64) -> i64 {
    (ratio.log2() * STEPS_PER_DOUBLING).round() as i64
}

/// The ratio of some steps.
pub(super) fn ratio(steps: f64) -> f64 {
    (steps / STEPS_PER_DOUBLING).exp2()
}

/// A number of steps, as the logic holds it.
pub(super) fn held(steps: i64) -> Steps {
    (steps as u64 & ((1 << 14) - 1)).into()
}

/// All that the control logic is told: what a user can know, and nothing of how a lamp behaves.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The inverter's nominal parts, and the lamp with the current and the limit that its senses give.
    pub plant: Plant,
    /// The chip's frequencies and times.
    pub timing: Timing,
    /// What the pins show of the lamp.
    pub senses: Senses,
    /// The chip has no pin for the voltage.
    pub is_blind: bool,
    /// The part of the rated current that a lamp has when the striking frequency ends.
    pub striking_share: f64,
    /// A lit lamp is held at that current for as long as the frequency lasts.
    pub waits: bool,
    /// Dimming waits for the loop to settle. Otherwise the first gap comes when the chip asks for
    /// it, and the loop settles in the burst after that.
    pub settles_first: bool,
    /// The part of the level that goes to dead time, and drives nothing.
    pub idle_share: f64,
    /// The switches let go of the primary between pulses, and leave it to their body diodes.
    pub lets_go: bool,
    /// How many channels there are. With several, their wires may be mixed up.
    pub channels: usize,
    /// A fault stops the channel on the next clock, and not at the end of its turn.
    pub stops_at_once: bool,
    /// The leakage and the parallel capacitor may be off by this part.
    pub tank_error: f64,
    /// The frequency moves, and the chip says what drive makes up for that.
    pub is_biased: bool,
    /// Every burst begins with a cycle, and a loop around the light sets its length.
    pub meters_light: bool,
}

impl Tuning {
    /// The `tank_error` of a replica: twice the parts' tolerance.
    pub(crate) const USUAL_TANK_ERROR: f64 = 0.1;

    /// The drive that the regulator starts from, as a part of a full square wave.
    pub(super) const LEAST_DRIVE: f64 = 1.0 / 32.0;

    /// Its rise is limited, so that it cannot chase a lamp that has broken or is still coming up.
    pub(super) fn current_gain(&self) -> Gain {
        let bandwidth = TAU * self.plant.current_bandwidth();
        Gain::for_bandwidth(bandwidth, self.current_volts(), INTEGRATOR_SPAN)
            .rising_by_a_quarter_of(self.current_volts())
    }

    /// A chip with no voltage sense reads 0 V, and so this sets the pace of its start.
    pub(super) fn voltage_gain(&self) -> Gain {
        let bandwidth = TAU * self.plant.voltage_bandwidth();
        Gain::for_bandwidth(bandwidth, self.limit_volts(), INTEGRATOR_SPAN).falling_faster()
    }

    /// The current sense at the rated current.
    pub fn current_volts(&self) -> f64 {
        self.senses.current.set_point
    }

    /// The voltage sense at the limit.
    pub fn limit_volts(&self) -> f64 {
        self.senses.voltage.set_point
    }

    /// The voltage sense with a lamp at this multiple of its rated voltage.
    pub fn lamp_volts(&self, multiple: f64) -> f64 {
        self.senses.voltage.pin(multiple * self.plant.lamp.voltage / self.plant.lamp.limit)
    }

    /// The voltage sense at more than any lit lamp is taken to have, however old it is.
    pub(crate) fn unloaded_volts(&self) -> f64 {
        self.lamp_volts(1.35)
    }

    /// The time in which the current loop takes an error down to a fiftieth.
    pub fn settling_time(&self) -> f64 {
        4.0 / self.current_gain().bandwidth(self.current_volts(), INTEGRATOR_SPAN)
    }

    /// The time that the loops need to strike a lamp at one overlap and to take it to another.
    pub fn rise_time(&self, striking_overlap: f64, lit_overlap: f64) -> f64 {
        let (inverter, lamp) = (self.plant.inverter, self.plant.lamp);
        let struck = inverter.drive_at(striking_overlap) / self.striking_drive();
        let struck = struck.max(Self::LEAST_DRIVE);
        // The voltage loop slows as the voltage nears its limit.
        let slowing = if self.is_blind { 1.0 } else { (1.0 - lamp.strike / lamp.limit).max(0.05) };
        let striking = (struck / Self::LEAST_DRIVE / slowing).ln()
            / self.voltage_gain().bandwidth(self.limit_volts(), INTEGRATOR_SPAN);
        let rest = (inverter.drive_at(lit_overlap) / struck).ln().max(0.0);
        striking + rest / (self.current_gain().fastest_rise() * INTEGRATOR_SPAN)
    }

    /// The most drive that a burst may begin with: a lamp that has gone out does not load the tank,
    /// and the drive of a lit one may be far too much for that.
    pub(super) fn unloaded_drive(&self) -> f64 {
        self.drive_for_open(UNLOADED_VOLTAGE * self.plant.lamp.limit)
    }

    /// The drive that gives the unloaded tank this RMS voltage at the running frequency.
    pub(super) fn drive_for_open(&self, volts: f64) -> f64 {
        let inverter = self.plant.inverter;
        let drive = volts / inverter.full_drive_voltage(self.timing.run_frequency, 0.0);
        // A first-harmonic balance gives such pulses a drive of up to 2.1 times their overlap, and
        // harmonics add to the peak.
        if self.prolongs_pulses() { inverter.drive_at((drive / 2.2).min(1.0)) } else { drive }
    }

    /// Below resonance an unloaded tank's current leads, and where the switches let go, their
    /// diodes prolong each pulse.
    pub(super) fn prolongs_pulses(&self) -> bool {
        self.lets_go && self.timing.run_frequency < self.plant.inverter.open_resonance()
    }

    /// The drive at the striking frequency, over that at the running one.
    ///
    /// With this, a lamp that has its `striking_share` before the frequency changes has about its
    /// rated current afterwards. Left as it was, the drive would often let the lamp go out.
    pub(super) fn striking_drive(&self) -> f64 {
        let (Plant { inverter, lamp, .. }, timing) = (self.plant, self.timing);
        if timing.strike_frequency == timing.run_frequency {
            return 1.0;
        }
        let gain = |hertz, share| inverter.full_drive_voltage(hertz, share * lamp.conductance());
        let ratio =
            gain(timing.run_frequency, 1.0) / gain(timing.strike_frequency, self.striking_share);
        ratio.clamp(1.0 / 16.0, 16.0)
    }
}
