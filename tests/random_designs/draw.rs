//! A design file from a seed: an inverter as an engineer might size it, with every choice scattered.
//!
//! The ranges reach beyond what works, so that `check` has something to refuse. The timers are
//! short, because each design is simulated as it is.

use ccfl_sim::{Design, Discharge};
use fastrand::Rng;
use std::f64::consts::{PI, SQRT_2, TAU};

/// The RMS fundamental of a square wave of 1 V.
const FUNDAMENTAL: f64 = 2.0 * SQRT_2 / PI;

/// The file has every key, so no value in it is a default.
pub fn draw(chip: &str, seed: u64) -> String {
    let stream = chip.bytes().fold(seed, |sum, byte| sum.wrapping_mul(257) + u64::from(byte));
    let mut sheet = Sheet { text: format!("chip = \"{chip}\"\n"), random: Rng::with_seed(stream) };
    match chip {
        "oz976" => sheet.array(),
        "oz965" => sheet.oz965(),
        "oz968" => sheet.oz968(),
        "oz9939" => sheet.oz9939(),
        "bit3105" => sheet.bit3105(),
        "universal" => sheet.universal(),
        _ => panic!("say here how the parts of a {chip} are drawn"),
    }
    Design::parse(&sheet.text, "drawn").map_or(sheet.text, |design| design.to_toml())
}

/// A design file as it is written.
struct Sheet {
    text: String,
    random: Rng,
}

/// What a chip's stage is commonly sized for. Each pair is a range.
struct Habits {
    hertz: [f64; 2],
    supply: [f64; 2],
    /// The tank's impedance, over the lit lamp's.
    impedance: [f64; 2],
    /// The lit lamp's drive, as a part of a full square wave.
    drive: [f64; 2],
    has_series_cap: bool,
    /// The magnetizing inductance over the leakage, both on one side.
    magnetizing: [f64; 2],
}

/// What the parts around the chip are sized from.
struct Sizing {
    hertz: f64,
    open_resonance: f64,
    /// The drive that strikes the lamp at the lamp frequency, and that reaches its limit.
    open_drive: [f64; 2],
    /// The lamp's voltage, as a part of its limit.
    voltage_share: f64,
    magnetizing: f64,
    /// Roughly the peak in an active clamp's switch.
    switch_current: f64,
}

impl Sheet {
    /// Evenly on a logarithmic scale, as parts are.
    fn between(&mut self, [low, high]: [f64; 2]) -> f64 {
        low * (high / low).powf(self.random.f64())
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.random.u32(0..count) == 0
    }

    /// Writes a value to three digits, and gives that.
    fn set(&mut self, key: &str, value: f64, unit: &str) -> f64 {
        let value = format!("{value:.2e}").parse().unwrap();
        self.text += &format!("{key} = \"{value}{unit}\"\n");
        value
    }

    fn draw(&mut self, key: &str, range: [f64; 2], unit: &str) -> f64 {
        let value = self.between(range);
        self.set(key, value, unit)
    }

    fn discharge(&mut self) {
        let [low, high] = Discharge::FAMILY;
        // Most real lamps are taken to have a negative slope.
        let highest = if self.one_in(4) { high.slope } else { 0.0 };
        let slope = low.slope + (highest - low.slope) * self.random.f64();
        self.set("lamp.slope", slope, "");
        self.draw("lamp.time_constant", [low.time_constant, high.time_constant], "s");
        let percent = [low.strike_current, high.strike_current].map(|share| share * 100.0);
        self.draw("lamp.strike_current", percent, "%");
    }

    fn inverter(&mut self, habits: Habits) -> Sizing {
        let lamps = if self.one_in(5) { 2.0 } else { 1.0 };
        self.text += &format!("lamp.per_channel = {lamps}\n");
        let current = self.draw("lamp.current", [3e-3, 10e-3], "A");
        let voltage = self.draw("lamp.voltage", [280.0, 1200.0], "V");
        let strike = self.draw("lamp.strike", [1.4 * voltage, 2.1 * voltage], "V");
        self.discharge();

        let (hertz, ohms) = (self.between(habits.hertz), voltage / current);
        // Some tanks are far from their resonance, where a harmonic can meet it.
        let tunings = if self.one_in(8) { [0.28, 0.55] } else { [0.55, 0.78] };
        let (tuning, impedance) = (self.between(tunings), self.between(habits.impedance));
        let omega = TAU * hertz / tuning;
        let leakage = self.set("inverter.leakage", impedance * ohms / omega, "H");
        let farads = self.set("inverter.parallel_cap", 1.0 / (impedance * ohms * omega), "F");
        self.draw("inverter.winding_resistance", [0.005 * ohms, 0.025 * ohms], "");
        self.draw("inverter.shunt_resistance", [8e6, 40e6], "");

        // The parallel capacitor over the series one, as the secondary sees that.
        let series = if habits.has_series_cap { self.between([0.01, 0.13]) } else { 0.0 };
        let open_loss = 1.0 + series - tuning * tuning;
        let lit_loss = open_loss.hypot(impedance * (tuning - series / tuning));
        // The transformer must stand a strike, a re-strike, and the ringing when a lamp breaks.
        let least = (1.15 * strike).max(voltage * (1.25 * lit_loss / open_loss).max(1.9));
        let limit = self.draw("lamp.limit", [0.97 * least, 1.35 * least], "V");
        let supply = self.draw("inverter.supply", habits.supply, "V");
        let turns = voltage * lit_loss / (FUNDAMENTAL * supply * self.between(habits.drive));
        let turns = self.set("inverter.turns_ratio", turns, "");
        let reflected = turns * turns;
        let magnetizing = (self.between(habits.magnetizing) * leakage / reflected).max(2e-6);
        if habits.has_series_cap {
            self.set("inverter.series_cap", farads / series * reflected, "F");
        }
        if !habits.has_series_cap || self.random.bool() {
            self.set("inverter.magnetizing", magnetizing, "H");
            let resistance = self.between([0.003, 0.015]) * ohms / reflected;
            self.set("inverter.primary_resistance", resistance.clamp(1e-3, 5.0), "");
        }
        if self.one_in(3) {
            self.draw("inverter.supply_resistance", [0.01, 0.05], "");
            self.draw("inverter.supply_cap", [47e-6, 1e-3], "F");
        }
        let in_tank = turns * current * SQRT_2 * (tuning / impedance).hypot(1.0);
        Sizing {
            hertz,
            open_resonance: hertz / tuning * (1.0 + series).sqrt(),
            open_drive: [strike, limit].map(|it| it * open_loss / (FUNDAMENTAL * supply * turns)),
            voltage_share: voltage / limit,
            magnetizing,
            switch_current: lamps * (in_tank + supply / (4.0 * hertz * magnetizing)),
        }
    }

    fn bridge(&mut self, hertz: [f64; 2]) -> Sizing {
        self.inverter(Habits {
            hertz,
            supply: [8.0, 48.0],
            impedance: [0.9, 1.8],
            drive: [0.45, 0.85],
            has_series_cap: true,
            magnetizing: [3.0, 12.0],
        })
    }

    fn push_pull(&mut self, hertz: [f64; 2]) -> Sizing {
        self.inverter(Habits {
            hertz,
            supply: [8.0, 48.0],
            impedance: [0.9, 1.9],
            drive: [0.6, 0.88],
            has_series_cap: false,
            magnetizing: [3.0, 12.0],
        })
    }

    fn active_clamp(&mut self, chip: &str, hertz: [f64; 2]) -> Sizing {
        let sizing = self.inverter(Habits {
            hertz,
            supply: [4.5, 5.5],
            impedance: [0.65, 1.5],
            drive: [0.65, 1.1],
            has_series_cap: false,
            magnetizing: [1.0, 3.0],
        });
        let omega = TAU * sizing.hertz * self.between([0.25, 0.55]);
        self.set("inverter.clamp_cap", 1.0 / (omega * omega * sizing.magnetizing), "F");
        self.set(&format!("{chip}.frequency"), sizing.hertz, "Hz");
        self.draw(&format!("{chip}.scp"), [1.1, 2.4].map(|it| it * sizing.switch_current), "A");
        sizing
    }

    /// The fewest channels that it can have.
    fn array(&mut self) {
        self.text += "channels = 6\n";
        let sizing = self.bridge([35e3, 90e3]);
        self.draw("oz976.rt", [40e3, 100e3], "");
        let hertz = self.set("oz976.frequency", sizing.hertz, "Hz");
        let striking = (self.between([0.72, 0.9]) * sizing.open_resonance).clamp(hertz, 149e3);
        self.set("oz976.strike_frequency", striking, "Hz");
        self.draw("oz976.lct_frequency", [120.0, 240.0], "Hz");
        self.draw("oz972.ctimr", [10e-9, 100e-9], "F");
        self.draw("oz972.sst", [4.7e-9, 33e-9], "F");
    }

    fn oz965(&mut self) {
        let sizing = self.active_clamp("oz965", [35e3, 120e3]);
        self.draw("oz965.sst", [33e-9, 100e-9], "F");
        self.draw("oz965.adj", [1.5, 3.0], "V");
        let hclmp = self.draw("oz965.hclmp", [0.45, 0.75], "V");
        if self.random.bool() {
            self.draw("oz965.ovp", [1.5, 3.0], "V");
            self.set("oz965.lclmp", hclmp, "V");
        } else {
            self.text += "oz965.ovp = \"none\"\n";
            let [strike, limit] = sizing.open_drive;
            // Harmonics add to the peak that this drive gives.
            let wanted = self.between([0.95 * strike, 0.8 * limit]);
            let drive = |duty: &f64| (PI * duty).sin() / (2.0 * (1.0 - duty));
            let mut duties = (60..750).map(|part| f64::from(part) / 1e3);
            let duty = duties.find(|duty| drive(duty) >= wanted).unwrap_or(0.75);
            self.set("oz965.lclmp", (0.95 - duty) / 0.45, "V");
        }
    }

    fn oz968(&mut self) {
        self.active_clamp("oz968", [35e3, 95e3]);
        self.draw("oz968.sst", [6.8e-9, 22e-9], "F");
        self.draw("oz968.max_duty", [60.0, 75.0], "%");
    }

    fn oz9939(&mut self) {
        let sizing = self.push_pull([25e3, 100e3]);
        // RT sets how much faster it strikes, by 0.68 % for each kΩ.
        let rise = self.between([0.75, 0.92]) * sizing.open_resonance / sizing.hertz - 1.0;
        self.set("oz9939.rt", (rise / 6.8e-6).clamp(10e3, 100e3), "");
        self.set("oz9939.frequency", sizing.hertz, "Hz");
        self.draw("oz9939.timer", [15e-9, 100e-9], "F");
        self.draw("oz9939.sstcmp", [3.3e-9, 15e-9], "F");
        self.draw("oz9939.dimming_frequency", [150.0, 330.0], "Hz");
        self.draw("oz9939.ovpt", [4.8 * sizing.voltage_share, 3.0], "V");
    }

    fn universal(&mut self) {
        let (is_bridge, staggers) = (self.random.bool(), self.random.bool());
        let stage = if is_bridge { "full-bridge" } else { "push-pull" };
        self.text += &format!("channels = {}\n", self.random.u32(1..=3));
        self.text += &format!("inverter.stage = \"{stage}\"\nuniversal.stagger = {staggers}\n");
        let sizing =
            if is_bridge { self.bridge([35e3, 80e3]) } else { self.push_pull([30e3, 80e3]) };
        self.set("universal.frequency", sizing.hertz, "Hz");
        self.draw("universal.soft_start", [3e-3, 15e-3], "s");
        self.draw("universal.strike_time", [40e-3, 100e-3], "s");
        self.draw("universal.dead_time", [100e-9, 400e-9], "s");
        self.draw("universal.dimming_frequency", [150.0, 330.0], "Hz");
        if self.one_in(3) {
            self.draw("universal.spread", [1.0, 6.0], "%");
        }
    }

    fn bit3105(&mut self) {
        let sizing = self.bridge([35e3, 150e3]);
        let ohms = self.draw("bit3105.rtdly", [47e3, 120e3], "");
        self.set("bit3105.frequency", sizing.hertz, "Hz");
        self.draw("bit3105.sst", [8e-3, 25e-3].map(|seconds| seconds / (50.0 * ohms)), "F");
        self.draw("bit3105.dimming_frequency", [150.0, 330.0], "Hz");
        self.draw("bit3105.dead_time", [80e-9, 300e-9], "s");
    }
}
