use super::{CLAMP_THRESHOLD, Drive, INN_TARGET, OLP_THRESHOLDS, PWM_RAMP};
use crate::blocks::BurstOscillator;
use crate::chips::description::{Description, Figure, Pin, Ramp, Role, Sensed, Switch};
use crate::chips::single;
use crate::chips::single::Datasheet;
use crate::control::SOME_CURRENT;
use crate::design::inverter::{Inverter, Plant};
use crate::design::range::RangeError;
use crate::design::timing::Timing;
use crate::design::units::clocks_at_least;
use crate::parts;

parts! {
    /// The parts around a BIT3105, in ohms, farads and seconds.
    pub struct Parts in "bit3105" {
        /// Sets the reference current, and so scales all three capacitors.
        rtdly: f64 = 82e3, "Ω", 10e3..=500e3;
        /// The lamp frequency is 1.3 / (RTDLY × CTOSC), from 30 to 250 kHz.
        ctosc: f64 = 350e-12, "F", 1e-12..=1e-6;
        /// Soft start and strike time: 50 × RTDLY × SST, from 0.5 ms to 10 s.
        sst: f64 = 47e-9, "F", 10e-12..=22e-6;
        /// The dimming frequency is 0.347 / (RTDLY × CTPWM), from 10 Hz to 5 kHz.
        ctpwm: f64 = 22e-9, "F", 1e-12..=10e-6;
        /// Within a leg, and the overlap of the N switches; at most a sixteenth of a cycle.
        dead_time: f64 = 200e-9, "s", 50e-9..=2e-6;
    }
    shortcuts {
        frequency sets ctosc = |parts, hertz| parts.ctosc * parts.frequency() / hertz;
        dimming_frequency sets ctpwm = |parts, hertz| parts.ctpwm * parts.dimming_frequency() / hertz;
    }
}

impl Parts {
    /// The lamp frequency.
    pub fn frequency(&self) -> f64 {
        1.3 / (self.rtdly * self.ctosc)
    }

    /// The seconds from enable until the open-lamp protection is armed.
    pub fn strike_time(&self) -> f64 {
        50.0 * self.rtdly * self.sst
    }

    /// The frequency of PWMOUT.
    pub fn dimming_frequency(&self) -> f64 {
        0.347 / (self.rtdly * self.ctpwm)
    }
}

/// The inverter and the lamp that the default parts are for.
pub fn reference_plant() -> Plant {
    let inverter = Inverter {
        turns_ratio: 80.0,
        leakage: 0.3,
        series_cap: 2.2e-6,
        parallel_cap: 24e-12,
        ..Inverter::default()
    };
    Plant { inverter, ..Plant::default() }
}

impl Datasheet for Parts {
    fn reference_plant(&self) -> Plant {
        reference_plant()
    }

    fn check(&self) -> Result<(), RangeError> {
        let check = RangeError::check_frequency;
        check(&["bit3105.ctosc", "bit3105.rtdly"], "lamp", self.frequency(), 30e3..=250e3)?;
        check(
            &["bit3105.ctpwm", "bit3105.rtdly"],
            "dimming",
            self.dimming_frequency(),
            10.0..=5e3,
        )?;
        let keys = &["bit3105.sst", "bit3105.rtdly"];
        RangeError::check(keys, "the strike time", self.strike_time(), 0.5e-3..=10.0, "s")?;
        let (keys, room) =
            (&["bit3105.dead_time", "bit3105.ctosc"], 1.0 / (16.0 * self.frequency()));
        RangeError::check(keys, "the dead time", self.dead_time, 50e-9..=room, "s")
    }

    fn description(&self) -> Description {
        let dimming_period = 1.0 / self.dimming_frequency();
        let timing =
            Timing { dimming_period, ..Timing::fixed(self.frequency(), self.strike_time()) };
        let ramp = Ramp::new(&timing, true, Drive::delay(self.dead_time));
        let statement = "a P switch conducts for less than half a cycle";
        let duty = single::duty(&timing, 2, |cycle| cycle.div_ceil(2).saturating_sub(2), statement);
        let [brightest, darkest] = PWM_RAMP;
        let mirror = Some(darkest + brightest);
        let dimdc = Role::Dimming { volts: 0.0, darkest, brightest, mirror, takes_pulses: true };
        let olp = Role::Sense(Sensed::Presence, OLP_THRESHOLDS[1] / SOME_CURRENT);
        let gate = |switch, active_low| Role::Gate { switch, active_low };
        let pins = vec![
            Pin::new("ea", Role::Enable, "EA"),
            Pin::new("avdd", Role::Supply, "the supply, clamped to 5 V"),
            Pin::new("inn", Role::Sense(Sensed::Current, INN_TARGET), "the lamp current"),
            Pin::new("olp", olp, "the lamp current again"),
            Pin::new(
                "clamp",
                Role::Sense(Sensed::Voltage, CLAMP_THRESHOLD),
                "the lamp's peak voltage",
            ),
            Pin::new("dimdc", dimdc, "the brightness"),
            Pin::new("load", Role::Flag, "low while no lamp is sensed"),
            Pin::new("pwmout", Role::Flag, "high in the dark part of a dimming period"),
            Pin::new("pout1", gate(Switch::A, true), "high side of the first leg"),
            Pin::new("nout1", gate(Switch::B, false), "low side of the first leg"),
            Pin::new("pout2", gate(Switch::C, true), "high side of the second leg"),
            Pin::new("nout2", gate(Switch::D, false), "low side of the second leg"),
        ];
        Description {
            dead_times: [[self.dead_time; 2]; 2],
            under_voltage: [4.0, 3.8],
            enable_releases: true,
            idles_low: true,
            highest_overlap: [1.0 - ramp.delay as f64 / ramp.tooth() as f64; 2],
            ..single::describe(pins, timing, ramp, 3.8, [clocks_at_least(self.dead_time); 2], duty)
        }
    }

    fn figures(&self) -> Vec<Figure> {
        let dimming = self.dimming_frequency();
        vec![
            Figure::frequency(
                "dimming frequency",
                dimming,
                BurstOscillator::rate(dimming, PWM_RAMP),
            ),
            Figure::threshold("CLAMP threshold", CLAMP_THRESHOLD),
            Figure::threshold("OLP threshold", OLP_THRESHOLDS[1]),
        ]
    }
}
