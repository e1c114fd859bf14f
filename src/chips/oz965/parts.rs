use super::{CLAMP_LAW, DEAD_TIMES, OPS_THRESHOLD, SST_KNEE};
use crate::chips::description::{Description, Figure, Pin, Role, Sensed};
use crate::chips::single;
use crate::chips::single::active_clamp::{LEAST_DUTY, SCP_THRESHOLD};
use crate::chips::single::{Datasheet, active_clamp};
use crate::design::inverter::Plant;
use crate::design::range::RangeError;
use crate::design::timing::Timing;
use crate::parts;

parts! {
    /// The parts around an OZ965, in ohms, farads, volts and amperes.
    pub struct Parts in "oz965" {
        /// With `ct`, the lamp frequency: 1.91 / (RT × CT), from 30 to 200 kHz.
        rt: f64 = 49.9e3, "Ω", 49.9e3..=150e3;
        /// The timing capacitor.
        ct: f64 = 470e-12, "F", 1e-12..=1e-6;
        /// Soft start and strike time: 240 ms per µF, with the protection inhibited.
        sst: f64 = 1e-6, "F", 4.7e-9..=22e-6;
        /// ADJ at full brightness, and so FB at the rated current.
        adj: f64 = 2.0, "V", 1.0..=3.5;
        /// The HCLMP pin: the duty stays below 95 % less 45 % per volt.
        hclmp: f64 = 0.55, "V", 0.0..=2.5;
        /// The LCLMP pin: the same with no lamp, and without `ovp` all that limits the voltage.
        lclmp: f64 = 0.55, "V", 0.0..=2.5;
        /// The N switch's peak current that puts 0.6 V on SCP.
        scp: f64 = 4.5, "A", 0.05..=100.0;
        /// The board's voltage sense, which the chip never had: what it gives at the peak of `limit`.
        ovp: Option<f64> = Some(2.0), "V", 1.5..=3.0, or "none";
    }
    shortcuts {
        frequency sets ct = |parts, hertz| parts.ct * parts.frequency() / hertz;
    }
}

impl Parts {
    /// The lamp frequency.
    pub fn frequency(&self) -> f64 {
        1.91 / (self.rt * self.ct)
    }

    /// The seconds in which 50 µA charges SST to its knee, and then 2.5 µA to 2.5 V.
    pub fn soft_start_times(&self) -> [f64; 2] {
        [SST_KNEE / 50e-6, (1.0 - SST_KNEE) / 2.5e-6]
            .map(|per_coulomb| 2.5 * self.sst * per_coulomb)
    }
}

/// The inverter and the lamp that the default parts are for.
pub fn reference_plant() -> Plant {
    active_clamp::reference_plant(0.11, 20e-12, 12e-6)
}

impl Datasheet for Parts {
    fn reference_plant(&self) -> Plant {
        reference_plant()
    }

    /// With no voltage sense, only the clamps keep the limit, so they must be tighter.
    fn complete(&mut self, is_given: &dyn Fn(&str) -> bool) {
        let tighter = [
            ("oz965.hclmp", &mut self.hclmp, 0.7),
            ("oz965.lclmp", &mut self.lclmp, 0.8),
            ("oz965.scp", &mut self.scp, 3.0),
        ];
        for (key, value, without_sense) in tighter {
            if self.ovp.is_none() && !is_given(key) {
                *value = without_sense;
            }
        }
    }

    fn check(&self) -> Result<(), RangeError> {
        RangeError::check_frequency(
            &["oz965.ct", "oz965.rt"],
            "lamp",
            self.frequency(),
            30e3..=200e3,
        )
    }

    fn description(&self) -> Description {
        let timing = Timing::fixed(self.frequency(), self.soft_start_times().iter().sum());
        let ramp = active_clamp::ramp(&timing, DEAD_TIMES);
        let largest = active_clamp::largest_duty(&ramp, DEAD_TIMES);
        let ramp = ramp.limited_to(largest.min(CLAMP_LAW[0]));
        let statement = "the N switch conducts for at most 95 % of a cycle";
        let duty = single::duty(&timing, 22, |cycle| cycle * 95 / 100, statement);
        let clamped = |volts: f64| (CLAMP_LAW[0] - CLAMP_LAW[1] * volts).clamp(LEAST_DUTY, largest);
        let adj = Role::Dimming {
            volts: self.adj,
            darkest: 0.0,
            brightest: self.adj,
            mirror: Some(self.adj),
            takes_pulses: false,
        };
        let mut pins = vec![
            Pin::new("ena", Role::Enable, "ENA"),
            Pin::new("vdd", Role::Supply, "the 5 V supply"),
            Pin::new("fb", Role::Sense(Sensed::Current, self.adj), "the lamp current"),
            Pin::new("adj", adj, "the set point of FB"),
            Pin::new(
                "ops",
                Role::Sense(Sensed::Presence, 5.0 * OPS_THRESHOLD),
                "the lamp current again",
            ),
            Pin::new("hclmp", Role::Setting(self.hclmp), "the duty clamp with a lamp"),
            Pin::new("lclmp", Role::Setting(self.lclmp), "the duty clamp with no lamp"),
            Pin::new("ref_on", Role::Flag, "high while REF would be on"),
        ];
        pins.extend(active_clamp::pins(self.scp));
        let ovp = |volts| Role::Sense(Sensed::Voltage, volts);
        pins.extend(self.ovp.map(|volts| Pin::new("ovp_0", ovp(volts), "the lamp's peak voltage")));
        Description {
            dead_times: [DEAD_TIMES; 2],
            under_voltage: [3.9, 3.4],
            highest_overlap: [self.hclmp, self.lclmp].map(clamped),
            ..single::describe(pins, timing, ramp, 3.4, [25, 22], duty)
        }
    }

    fn figures(&self) -> Vec<Figure> {
        vec![
            Figure::threshold("OPS threshold", OPS_THRESHOLD),
            Figure::threshold("SCP threshold", SCP_THRESHOLD),
        ]
    }
}
