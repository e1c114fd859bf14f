//! A design's power stage as a netlist for ngspice.
//!
//! It is a circuit of switches, diodes and a transformer on its primary side, and shares no
//! equation with [`PowerStage`](super::PowerStage), so each can check the other.

use super::lamp::{DEIONIZATION, IONIZATION, RESTRIKE, SUSTAINING};
use super::open_loop::pulses;
use crate::review::lit_overlap;
use ccfl_rtl::controller::Controller;
use ccfl_rtl::inverter::{Inverter, Plant, Topology};
use ccfl_rtl::units::seconds;
use std::f64::consts::SQRT_2;

/// The switches, which drive the primaries between nodes `ab` and `cd`; and what is in series with
/// or across each primary.
fn power_train(inverter: &Inverter) -> (String, String) {
    let switch = |name: &str, drain: &str, source: &str| {
        format!("S{name} {drain} {source} {name} 0 mosfet\nD{name} {source} {drain} body\n")
    };
    let resistance =
        format!("Rprimary supply ab {:e}\nCcd cd 0 10p\n", inverter.primary_resistance);
    let direct =
        format!("Vdirect ab primary 0\nLmagnetizing primary cd {:e}", inverter.magnetizing);
    match inverter.topology {
        Topology::ActiveClamp => {
            let clamp = format!("Cclamp clamp supply {:e}\n", inverter.clamp_cap);
            (resistance + &switch("a", "clamp", "cd") + &switch("b", "cd", "0") + &clamp, direct)
        }
        Topology::PushPull => {
            let other_half = "Ehalf half ab ab cd 1\nVhalf half other 0\nFhalf ab cd Vhalf 1\n";
            (resistance + &switch("a", "cd", "0") + &switch("b", "other", "0") + other_half, direct)
        }
        _ => {
            let legs =
                [("a", "supply", "ab"), ("b", "ab", "0"), ("c", "supply", "cd"), ("d", "cd", "0")];
            let legs = legs.map(|(name, drain, source)| switch(name, drain, source)).concat();
            (
                legs + "Cab ab 0 10p\nCcd cd 0 10p\n",
                format!("Cseries ab primary {:e}", inverter.series_cap),
            )
        }
    }
}

/// Subcircuit `inverter`: the switches and their lamps, each with a transformer and a tank.
pub fn subcircuit(plant: &Plant) -> String {
    let Plant { inverter, lamp, .. } = plant;
    let (switches, coupling) = power_train(inverter);
    let (cold, warm) = (lamp.strike * SQRT_2, (RESTRIKE * lamp.voltage).min(lamp.strike) * SQRT_2);
    let others: String =
        (1..lamp.per_channel).map(|n| format!("Xtank{n} ab cd lamp{n} present tank\n")).collect();
    format!(
        "* A switch conducts while its gate is above 0.5 V. The lamp is there while `present` is.
.subckt inverter supply a b c d present lamp
{switches}Xtank0 ab cd lamp present tank
{others}.model mosfet sw vt=0.5 vh=0.1 ron=1m roff=1meg
.model body d is=1e-12 rs=1m
.ends

.subckt tank ab cd lamp present
{coupling}
Fprimary primary cd Vsecondary {turns}
Esecondary induced 0 primary cd {turns}
Vsecondary induced leak 0
Lleakage leak winding {leakage:e}
Rwinding winding lamp {winding:e}
Cparallel lamp 0 {parallel_cap:e}
Rshunt lamp 0 {shunt:e}
* The lamp's state is in volts from 0 to 1: `ion` is its conductance, `starved` its time without
* voltage, and `warm` says that it has been lit before.
Blamp lamp 0 I=v(lamp)*{conductance:e}*v(ion)*v(present)
Cion ion 0 1n
Bion 0 ion I=v(starved)>1 ? -0.01*v(ion) : ((v(ion)>0.002 || abs(v(lamp))>{cold:.1}-{relief:.1}*v(warm)) ? min({rise:e}, 0.01*(1-v(ion))) : -1e-6*v(ion))
Cstarved starved 0 1n
Bstarved 0 starved I=abs(v(lamp))>{sustaining:.1} ? -0.01*v(starved) : {starving:e}
Cwarm warm 0 1n
Bwarm 0 warm I=v(ion)>0.5 ? 0.001*(1-v(warm)) : 0
.ends
",

        turns = inverter.turns_ratio,
        leakage = inverter.leakage,
        winding = inverter.winding_resistance,
        parallel_cap = inverter.parallel_cap,
        shunt = inverter.shunt_resistance,
        conductance = lamp.conductance(),
        relief = cold - warm,
        rise = 1e-9 / IONIZATION,
        sustaining = SUSTAINING * SQRT_2 * lamp.voltage,
        starving = 1e-9 / DEIONIZATION,
    )
}

/// A circuit around it that `ngspice -b` runs: the overlap that the lit lamp needs, for 2 ms.
pub fn example(controller: &Controller) -> String {
    let hertz = controller.timing().run_frequency;
    let period = seconds(ccfl_rtl::units::clocks(1.0 / hertz));
    let source = |(gate, (on, length)): (char, (u64, u64))| match length {
        0 => format!("V{gate} {gate} 0 0\n"),
        _ => format!(
            "V{gate} {gate} 0 pulse(0 1 {:e} 1n 1n {:e} {period:e})\n",
            seconds(on),
            seconds(length)
        ),
    };
    let gates = "abcd".chars().zip(pulses(controller, hertz, lit_overlap(controller)));
    format!(
        "\n* The lamp starts lit, because this drive is open-loop and has no soft start.
Xinverter supply a b c d present lamp inverter
Vsupply supply 0 {}
Vpresent present 0 1
{}.ic v(xinverter.xtank0.warm)=1 v(xinverter.xtank0.ion)=1
.options method=gear
.tran 10n 2m 0 20n uic
.meas tran lamp_v_rms rms v(lamp) from=1m to=2m
.meas tran lamp_v_peak max v(lamp) from=1m to=2m
.end
",
        controller.plant().inverter.supply,
        gates.map(source).collect::<String>()
    )
}
