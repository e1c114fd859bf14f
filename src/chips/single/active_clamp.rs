//! What the OZ965 and the OZ968 share: the limits of their drive, and their reference inverter.

use crate::chips::description::{Pin, Ramp, Role, Sensed, Switch};
use crate::design::inverter::{Inverter, Plant, Topology};
use crate::design::timing::Timing;
use crate::design::units::clocks_at_least;

/// The OZ965's least duty, which the OZ968 gets too.
pub(crate) const LEAST_DUTY: f64 = 0.06;
/// The OZ965's SCP threshold, which the OZ968 gets too.
pub const SCP_THRESHOLD: f64 = 0.6;

/// The ramp of a drive with these dead times, before the P and before the N switch.
pub(crate) fn ramp(timing: &Timing, [_, before_n]: [f64; 2]) -> Ramp {
    let ramp = Ramp::new(timing, false, clocks_at_least(before_n));
    Ramp { shortest: (LEAST_DUTY * ramp.tooth() as f64).ceil() as u64, ..ramp }
}

/// The largest duty that leaves the P switch a pulse, and so lets it reset the transformer.
pub(crate) fn largest_duty(ramp: &Ramp, [before_p, _]: [f64; 2]) -> f64 {
    let taken = ramp.delay + clocks_at_least(before_p) + Ramp::SHORTEST_PULSE;
    1.0 - taken as f64 / ramp.tooth() as f64
}

/// The two gates, and SCP with its threshold at `amperes`.
pub(crate) fn pins(amperes: f64) -> [Pin; 3] {
    let scp = Role::Sense(Sensed::SwitchCurrent, SCP_THRESHOLD / amperes);
    [
        Pin::new("scp", scp, "the N switch's peak current"),
        Pin::new("ndr", Role::Gate { switch: Switch::B, active_low: false }, "the N switch"),
        Pin::new("pdr", Role::Gate { switch: Switch::A, active_low: true }, "the P switch"),
    ]
}

/// A 5 V inverter whose lamp takes its rated current at about half duty.
pub(crate) fn reference_plant(leakage: f64, parallel_cap: f64, magnetizing: f64) -> Plant {
    let inverter = Inverter {
        topology: Topology::ActiveClamp,
        supply: 5.0,
        turns_ratio: 110.0,
        leakage,
        parallel_cap,
        magnetizing,
        ..Inverter::default()
    };
    Plant { inverter, ..Plant::default() }
}
