use super::{ADJ_RANGE, DEAD_TIMES, OVP_THRESHOLD, SST_AMPERES, SST_KNEE};
use crate::chips::description::{Description, Figure, Pin, Role, Sensed};
use crate::chips::single;
use crate::chips::single::active_clamp::SCP_THRESHOLD;
use crate::chips::single::{Datasheet, active_clamp};
use crate::design::inverter::Plant;
use crate::design::range::RangeError;
use crate::design::timing::Timing;
use crate::parts;

parts! {
    /// The parts around an OZ968, in ohms, farads and amperes.
    pub struct Parts in "oz968" {
        /// With `ct`, the lamp frequency: 1.60 / (RT × CT), from 30 to 100 kHz.
        rt: f64 = 100e3, "Ω", 50e3..=150e3;
        /// The timing capacitor.
        ct: f64 = 270e-12, "F", 1e-12..=1e-6;
        /// Soft start and strike time: 1.05 s per µF, with the latches inhibited.
        sst: f64 = 220e-9, "F", 2.2e-9..=10e-6;
        /// The largest duty of the N switch, which bounds the clamp's voltage.
        max_duty: f64 = 0.7, "%", 0.2..=0.9;
        /// The N switch's peak current that puts 0.6 V on SCP.
        scp: f64 = 3.0, "A", 0.05..=100.0;
    }
    shortcuts {
        frequency sets ct = |parts, hertz| parts.ct * parts.frequency() / hertz;
    }
}

impl Parts {
    /// The lamp frequency.
    pub fn frequency(&self) -> f64 {
        1.60 / (self.rt * self.ct)
    }

    /// The seconds in which 50 µA charges SST to its knee, and then 0.6 µA to 2.5 V.
    pub fn soft_start_times(&self) -> [f64; 2] {
        let charge = 2.5 * self.sst;
        [charge * SST_KNEE / SST_AMPERES[0], charge * (1.0 - SST_KNEE) / SST_AMPERES[1]]
    }
}

/// The inverter and the lamp that the default parts are for.
pub fn reference_plant() -> Plant {
    active_clamp::reference_plant(0.15, 27e-12, 16e-6)
}

impl Datasheet for Parts {
    fn reference_plant(&self) -> Plant {
        reference_plant()
    }

    fn check(&self) -> Result<(), RangeError> {
        RangeError::check_frequency(
            &["oz968.ct", "oz968.rt"],
            "lamp",
            self.frequency(),
            30e3..=100e3,
        )
    }

    fn description(&self) -> Description {
        let timing = Timing::fixed(self.frequency(), self.soft_start_times().iter().sum());
        let [brightest, darkest] = ADJ_RANGE;
        // The chip's ADJ is an output, and its host dims over the bus.
        let outside =
            Role::Dimming { volts: 0.0, darkest, brightest, mirror: None, takes_pulses: false };
        let mut pins = vec![
            Pin::new("vseq", Role::Enable, "VSEQ"),
            Pin::new("vdd", Role::Supply, "the 5 V supply"),
            Pin::new("fb", Role::Sense(Sensed::Current, brightest), "the lamp current"),
            Pin::new("ovp", Role::Sense(Sensed::Voltage, OVP_THRESHOLD), "the lamp's peak voltage"),
            Pin::new("adj_in", outside, "overrides the brightness register; ground it if unused"),
            Pin::new("adj", Role::Level, "the set point of FB"),
            Pin::new("cnt", Role::Flag, "the contrast voltage, as a pulse density; filter it"),
            Pin::new("smbc", Role::BusClock, "SMBus clock, pulled up to 3.3 V"),
            Pin::new("smbd", Role::BusData, "SMBus data, open drain, pulled up to 3.3 V"),
            Pin::new("smbd_low", Role::BusPull, "pulls SMBD low"),
        ];
        pins.extend(active_clamp::pins(self.scp));
        let ramp = active_clamp::ramp(&timing, DEAD_TIMES).limited_to(self.max_duty);
        let longest = |cycle: u64| (cycle as f64 * self.max_duty + 1e-6) as u64;
        let statement = "the N switch conducts for at most `max_duty` of a cycle";
        let duty = single::duty(&timing, 40, longest, statement);
        Description {
            dead_times: [DEAD_TIMES; 2],
            under_voltage: [4.0, 3.7],
            highest_overlap: [self.max_duty; 2],
            ..single::describe(pins, timing, ramp, 3.7, [40, 40], duty)
        }
    }

    fn figures(&self) -> Vec<Figure> {
        vec![
            Figure::threshold("OVP threshold", OVP_THRESHOLD),
            Figure::threshold("SCP threshold", SCP_THRESHOLD),
        ]
    }
}
