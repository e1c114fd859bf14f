//! The manual's circuits between the Cu, its ADCs and an old board's pads, in ngspice.

use crate::spice::ngspice;
use crate::watchdog::BAT54;

/// Runs a netlist that may use `bat54`, and gives its measurements in order.
fn measure<const N: usize>(netlist: &str, names: [&str; N]) -> [f64; N] {
    let netlist = format!("{netlist}\n{BAT54}\n.options method=gear\n");
    ngspice(&netlist, &[], &names.map(String::from)).try_into().unwrap()
}

/// Ties a value of these tests to the sentence that publishes it.
fn assert_published(words: &str) {
    let pages = ["docs/guide/hardware.md", "docs/guide/old-boards.md"];
    let text = pages.map(|page| std::fs::read_to_string(page).unwrap()).concat();
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    assert!(text.contains(words), "neither of {pages:?} says {words:?}");
}

/// An op-amp between ground and 5 V, with one pole, a slew rate in V/µs, and 100 Ω at its output.
fn amplifier(megahertz: f64, slew: f64) -> String {
    format!(
        ".subckt amplifier plus minus out
Bgain 0 pole I={slew}m*tanh((v(plus)-v(minus))*{})
Cpole pole 0 1n
Rpole pole 0 10meg
Brails pole 0 I=max(v(pole)-5,0)+min(v(pole),0)
Ecopy copy 0 pole 0 1
Rout copy out 100
Cminus minus 0 5p
.ends",
        std::f64::consts::TAU * megahertz / slew
    )
}

/// A stiff source on a pad, clamped behind `ohms`.
fn clamped_pad(name: &str, volts: f64, ohms: f64) -> String {
    format!(
        "V{name} {name}_pad 0 {volts}
R{name} {name}_pad {name} {ohms}
Dlow_{name} 0 {name} bat54
Dhigh_{name} {name} va bat54
"
    )
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn a_live_board_neither_burns_a_clamp_nor_powers_the_adcs() {
    const BLEEDER: f64 = 220.0;
    const MOST_MILLIAMPERES: f64 = 5.0;
    // The ADS7953 works from 2.7 V.
    const HIGHEST_RAIL: f64 = 2.0;
    assert_published(&format!("{BLEEDER} Ω, rated for 0.25 W, from +VA to ground"));
    assert_published(&format!("no clamp carries more than {MOST_MILLIAMPERES} mA"));
    assert_published(&format!("+VA stays below {HIGHEST_RAIL} V"));
    assert!(5.25_f64.powi(2) / (0.95 * BLEEDER) < 0.25);

    // The supply pad is at the BIT3105's highest voltage. VINS is R4 and R5 on a 12 V supply.
    let pads = [("dim", 5.0, 1e3), ("ovpt", 5.0, 1e3), ("avdd", 13.2, 10e3), ("vins", 1.9, 8.4e3)];
    let pads = pads.map(|(name, volts, ohms)| clamped_pad(name, volts, ohms)).concat();
    // A supply that is off may be anything from a short to an open circuit.
    for (rail, ohms) in [(0.0, 0.01), (0.0, 1e9), (5.0, 0.01)] {
        let netlist = format!(
            "{pads}Vrail rail 0 {rail}
Rrail rail va {ohms}
Rbleeder va 0 {}
.tran 1u 2u
.meas tran setting min i(Vdim)
.meas tran supply min i(Vavdd)
.meas tran lifted max v(va)
.meas tran pin max v(avdd)",
            1.05 * BLEEDER
        );
        let found = measure(&netlist, ["setting", "supply", "lifted", "pin"]);
        let [setting, supply, lifted, pin] = found;
        println!("+VA of {rail} V behind {ohms} Ω: {found:.4?}");
        assert!(-setting.min(supply) < MOST_MILLIAMPERES * 1e-3, "{found:?}");
        assert!(lifted < HIGHEST_RAIL.max(rail + 0.01), "{found:?}");
        // The ADS7953's absolute maximum.
        assert!(pin < lifted + 0.3, "{found:?}");
    }
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn the_enable_transistor_switches_where_the_old_chips_did_and_is_off_without_a_host() {
    const SERIES: f64 = 47.0;
    const SHUNT: f64 = 33.0;
    // The OZ9939's and OZ976's ENA is off below the first, and on above the second.
    const THRESHOLDS: [f64; 2] = [1.0, 2.0];
    // The iCE40 reads these as high and as low, and pulls up with a current in this range.
    const LEVELS: [f64; 2] = [2.0, 0.8];
    const PULL_UP: [f64; 2] = [11e-6, 128e-6];
    // An assumed leak into an open line, as across a dirty board.
    const LEAK: f64 = 5e-6;
    assert_published(&format!("ENA ── {SERIES} kΩ"));
    assert_published(&format!("{SHUNT} kΩ from the base to ground"));
    assert_published(&format!("off below {} V and on above {} V", THRESHOLDS[0], THRESHOLDS[1]));

    let (mut lowest, mut highest) = (f64::MAX, 0.0_f64);
    for corner in 0..16 {
        let either = |bit: u32, ends: [f64; 2]| ends[(corner >> bit & 1) as usize];
        let (celsius, gain) = (either(0, [0.0, 70.0]), either(1, [100.0, 416.0]));
        let (pull_up, skew) = (3.3 / either(2, PULL_UP), either(3, [0.99, 1.01]));
        let (series, shunt) = (SERIES * skew, SHUNT / skew);
        let netlist = format!(
            ".subckt enable ena ena_n
Rseries ena base {series}k
Rshunt base 0 {shunt}k
Q1 ena_n base 0 n3904
Vcu cu 0 3.3
Rpull cu ena_n {pull_up}
.ends
.model n3904 npn(is=6.734f vaf=74 bf={gain} ne=1.259 ise=6.734f xtb=1.5 br=0.74 rb=10 rc=1)
Vhost host 0 0
Xdriven host driven enable
Ileak 0 open {LEAK}
Xopen open idle enable
.options temp={celsius}
.dc Vhost 0 5 0.01
.meas dc off_below when v(driven)={}
.meas dc on_above when v(driven)={}
.meas dc unplugged min v(idle)",
            LEVELS[0], LEVELS[1]
        );
        let [off, on, unplugged] = measure(&netlist, ["off_below", "on_above", "unplugged"]);
        assert!(unplugged > LEVELS[0], "corner {corner} runs without a host: {unplugged} V");
        (lowest, highest) = (lowest.min(off), highest.max(on));
    }
    println!("it switches between {lowest:.2} and {highest:.2} V");
    assert!(lowest > THRESHOLDS[0] && highest < THRESHOLDS[1]);
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn the_peak_detector_holds_the_peak_only_with_its_feedback_between_the_resistors() {
    const PEAK: f64 = 2.22;
    const PERCENT: f64 = 2.0;
    const KILOHERTZ: [f64; 5] = [30.0, 50.0, 64.0, 100.0, 150.0];
    const MEGAHERTZ: f64 = 20.0;
    const SLEW: f64 = 20.0;
    assert_published(&format!("at least {MEGAHERTZ} MHz and {SLEW} V/µs"));
    assert_published(&format!("within {PERCENT} % from {} to {} kHz", KILOHERTZ[0], KILOHERTZ[4]));

    let errors = |feedback: &str| {
        KILOHERTZ.map(|kilohertz| {
            let netlist = format!(
                "{}
Vtap tap 0 sin(0 {PEAK} {kilohertz}k)
Brectifier rectified 0 V=abs(v(tap))
X1 rectified {feedback} out amplifier
D1 out cathode bat54
Rinside cathode between 100
Rdamping between ovp 10
C3 ovp 0 10n
R3 ovp 0 10k
.tran 10n 100u
.meas tran held max v(ovp) from=60u to=100u",
                amplifier(MEGAHERTZ, SLEW)
            );
            100.0 * (measure(&netlist, ["held"])[0] / PEAK - 1.0)
        })
    };
    let [right, before, behind] = ["between", "cathode", "ovp"].map(errors);
    println!("{right:.1?} %; before both resistors {before:.1?} %; behind both {behind:.1?} %");
    assert!(right.iter().all(|error| error.abs() < PERCENT));
    assert!(before.iter().all(|&error| error < -PERCENT));
    assert!(behind.iter().any(|&error| error > PERCENT));
}

/// How many percent low the ADC reads 2 V behind `kilohms`, if the input before it is at 0 V.
fn sampling_loss(kilohms: f64, front_end: &str) -> f64 {
    // Four time constants of the pin's 10 nF, unless an amplifier drives that.
    let buffered = front_end.contains("amplifier");
    let end = 200e-6 + if buffered { 0.0 } else { 4.0 * kilohms * 1e3 * 10e-9 };
    let netlist = format!(
        "{}
Vsource source 0 2
Rsource source pad {kilohms}k
{front_end}
Cpin pin 0 10n
Vscan scan 0 pulse(0 1 1u 0.1u 0.1u 1.5u 20u)
Bmultiplexer held 0 I=v(scan)*(v(held)-v(pin))/10k+max(1-100*v(scan),0)*v(held)/10k
Bcharge pin 0 I=v(scan)*(v(pin)-v(held))/10k
Cheld held 0 15p
.tran 1u {end:e}
.meas tran reading avg v(pin) from={:e} to={end:e}",
        amplifier(10.0, 6.5),
        end - 20e-6
    );
    100.0 * (1.0 - measure(&netlist, ["reading"])[0] / 2.0)
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn a_weak_pad_reads_low_unless_it_has_a_follower() {
    const FOLLOWER: &str = "Rguard pad plus 10k\nX1 plus out out amplifier\nRseries out pin 100";
    for (kilohms, published) in [(10.0, 0.8), (100.0, 7.0), (500.0, 27.0)] {
        assert_published(&format!("{published} % at {kilohms} kΩ"));
        // 15 pF that is emptied every 20 µs is a resistor of 1.33 MΩ.
        let expected = 100.0 * kilohms / (kilohms + 20e-6 / 15e-12 / 1e3);
        let loss = sampling_loss(kilohms, "Rseries pad pin 100");
        println!("{kilohms} kΩ: {loss:.2} % low");
        assert!([loss, published].iter().all(|it| (it / expected - 1.0).abs() < 0.08), "{loss}");
    }
    assert_published("less than 0.1 % at 500 kΩ");
    let loss = sampling_loss(500.0, FOLLOWER);
    println!("with a follower: {loss:.3} % low");
    assert!(loss.abs() < 0.1);
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Switch {
    N,
    /// Its gate is on the pad, and its source on the rail.
    P,
    /// A capacitor couples its gate to the pad, and its source is on a supply of its own.
    CoupledP,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    WatchdogLow,
    WatchdogWireOff,
    GateWireOff,
    DriverWireOff,
    PadWireOff,
    RailWireOff,
    /// The second supply wire, which only a [`Switch::P`] has.
    SourceWireOff,
    CuUnpowered,
    LogicUnpowered,
    RailCollapses,
}

/// What lies between the wires `line` and `watchdog` and the driver's output `out`.
///
/// The chips are their truth tables, with TTL thresholds. Every logic input leaks towards its
/// unsafe level, so that a missing resistor shows.
fn gate_circuit(switch: Switch) -> String {
    let (on, rest) = match switch {
        Switch::N => (
            "high(v(line))",
            "Rline line 0 4.7k
Rleak logic line 1meg
* A UCC27524, which drives low in its lockout.
Bdriver 0 out I=(high(v(input))*high(v(rail)-2.8)*v(rail)-v(out))/7
Rpad pad 0 10k",
        ),
        Switch::P | Switch::CoupledP => (
            "(1-high(v(line)))",
            "Rline line cu 4.7k
Rleak line 0 1meg
* The 1N5819, as a larger BAT54.
Dreservoir rail reservoir bat54 area=20
Creservoir reservoir 0 100u
* A TC4426, which draws 0.4 mA with its inputs low and 4 mA with one high.
Bup reservoir out I=(1-high(v(input)))*(v(reservoir)-v(out))/7
Bdown out 0 I=high(v(input))*v(out)/7
Bidle reservoir 0 I=(0.4m+3.6m*high(v(input)))*tanh(v(reservoir))",
        ),
    };
    let pull_up = if switch == Switch::P { "Rpad pad source 1k" } else { "" };
    format!(
        "Rwatchdog watchdog 0 4.7k
Band and 0 V=v(logic)*{on}*high(v(watchdog))
Rinput input 0 4.7k
{rest}
{pull_up}"
    )
}

/// The gate's drive just before `fault`, and the most from when the switch must be off.
fn gate_drive(switch: Switch, rail: f64, fault: Fault, is_on: bool) -> [f64; 2] {
    let unless = |it: Fault| if fault == it { "v(sound)" } else { "1" };
    let wire = |name: &str, from: &str, to: &str, ohms: f64, it: Fault| {
        format!("Bwire_{name} {from} {to} I=(v({from})-v({to}))*{}/{ohms}", unless(it))
    };
    let mut wires = vec![
        wire("gate", "pin", "line", 50.0, Fault::GateWireOff),
        wire("watchdog", "alive", "watchdog", 50.0, Fault::WatchdogWireOff),
        wire("driver", "and", "input", 1e3, Fault::DriverWireOff),
        wire("pad", "out", "pad", 10.0, Fault::PadWireOff),
        wire("rail", "board", "rail", 0.1, Fault::RailWireOff),
    ];
    if switch == Switch::P {
        wires.push(wire("source", "source", "reservoir", 0.1, Fault::SourceWireOff));
    }
    let (level, drive) = match switch {
        Switch::N => ("v(command)", "v(gate)-v(source)"),
        Switch::P | Switch::CoupledP => ("(1-v(command))", "v(source)-v(gate)"),
    };
    let old_board = match switch {
        Switch::N => "Vsource source 0 0\nRgate pad gate 1",
        Switch::P => "Esource source 0 board 0 1\nRgate pad gate 1",
        Switch::CoupledP => {
            "Vsource source 0 19\nCcoupling pad gate 47n\nRgate gate source 10k
Dzener gate source zener\n.model zener d(bv=15)"
        }
    };
    // A switch that is off must never come on. One that is on may wait for the rail to drain.
    let from = match (is_on, fault) {
        (false, _) => "0",
        (true, Fault::RailWireOff) => "20m",
        (true, _) => "1.1m",
    };
    let netlist = format!(
        ".func high(volts) {{(1+tanh(20*(volts-1.4)))/2}}
Vsound sound 0 pwl(0 1 1m 1 1.001m 0 1.1m 0)
Vcommand command 0 pwl(0 0 0.99m 0 0.991m {} 0.999m {0})
Bcu cu 0 V=3.3*{}
Bpin pin 0 V=v(cu)*{level}
Balive alive 0 V=v(cu)*{}
Bboard board 0 V={rail}*{}
Crail rail 0 2u
Rrail rail 0 2.2k
Blogic logic 0 V=min(v(rail),5)*{}
Rstray logic watchdog 1meg
{}
{}
{old_board}
Cgate gate source 2n
Cpad pad 0 10p
Bdrive drive 0 V={drive}
.tran 1m 0.6
.meas tran before find v(drive) at=0.999m
.meas tran after max v(drive) from={from} to=0.6",
        u8::from(is_on),
        unless(Fault::CuUnpowered),
        unless(Fault::WatchdogLow),
        unless(Fault::RailCollapses),
        unless(Fault::LogicUnpowered),
        wires.join("\n"),
        gate_circuit(switch),
    );
    measure(&netlist, ["before", "after"])
}

#[test]
#[ignore = "needs ngspice; run `make test`"]
fn every_switch_is_off_when_a_wire_a_rail_or_the_watchdog_fails() {
    use Fault::*;
    const OFF: f64 = 0.5;
    assert_published(&format!("less than {OFF} V of drive"));
    let wires =
        [WatchdogWireOff, GateWireOff, DriverWireOff, PadWireOff, RailWireOff, SourceWireOff];
    let others = [WatchdogLow, CuUnpowered, LogicUnpowered, RailCollapses];
    let mut left_on = Vec::new();
    for switch in [Switch::N, Switch::P, Switch::CoupledP] {
        let mut most = 0.0_f64;
        for &fault in wires.iter().chain(&others) {
            for (rail, is_on) in [(5.0, false), (5.0, true), (12.0, false), (12.0, true)] {
                // The other wire then feeds the driver, which rightly goes on obeying the Cu.
                if fault == SourceWireOff && is_on {
                    continue;
                }
                let [before, after] = gate_drive(switch, rail, fault, is_on);
                let case = format!("{switch:?} on {rail} V, {fault:?}: {before} V, then {after} V");
                assert_eq!(before > 0.8 * rail, is_on, "{case}");
                left_on.extend((after >= OFF).then_some(case));
                most = most.max(after);
            }
        }
        println!("{switch:?}: at most {most:.2} V");
    }
    assert!(left_on.is_empty(), "{left_on:#?}");
}
