//! One run's random events.

use crate::family::lamps::FAMILY;
use fastrand::Rng;

pub const DURATION: f64 = 18e-3;

pub struct Plan {
    events: Vec<(f64, String)>,
    /// For each channel, when its lamp fails and how.
    pub lamp_faults: [Option<(f64, &'static str)>; 12],
    pub adc_dies: Option<f64>,
}

impl Plan {
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut plan = Self { events: Vec::new(), lamp_faults: [None; 12], adc_dies: None };
        plan.add(
            0.0,
            format!("ind = {}\nsupply = \"{}%\"", random.u32(0..4) > 0, random.u32(90..=110)),
        );
        plan.lamps(random);
        plan.dimming(random);
        plan.vsync(random);
        plan.power(random);
        plan.events.retain(|(at, _)| *at <= DURATION);
        plan
    }

    pub fn to_toml(&self) -> String {
        let event = |(at, keys): &(f64, String)| {
            format!("\n[[event]]\nat = \"{:.2}us\"\n{keys}\n", at * 1e6)
        };
        format!(
            "duration = \"{}ms\"\n{}",
            DURATION * 1e3,
            self.events.iter().map(event).collect::<String>()
        )
    }

    fn add(&mut self, at: f64, keys: impl Into<String>) {
        self.events.push((at, keys.into()));
    }

    fn lamps(&mut self, random: &mut Rng) {
        // A lamp that is missing from the start keeps the hub striking, so most runs have none.
        let early = random.u32(0..3) == 0;
        for channel in 0..12 {
            let (lamp, voltage) = (pick(random, FAMILY).keys().join("\n"), random.u32(90..=110));
            self.add(0.0, format!("channel = {channel}\nlamp_voltage = \"{voltage}%\"\n{lamp}"));
            if early && random.u32(0..6) == 0 {
                self.add(
                    0.0,
                    format!("channel = {channel}\nstrike_delay = \"{}us\"", random.u32(100..3000)),
                );
            }
            if random.u32(0..4) == 0 {
                let at = match random.u32(0..3) {
                    0 if early => 0.0,
                    _ if early => moment(random),
                    _ => moment(random).max(moment(random)),
                };
                let kind = pick(random, ["open", "open", "shorted", "bridged"]);
                self.lamp_faults[channel] = Some((at, kind));
                self.add(at, format!("channel = {channel}\nlamp = \"{kind}\""));
            }
        }
    }

    fn dimming(&mut self, random: &mut Rng) {
        for change in 0..random.u32(1..5) {
            let at = if change == 0 { 0.0 } else { moment(random) };
            // Near 2 V the bursts are at their shortest, with POL at either level.
            let vdim =
                if random.bool() { 0.8 + 2.4 * random.f64() } else { 1.94 + 0.12 * random.f64() };
            self.add(at, format!("vdim = \"{vdim:.3}V\""));
        }
        for _ in 0..random.u32(0..3) {
            self.add(moment(random), format!("pol = {}", random.bool()));
        }
        for _ in 0..pick(random, [0, 0, 1, 3]) {
            self.add(moment(random), format!("sel0 = {}\nsel1 = {}", random.bool(), random.bool()));
        }
    }

    fn vsync(&mut self, random: &mut Rng) {
        if random.bool() {
            let jitter = pick(random, [0, 5, 200]);
            self.add(
                moment(random) / 4.0,
                format!("vsync = \"{}Hz\"\nvsync_jitter = \"{jitter}us\"", random.u32(120..280)),
            );
            for _ in 0..random.u32(0..3) {
                self.add(
                    moment(random),
                    format!("vsync_glitch = \"{}ns\"", pick(random, [100, 600, 20_000])),
                );
            }
            if random.u32(0..3) == 0 {
                self.add(moment(random), format!("vsync = \"{}\"", pick(random, ["off", "high"])));
            }
        }
    }

    fn power(&mut self, random: &mut Rng) {
        if random.u32(0..3) == 0 {
            let at = moment(random);
            self.add(at, format!("supply = \"{}%\"", random.u32(50..90)));
            self.add(
                at + 3e-3 * random.f64().powi(2),
                format!("supply = \"{}%\"", random.u32(90..=110)),
            );
        }
        if random.u32(0..4) == 0 {
            let mut at = moment(random);
            for edge in 0..2 * random.u32(1..5) {
                self.add(at, format!("ena = {}", edge % 2 == 1));
                at += 100e-9 + 1.5e-3 * random.f64().powi(4);
            }
        }
        if random.u32(0..8) == 0 {
            let at = moment(random);
            let which = pick(random, ["adc", "adc_fb", "adc_ovp"]);
            let how = pick(random, ["missing", "stuck-low", "stuck-high", "out-of-sequence"]);
            self.adc_dies = Some(at);
            self.add(at, format!("{which} = \"{how}\""));
        }
    }
}

fn moment(random: &mut Rng) -> f64 {
    f64::from(random.u32(0..(DURATION * 1e8) as u32)) * 1e-8
}

fn pick<T: Copy, const N: usize>(random: &mut Rng, choices: [T; N]) -> T {
    choices[random.usize(0..N)]
}
