use super::STEP_SECONDS;
use super::lanes::{LANES, Lanes};
use ccfl_bsp::sensing::scales;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::oz972::{FB_TARGET, OVP_THRESHOLD};
use ccfl_rtl::sense::{CurrentCircuit, VoltageCircuit};

/// In each lane, an old board's own sense networks: one pair for each lamp of the channel.
#[derive(Clone, Debug)]
pub(super) struct OwnNetworks {
    currents: Vec<[CurrentCircuit; LANES]>,
    voltages: Vec<[VoltageCircuit; LANES]>,
    /// The lanes that have a channel.
    lanes: usize,
    /// From each pin's volts to the array's scale.
    scales: [f64; 2],
}

impl OwnNetworks {
    /// `None` for a design that has the manual's networks throughout.
    pub fn of(controller: &Controller, lanes: usize) -> Option<Self> {
        let (plant, [fb, ovp]) = (controller.plant(), scales(controller));
        let current = CurrentCircuit::new(&plant.sense, STEP_SECONDS);
        let voltage = VoltageCircuit::new(&plant.sense, plant.inverter.parallel_cap, STEP_SECONDS);
        let lamps = plant.lamp.per_channel;
        (current.is_some() || voltage.is_some()).then(|| Self {
            currents: current.map_or(Vec::new(), |circuit| vec![[circuit; LANES]; lamps]),
            voltages: voltage.map_or(Vec::new(), |circuit| vec![[circuit; LANES]; lamps]),
            lanes,
            scales: [FB_TARGET / fb, OVP_THRESHOLD / ovp],
        })
    }

    /// Takes a step of the networks of the lamp at `position`.
    pub fn step(&mut self, position: usize, amperes: Lanes, volts: Lanes) {
        for lane in 0..self.lanes {
            self.currents.get_mut(position).map(|circuits| circuits[lane].step(amperes[lane]));
            self.voltages.get_mut(position).map(|circuits| circuits[lane].step(volts[lane]));
        }
    }

    /// Puts the lowest current sense in `fb` and the highest voltage sense in `ovp`, where the
    /// board has its own.
    pub fn read(&self, fb: &mut Lanes, ovp: &mut Lanes) {
        for lane in 0..self.lanes {
            let weakest = self.currents.iter().map(|circuits| circuits[lane].pin).reduce(f64::min);
            let highest = self.voltages.iter().map(|circuits| circuits[lane].pin).reduce(f64::max);
            fb[lane] = weakest.map_or(fb[lane], |pin| pin * self.scales[0]);
            ovp[lane] = highest.map_or(ovp[lane], |pin| pin * self.scales[1]);
        }
    }
}
