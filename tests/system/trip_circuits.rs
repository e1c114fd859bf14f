//! The manual's comparators in ngspice, against what the simulated board takes them to be.

use crate::spice::ngspice;
use ccfl_bsp::trips::*;
use ccfl_rtl::controller::Controller;
use std::f64::consts::TAU;

/// Its input's offset in volts. It has 3 pF at each input, takes 100 ns, and pulls down with 40 Ω.
fn comparator(offset: f64) -> String {
    format!(
        ".subckt comparator plus minus out
Cplus plus 0 3p
Cminus minus 0 3p
Bsense sense 0 V=0.5+0.5*tanh((v(minus)-v(plus)+{offset})*2000)
Rlag sense lag 144
Clag lag 0 1n
Bout out 0 I=v(out)/40*(0.5+0.5*tanh((v(lag)-0.5)*100))
.ends
V3 rail 0 3.3
Vref ref 0 {REFERENCE}
Rpull rail line 1k
Cline line 0 100p
"
    )
}

fn part(name: &str) -> f64 {
    parts(&Controller::default()).iter().find(|it| it.0.starts_with(name)).unwrap().1
}

/// The line's lowest voltage, and when it first fell, for a signal that begins at 1 µs.
fn answer(circuit: &str, span: f64) -> [f64; 2] {
    let netlist = format!(
        "{circuit}Bfallen fallen 0 V=v(line)<0.8 || time>{span:e}
.options method=gear
.tran 2n {:e} 0 2n
.meas tran lowest min v(line)
.meas tran fell when v(fallen)=0.5 rise=1
.end
",
        1.01 * span
    );
    ngspice(&netlist, &[], &["lowest".into(), "fell".into()]).try_into().unwrap()
}

/// Resistors of 0.1 % and 1.5 mV of offset, all towards a higher level or a lower one.
const CORNERS: [f64; 2] = [-1.0, 1.0];

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn the_voltage_trip_keeps_its_tolerance_and_delay_on_either_half_wave() {
    let level = VOLTAGE_TRIP * 2.22;
    for (corner, hertz, sign) in
        [(0, 30e3, 1.0), (1, 30e3, -1.0), (0, 150e3, -1.0), (1, 150e3, 1.0)]
    {
        let [more, less] = [1.0, -1.0].map(|way| 1.0 + way * CORNERS[corner] * 1e-3);
        let of = |peak: f64| {
            let circuit = format!(
                "{}Vdivider divider 0 sin(0 {} {hertz} 1u)
C8 divider coupled 100n
R10 coupled input {}
R11 input middle {}
Cwire input 0 5p
R12a ref high {ends}
R13a high middle {middle}
R13b middle low {middle}
R12b low 0 {ends}
C9 middle 0 10u
Chigh high 0 100n
Clow low 0 100n
Xhigh high input line comparator
Xlow input low line comparator
",
                comparator(-CORNERS[corner] * 1.5e-3),
                sign * peak * level,
                15e3 * more,
                15e3 * VOLTAGE_PART / (1.0 - VOLTAGE_PART) * less,
                ends = part("R12") * less,
                middle = LADDER_MIDDLE * more,
            );
            answer(&circuit, 1e-6 + 0.5 / hertz)
        };
        let [under, over] = [-1.0, 1.0].map(|way| of(1.0 + way * COMPARATOR_TOLERANCE)[0]);
        assert!(under > 3.0 && over < 0.4, "{under} V and {over} V at {hertz} Hz");
        let passes = 1e-6 + (1.0_f64 / 1.3).asin() / (TAU * hertz);
        let delay = of(1.3)[1] - passes;
        assert!((0.0..COMPARATOR_DELAY).contains(&delay), "{delay} s at {hertz} Hz");
    }
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn so_does_the_current_trip() {
    for corner in CORNERS {
        let of = |share: f64| {
            let circuit = format!(
                "{}Ibridges 0 shunt pwl(0 0 1u 0 1.01u {})
R14 shunt 0 {}
R15 shunt input 100
C10 input 0 470p
R16 ref level {}
R17 level 0 {}
Xcurrent level input line comparator
",
                comparator(-corner * 1.5e-3),
                share * part("current trip"),
                part("R14") * (1.0 - corner * 5e-3),
                1e3 * (REFERENCE / SHUNT_VOLTS - 1.0) * (1.0 - corner * 1e-3),
                1e3 * (1.0 + corner * 1e-3),
            );
            answer(&circuit, 3e-6)
        };
        let [under, over] = [-1.0, 1.0].map(|way| of(1.0 + way * COMPARATOR_TOLERANCE)[0]);
        assert!(under > 3.0 && over < 0.4, "{under} V and {over} V");
        assert!(of(1.3)[1] - 1e-6 < COMPARATOR_DELAY);
    }
}
