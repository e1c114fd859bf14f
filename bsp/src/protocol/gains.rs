//! From what the senses show to the lamp's RMS current and peak voltage.
//!
//! The current sense shows the rectified mean, and harmonics put the RMS value up to a tenth above
//! a sine's of that mean. The peak detector droops between crests, so its mean is some per cent low.
//! Both depend on the overlap and on the load. So the bitstream carries tables of the two gains,
//! computed from its design, and the host looks each channel up in them.

use super::registers::*;
use super::scales::Scales;
use crate::wiring::sensing::{RECTIFIED_MEAN, scales};
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::{Pulses, Wave};
use ccfl_rtl::networks::OVP_DECAY;
use ccfl_rtl::sense::{CurrentCircuit, VoltageCircuit};
use ccfl_rtl::units::code;
use std::array::from_fn;
use std::f64::consts::{SQRT_2, TAU};

/// A table has a row for the middle of each twelfth of the overlap.
const ROWS: usize = 12;
/// A register holds 512 times a gain, less this.
const GAIN_OFFSET: f64 = 448.0;

/// The gain of the current, and that of the voltage.
pub(super) type Pair = [f64; 2];

/// The second table is for a lamp with this part of its rated conductance, which is about the least
/// that a settled one has. The gains bend too much in between for one figure to serve all chips.
pub(super) fn light_load(chip: Option<&Controller>) -> f64 {
    if chip.is_some_and(|chip| chip.description().extras.meters_light) { 0.75 } else { 1.0 / 3.0 }
}

fn pack([first, second]: Pair) -> u16 {
    let byte = |gain: f64| (gain * 512.0 - GAIN_OFFSET).round() as u8;
    u16::from_le_bytes([byte(first), byte(second)])
}

/// The two gains in a register.
pub(super) fn unpack(words: &Words, register: Register, row: usize) -> Option<Pair> {
    let gain = |field| Some((f64::from(words.read(register, row, field)?) + GAIN_OFFSET) / 512.0);
    Some([gain(register.fields[0])?, gain(register.fields[1])?])
}

fn between(from: Pair, to: Pair, part: f64) -> Pair {
    from_fn(|which| from[which] + (to[which] - from[which]) * part)
}

/// The gains at a row that need not be a whole one.
fn at_row(table: &[Pair; ROWS], row: f64) -> Pair {
    let below = (row as usize).min(ROWS - 2);
    between(table[below], table[below + 1], (row - below as f64).clamp(0.0, 1.0))
}

/// The gains of a running lamp, from a board's tables. `load` is its conductance over the rated one.
pub(super) fn look_up(health: &Words, overlap: f64, load: f64, light_load: f64) -> Option<Pair> {
    let from_table = |register| {
        let rows: Option<Vec<_>> = (0..ROWS).map(|row| unpack(health, register, row)).collect();
        Some(at_row(&rows?.try_into().ok()?, overlap * ROWS as f64 - 0.5))
    };
    let lightness = ((1.0 - load) / (1.0 - light_load)).clamp(-0.5, 1.0);
    Some(between(from_table(RATED_GAINS)?, from_table(LIGHT_GAINS)?, lightness))
}

/// The registers of the gains for a design, by address.
pub(crate) fn registers(controller: &Controller) -> Vec<(u8, u16)> {
    let (tuning, bench) = (controller.tuning(), Bench::new(controller));
    let (plant, timing) = (tuning.plant, tuning.timing);
    let wave = |row: usize, load| {
        let overlap = (row as f64 + 0.5) / ROWS as f64;
        Wave::of(
            &plant,
            Pulses { hertz: timing.run_frequency, overlap, lets_go: tuning.lets_go },
            load,
        )
    };
    let gains = |wave: &Wave, load: f64| -> Pair {
        let scale = load * plant.lamp.current / sine_rms(&wave.amperes);
        let scaled = |wave: &[f64]| Vec::from_iter(wave.iter().map(|value| value * scale));
        let [mean, _] = bench.voltage_gains(&scaled(&wave.volts), timing.run_frequency);
        [bench.current_gain(&scaled(&wave.amperes), timing.run_frequency), mean]
    };
    let ohms_of = |wave: &Wave| peak(&wave.volts) / sine_rms(&wave.amperes);

    // At the nominal supply, the loop settles where the current reaches the rated one.
    let rated_waves: [Wave; ROWS] = from_fn(|row| wave(row, 1.0));
    let currents = rated_waves.each_ref().map(|wave| sine_rms(&wave.amperes) / plant.lamp.current);
    let above = currents.iter().position(|current| *current >= 1.0).unwrap_or(ROWS - 1).max(1);
    let part = (1.0 - currents[above - 1]) / (currents[above] - currents[above - 1]);
    let [lower, upper] = [above - 1, above].map(|row| gains(&rated_waves[row], 1.0));
    let nominal = between(lower, upper, part.clamp(0.0, 1.0));
    let ohms = ohms_of(&rated_waves[above]);

    // A host tells the load by the peak voltage, which narrow pulses raise. The current's gain depends
    // much on the load, so it is that of the lamp which then seems to have the table's.
    let table = |seeming: f64| -> [Pair; ROWS] {
        from_fn(|row| {
            let plain = wave(row, seeming);
            let excess = if tuning.is_blind { 1.0 } else { ohms_of(&plain) * seeming / ohms };
            let real = wave(row, seeming * excess.clamp(0.5, 2.0));
            [gains(&real, seeming)[0], gains(&plain, seeming)[1]]
        })
    };
    let (rated, light) = (table(1.0), table(light_load(Some(controller))));

    let strike = SQRT_2 * plant.with_series_joined().lamp.strike;
    let sine = (0..Wave::STEPS).map(|step| strike * (TAU * step as f64 / Wave::STEPS as f64).sin());
    let sine = bench.voltage_gains(&Vec::from_iter(sine), timing.strike_frequency);

    let rows = |register: Register, table: [Pair; ROWS]| (register.address..).zip(table);
    let all = [(NOMINAL_GAINS.address, nominal), (SINE_GAINS.address, sine)].into_iter();
    let all = all.chain(rows(RATED_GAINS, rated)).chain(rows(LIGHT_GAINS, light));
    let all = all.map(|(address, gains)| (address, pack(gains)));
    all.chain([(RATED_LOAD.address, (ohms / 100.0).round() as u16)]).collect()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    values.sum::<f64>() / Wave::STEPS as f64
}

fn peak(wave: &[f64]) -> f64 {
    wave.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

/// The RMS value of the sine that has this wave's rectified mean.
fn sine_rms(wave: &[f64]) -> f64 {
    Wave::rectified_mean(wave) / RECTIFIED_MEAN
}

/// Plays waves into a design's sense networks, and compares them with what a host would read.
struct Bench<'a> {
    controller: &'a Controller,
    scales: Scales,
}

impl<'a> Bench<'a> {
    fn new(controller: &'a Controller) -> Self {
        Self { controller, scales: Scales::of(controller) }
    }

    /// A cycle of a network's pin, once it has had five of its time constants.
    fn steady(wave: &[f64], cycles: f64, mut network: impl FnMut(f64) -> f64) -> Vec<f64> {
        (0..(5.0 * cycles) as usize + 2).flat_map(|_| wave).for_each(|value| _ = network(*value));
        wave.iter().map(|value| network(*value)).collect()
    }

    fn current_gain(&self, amperes: &[f64], hertz: f64) -> f64 {
        let sense = self.controller.plant().sense;
        let read = match CurrentCircuit::new(&sense, 1.0 / (hertz * Wave::STEPS as f64)) {
            Some(mut circuit) => {
                let cycles = 1.5 * sense.current_decay() * hertz;
                let pin = Self::steady(amperes, cycles, |amperes| circuit.step(amperes));
                self.scales.amperes(code(mean(pin.into_iter())) as u16)
            }
            None => sine_rms(amperes),
        };
        Wave::rms(amperes) / read
    }

    /// For the detector's mean, and for its crest.
    fn voltage_gains(&self, volts: &[f64], hertz: f64) -> Pair {
        let (plant, seconds) = (self.controller.plant(), 1.0 / (hertz * Wave::STEPS as f64));
        let pin = match VoltageCircuit::new(&plant.sense, plant.inverter.parallel_cap, seconds) {
            Some(mut circuit) => {
                let cycles = plant.sense.voltage_decay().max(plant.sense.divider_memory()) * hertz;
                Self::steady(volts, cycles, |volts| circuit.step(volts))
            }
            None => {
                let division = scales(self.controller)[1] / (SQRT_2 * plant.lamp.limit);
                let mut held = 0.0;
                Self::steady(volts, 0.0, |volts| {
                    held = (volts.abs() * division).max(held * (1.0 - seconds / OVP_DECAY));
                    held
                })
            }
        };
        let readings = [mean(pin.iter().copied()), peak(&pin)];
        readings.map(|pin| peak(volts) / self.scales.volts(code(pin) as u16))
    }
}
