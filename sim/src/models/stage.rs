use super::drive::{Drive, Response};
use super::primary::Primary;
use super::tank::Tank;
use super::{Discharge, LampModel, STEP_CLOCKS, STEP_SECONDS};
use crate::{Analog, Cycle};
use ccfl_bsp::sensing::{FB_FILTER, OVP_DECAY, RECTIFIED_MEAN};
use ccfl_rtl::inverter::{Inverter, Lamp, Topology};
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use std::f64::consts::SQRT_2;

/// The forward voltage of a switch's body diode.
pub const DIODE_DROP: f64 = 0.7;

/// Sums over the cycle so far.
#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    v_peak: f64,
    v_squared: f64,
    i_peak: f64,
    i_squared: f64,
    i_rectified: f64,
}

#[derive(Clone, Debug)]
struct Branch {
    tank: Tank,
    lamp: LampModel,
    sums: Sums,
}

/// One channel at switching level: switches with body diodes, a tank for each lamp, and the
/// two sense networks.
#[derive(Clone, Debug)]
pub struct PowerStage {
    branches: Vec<Branch>,
    topology: Topology,
    /// A full bridge has its series capacitor instead.
    primary: Option<Primary>,
    turns_ratio: f64,
    supply: f64,
    switches: [bool; 4],
    drive: Drive,
    /// The mean of `drive` over the step in progress.
    mean_drive: Drive,
    fb_per_ampere: f64,
    ovp_per_volt: f64,
    fb: f64,
    ovp: f64,
    steps: u32,
    ovp_peak: f64,
    current_squared: f64,
    drawn: f64,
    overlap: f64,
    /// For each leg, its turn-ons so far, and how many of them were at zero voltage.
    turn_ons: [(u64, u64); 2],
}

impl PowerStage {
    pub fn new(inverter: &Inverter, lamp: &Lamp, discharge: Discharge) -> Self {
        let model = LampModel::new(lamp, discharge);
        let mut branch = Branch { tank: Tank::new(inverter), lamp: model, sums: Sums::default() };
        branch.tank.load(branch.lamp.load);
        let mut stage = Self {
            branches: vec![branch; lamp.per_channel],
            topology: inverter.topology,
            primary: (inverter.topology != Topology::FullBridge).then(|| Primary::new(inverter)),
            turns_ratio: inverter.turns_ratio,
            supply: 0.0,
            switches: [false; 4],
            drive: Drive::default(),
            mean_drive: Drive::default(),
            fb_per_ampere: FB_TARGET / (lamp.current * RECTIFIED_MEAN),
            ovp_per_volt: OVP_THRESHOLD / (lamp.limit * SQRT_2),
            fb: 0.0,
            ovp: 0.0,
            steps: 0,
            ovp_peak: 0.0,
            current_squared: 0.0,
            drawn: 0.0,
            overlap: 0.0,
            turn_ons: [(0, 0); 2],
        };
        stage.set_supply(inverter.supply);
        stage
    }

    /// Takes effect from the start of the next step.
    pub fn set_supply(&mut self, volts: f64) {
        self.supply = volts;
        self.drive = Drive::new(self.topology, self.switches, volts, self.turns_ratio);
        self.mean_drive = self.drive;
    }

    /// Changes the lamp at `position`.
    pub fn change_lamp(&mut self, position: usize, change: impl FnOnce(&mut LampModel)) {
        let branch = &mut self.branches[position];
        change(&mut branch.lamp);
        branch.tank.load(branch.lamp.load);
    }

    /// Switches A, B, C and D conduct like this from `offset` clocks into the step in progress.
    pub fn switch(&mut self, switches: [bool; 4], offset: u64) {
        let current = self.secondary_current();
        // A turn-on is at zero voltage if the current is already in that switch's body diode.
        for (index, diode_direction) in
            Drive::diode_directions(self.topology).into_iter().enumerate()
        {
            if switches[index] && !self.switches[index] {
                let (all, soft) = &mut self.turn_ons[index / 2];
                *all += 1;
                *soft += u64::from(current * diode_direction > 0.0);
            }
        }
        self.switches = switches;

        let drive = Drive::new(self.topology, switches, self.supply, self.turns_ratio);
        let rest = (STEP_CLOCKS - offset) as f64 / STEP_CLOCKS as f64;
        self.mean_drive.replace(self.drive, drive, rest);
        self.drive = drive;
    }

    /// Finishes the step in progress, and gives its mean current from the supply.
    #[inline]
    pub fn step(&mut self) -> f64 {
        let drive = std::mem::replace(&mut self.mean_drive, self.drive);
        let volts = match &mut self.primary {
            Some(primary) => primary.step(drive, response(&self.branches)),
            None if drive.volts[0] == drive.volts[1] => drive.volts[0],
            None => response(&self.branches).voltage(drive.volts),
        };
        let (mut current, mut weakest, mut highest) = (0.0, f64::INFINITY, 0.0);
        for Branch { tank, lamp, sums } in &mut self.branches {
            current += tank.step(volts);
            let lamp_v = tank.voltage.abs();
            let lamp_i = lamp_v * lamp.sensed;
            sums.v_peak = larger(sums.v_peak, lamp_v);
            sums.v_squared += lamp_v * lamp_v;
            sums.i_peak = larger(sums.i_peak, lamp_i);
            sums.i_squared += lamp_i * lamp_i;
            sums.i_rectified += lamp_i;
            weakest = if lamp_i < weakest { lamp_i } else { weakest };
            highest = larger(highest, lamp_v);
            if lamp.step(lamp_v) {
                tank.load(lamp.load);
            }
        }
        self.fb += (weakest * self.fb_per_ampere - self.fb) * (STEP_SECONDS / FB_FILTER);
        self.ovp = larger(self.ovp * (1.0 - STEP_SECONDS / OVP_DECAY), highest * self.ovp_per_volt);
        self.ovp_peak = larger(self.ovp_peak, self.ovp);
        self.current_squared += current * current;
        let drawn = current * drive.supplied[usize::from(current < 0.0)] * self.turns_ratio;
        self.drawn += drawn;
        self.overlap += drive.overlap;
        self.steps += 1;
        drawn
    }

    /// The switches' current, seen from the secondary.
    fn secondary_current(&self) -> f64 {
        self.branches.iter().map(|branch| branch.tank.current()).sum()
    }

    /// What a peak detector shows of the N switch's current. A full bridge has none.
    pub fn switch_peak(&self) -> f64 {
        self.primary.as_ref().map_or(0.0, |primary| primary.switch_peak * self.turns_ratio)
    }

    #[inline]
    pub fn fb(&self) -> f64 {
        self.fb
    }

    #[inline]
    pub fn ovp(&self) -> f64 {
        self.ovp
    }

    pub fn analog(&self) -> Analog {
        let primary_i = self.secondary_current() * self.turns_ratio;
        Analog { fb: self.fb, ovp: self.ovp, lamp_v: self.branches[0].tank.voltage, primary_i }
    }

    /// For each leg, its turn-ons so far, and how many of them were at zero voltage.
    pub fn turn_ons(&self) -> [(u64, u64); 2] {
        self.turn_ons
    }

    /// The measurements since the last call, which should come once per switching cycle.
    pub fn end_cycle(&mut self) -> Cycle {
        use std::mem::take;
        let steps = f64::from(take(&mut self.steps).max(1));
        let current_squared = take(&mut self.current_squared) / steps;
        let mut cycle = Cycle {
            lamp_i_rms: f64::INFINITY,
            lamp_i_mean: f64::INFINITY,
            ovp_peak: take(&mut self.ovp_peak),
            primary_i_rms: current_squared.sqrt() * self.turns_ratio,
            supply_i: take(&mut self.drawn) / steps,
            overlap: take(&mut self.overlap) / steps,
            ..Cycle::default()
        };
        for Branch { tank, lamp, sums } in &mut self.branches {
            let sums = take(sums);
            cycle.lamp_v_peak = cycle.lamp_v_peak.max(sums.v_peak);
            cycle.lamp_v_rms = cycle.lamp_v_rms.max((sums.v_squared / steps).sqrt());
            cycle.lamp_i_peak = cycle.lamp_i_peak.max(sums.i_peak);
            cycle.lamp_i_rms = cycle.lamp_i_rms.min((sums.i_squared / steps).sqrt());
            cycle.lamp_i_mean = cycle.lamp_i_mean.min(sums.i_rectified / steps);
            lamp.age(steps * STEP_SECONDS, sums.v_peak);
            tank.drop_residue();
        }
        let primary = self.primary.iter_mut().map(|primary| &mut primary.switch_peak);
        for residue in
            primary.chain([&mut self.fb, &mut self.ovp]).filter(|value| value.abs() < 1e-12)
        {
            *residue = 0.0;
        }
        cycle
    }
}

#[inline]
fn response(branches: &[Branch]) -> Response {
    branches.iter().fold(Response::default(), |sum, Branch { tank, .. }| Response {
        now: sum.now + tank.current(),
        undriven: sum.undriven + tank.undriven_current(),
        admittance: sum.admittance + tank.admittance,
    })
}

/// `f64::max` spends instructions on NaN, which never comes up here.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
