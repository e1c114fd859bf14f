//! A design's power stage as a netlist for ngspice.
//!
//! It is a circuit of switches, diodes and a transformer on its primary side, and shares no
//! equation with [`PowerStage`](super::PowerStage), so each can check the other.

use super::lamp::{DEIONIZATION, IONIZATION, RESTRIKE, SUSTAINING};
use ccfl_rtl::array::Settings;
use ccfl_rtl::oz972::{DEAD_TIME_AB, DEAD_TIME_CD, MAX_OVERLAP};
use std::f64::consts::SQRT_2;

/// Subcircuit `inverter`: a bridge and its lamps, each with a transformer and a tank.
pub fn subcircuit(settings: &Settings) -> String {
    let (inverter, lamp) = (settings.design().inverter, settings.design().lamp);
    let (cold, warm) = (lamp.strike * SQRT_2, (RESTRIKE * lamp.voltage).min(lamp.strike) * SQRT_2);
    let others: String =
        (1..lamp.per_channel).map(|n| format!("Xtank{n} ab cd lamp{n} present tank\n")).collect();
    format!(
        "* A switch conducts while its gate is above 0.5 V. The lamp is there while `present` is.
.subckt inverter supply a b c d present lamp
SA supply ab a 0 mosfet
SB ab 0 b 0 mosfet
SC supply cd c 0 mosfet
SD cd 0 d 0 mosfet
DA ab supply body
DB 0 ab body
DC cd supply body
DD 0 cd body
CAB ab 0 100p
CCD cd 0 100p
Xtank0 ab cd lamp present tank
{others}.model mosfet sw vt=0.5 vh=0.1 ron=1m roff=1meg
.model body d is=1e-12 rs=1m
.ends

.subckt tank ab cd lamp present
Cseries ab primary {series_cap:e}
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
        series_cap = inverter.series_cap,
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
pub fn example(settings: &Settings) -> String {
    let design = settings.design();
    let hertz = design.hub.run_frequency();
    let needed = design.inverter.overlap_for(design.lamp.voltage, hertz, design.lamp.conductance());
    let (period, half) = (1.0 / hertz, 0.5 / hertz);
    let shift = needed.unwrap_or(1.0).min(MAX_OVERLAP) * half + DEAD_TIME_AB;
    let gates = [
        ("a", 0.0, DEAD_TIME_AB),
        ("b", half, DEAD_TIME_AB),
        ("c", shift, DEAD_TIME_CD),
        ("d", shift + half, DEAD_TIME_CD),
    ];
    let source = |(gate, delay, dead): (&str, f64, f64)| {
        format!(
            "V{gate} {gate} 0 pulse(0 1 {:e} 1n 1n {:e} {period:e})\n",
            delay + dead,
            half - dead
        )
    };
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
        design.inverter.supply,
        gates.map(source).concat()
    )
}
