//! The blocks of the control logic, clock by clock, with nothing but cargo.

use crate::bench::Bench;
use ccfl_rtl::ChannelState;
use ccfl_rtl::array::Settings;
use ccfl_rtl::control::*;
use ccfl_rtl::units::code;

/// A round of twelve turns.
const ROUND: f64 = 1.92e-6;

fn tuning() -> Tuning {
    Settings::default().tuning()
}

#[test]
fn sense_switches_at_the_datasheets_ovp_threshold() {
    let mut sense = Bench::new(Sense::new(&tuning()));
    let flags = [0.3, 0.4, 2.21, 2.23, 2.8].map(|ovp| {
        sense.set([("sample_voltage", code(ovp))]).run(1).get([
            "some_voltage",
            "at_limit",
            "far_over_limit",
        ])
    });
    assert_eq!(flags, [[0, 0, 0], [1, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1]]);
}

#[test]
fn regulator_neither_chases_a_fading_current_nor_lingers_after_a_restart() {
    let mut regulator = Bench::new(Regulator::new(&tuning()));
    regulator.set([
        ("target", code(1.28)),
        ("sample_limit", code(2.22)),
        ("sample_voltage", code(0.9)),
    ]);
    regulator.set([("restraint_ceiling", 1023), ("drive_flags_steady", 1)]);
    let mut after = |inputs: [(&str, u32); 2], turns| {
        regulator.set(inputs);
        (0..turns).for_each(|_| _ = regulator.turn(0, []));
        regulator.turn(0, ["drive"])[0]
    };
    let struck = after([("current_lost", 1), ("sample_current", 0)], 400);
    assert!(struck > 200);
    // In the 300 µs that a fault may last, the drive may rise by an eighth at most: 44 steps.
    let faded = after([("half", 1), ("current_lost", 0)], 156);
    assert!((struck + 1..struck + 44).contains(&faded), "from {struck} to {faded}");
    let held = after([("hold", 1), ("sample_current", 0)], 1);
    assert_eq!(after([("hold", 1), ("sample_current", code(0.1))], 100), held);
    assert_eq!(after([("hold", 0), ("restart", 1)], 1), 0);
}

#[test]
fn the_loss_detector_adds_up_driven_time_without_current_across_the_dark() {
    let mut detector = Bench::new(LossDetector::new(&tuning()));
    detector.set([("running", 1), ("some_voltage", 1)]);
    let mut doubts = (0..300).map(|turn| {
        detector.set([("driven", (turn % 3 == 0).into())]).turn(0, ["in_doubt", "current_lost"])
    });
    let first = doubts.position(|flags| flags != [0, 0]).unwrap();
    assert_eq!(first / 3 + 1, (125e-6 / ROUND).round() as usize);

    let mut verdict = |inputs| {
        detector.set(inputs).turn(0, []);
        detector.turn(0, ["in_doubt", "current_lost"])
    };
    assert_eq!(verdict([("due", 0), ("trace", 0)]), [1, 0]);
    assert_eq!(verdict([("due", 1), ("trace", 1)]), [0, 1], "a trace is no longer enough");
    assert_eq!(verdict([("due", 0), ("trace", 1)]), [0, 1], "the dark does not clear it");
    assert_eq!(verdict([("due", 0), ("conducting", 1)]), [0, 0]);
}

/// The seconds from the end of a burst's edge until its current counts as settled.
fn time_to_settle(half_after: f64) -> f64 {
    let mut restrike = Bench::new(Restrike::new(&tuning()));
    restrike.set([("burning", 1), ("rising", 1), ("full", 1)]).turn(0, []);
    let mut times = (0..2000).map(|round| f64::from(round) * ROUND);
    let settled = |time: &f64| {
        restrike.set([("rising", 0), ("half", (*time >= half_after).into())]).turn(0, ["settled"])
            == [1]
    };
    times.find(settled).unwrap()
}

#[test]
fn a_lamp_is_given_half_as_long_again_as_it_took_to_half_its_current() {
    for (half_after, expected) in [(0.0, 155e-6), (200e-6, 455e-6), (1e-3, 1.655e-3), (1.0, 2e-3)] {
        let found = time_to_settle(half_after);
        assert!((found - expected).abs() < 5e-6, "{half_after} s gave {found} s");
    }
}

/// Each cycle's share in 64ths, for a lamp that is wanted in these 64ths of a cycle.
fn metered(wanted: impl Fn(u32) -> bool) -> Vec<u32> {
    let mut meter = Bench::new(BurstMeter::default());
    meter.set([("run", 1), ("tick", 1)]);
    let mut shares = Vec::new();
    for tick in 0..64 * 9 {
        let [whole, partial, part] = meter.get(["whole", "partial", "part"]);
        shares.extend((tick % 64 == 0).then_some(64 * whole + partial * part));
        let beat =
            [("decide", tick % 64 == 54), ("start", tick % 64 == 0), ("wanted", wanted(tick))];
        meter.set(beat.map(|(port, level)| (port, level.into()))).run(1);
    }
    shares.retain(|share| *share > 0);
    shares
}

#[test]
fn a_burst_gets_the_same_cycles_wherever_in_a_cycle_it_begins() {
    for start in 64..128 {
        assert_eq!(
            metered(|tick| (start..start + 212).contains(&tick)),
            [64, 64, 64, 20],
            "{start}"
        );
        assert_eq!(metered(|tick| (start..start + 128).contains(&tick)), [64, 64], "{start}");
    }
}

#[test]
fn the_level_gives_the_same_fundamental_at_any_supply() {
    // A phase-shifted bridge's fundamental goes with supply × sin(90° × overlap).
    let fundamental = |supply: f64, pin: f64| {
        let mut law = Bench::new(DriveLaw::new(&tuning()));
        law.set([("quick_vins", code(pin)), ("drive", 1024), ("start_ceiling", 1023)]);
        (0..1200).for_each(|_| _ = law.set([("ends", 1)]).run(1).set([("ends", 0)]).run(2));
        let overlap = f64::from(law.run(8).get(["level"])[0]) / 1024.0 - 12.0 / 794.0;
        supply * (overlap * std::f64::consts::FRAC_PI_2).sin()
    };
    // Four doublings above the least drive of a 32nd.
    for (supply, pin) in [(1.0, 1.875), (0.8, 1.5), (2.0, 3.75), (1.0, 0.0)] {
        let found = fundamental(supply, pin);
        assert!((found / 0.5 - 1.0).abs() < 0.006, "{found} with {pin} V on the pin");
    }
}

#[test]
fn control_drops_a_result_that_a_blip_of_enable_has_made_stale() {
    let mut control = Bench::new(Control::new(&tuning()));
    control.set([("enable", 1), ("state", ChannelState::Running as u32)]).run(24);
    let commits = control.set([("enable", 0)]).run(1).set([("enable", 1)]).record("commit", 30);
    assert_eq!(
        commits.iter().position(|commit| *commit == 1),
        Some(21),
        "not the turn that ends at 5"
    );
}
