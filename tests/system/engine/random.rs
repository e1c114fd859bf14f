//! Seeded random circuits. `CCFL_RUNS` sets how many.

use super::cells;
use crate::tiers::short_or_long;

use ccfl_rtl::circuit::Circuit;
use ccfl_sim::engine::{Compiled, Engine, Lockstep, Native, Port, PortSet};

/// Registers read any cell, and logic only the cells before it, so that every loop has a register.
fn circuit(seed: u64) -> Circuit {
    let random = &mut fastrand::Rng::with_seed(seed);
    let (registers, count) = (random.usize(2..14), 14 + random.usize(0..12));
    let named = |prefix: &str, n: usize| -> &'static str { format!("{prefix}{n}").leak() };
    let cell = |n| {
        (
            named("cell", n),
            if n < registers { cells::register(random) } else { cells::logic(random) },
        )
    };
    let mut circuit = Circuit::new((0..count).map(cell).collect());
    for n in 0..count {
        for input in ["a", "b", "enable"] {
            let sink = format!("cell{n}.{input}");
            if n == 0 || random.u8(0..5) == 0 {
                circuit.expose(named(input, n), &sink);
            } else {
                let source =
                    format!("cell{}.y", random.usize(0..if n < registers { count } else { n }));
                let lowest_bit = if input == "enable" { random.usize(0..5) } else { 0 };
                circuit.tap(&source, lowest_bit, random.u8(0..4) == 0, &sink);
            }
        }
        circuit.expose(named("y", n), &format!("cell{n}.y"));
    }
    circuit
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("CCFL_RUNS").map_or(usual, |runs| runs.parse().expect("CCFL_RUNS is a number"))
}

#[test]
fn random_circuits_agree_with_the_native_engine_under_every_plan() {
    let (mut outputs, mut idle) = (0, 0);
    for seed in seeds(short_or_long(3, 30)) {
        println!("seed {seed}");
        let mut compiled = Compiled::new(&circuit(seed)).unwrap();
        compiled.tune_now();
        let mut pair = Lockstep::new(Native::new(circuit(seed)), compiled);
        pair.drive_randomly(seed, 9000, &[]);
        outputs += pair.ports().iter().filter(|port| !port.is_input).count();
        idle += pair.idle_outputs().len();
    }
    assert!(idle * 5 < outputs, "{idle} of {outputs} outputs never moved");
}

#[test]
fn a_run_is_as_many_ticks_and_misses_no_change_of_a_watched_port() {
    let mut longest = 0;
    for seed in seeds(30) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let [mut running, mut ticking] = [(); 2].map(|()| Compiled::new(&circuit(seed)).unwrap());
        running.tune_now();
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            (0..running.ports().len()).map(Port).partition(|port| running.ports()[port.0].is_input);
        let read = |engine: &Compiled| Vec::from_iter(outputs.iter().map(|port| engine.get(*port)));
        for _ in 0..3000 {
            let (input, value) = (*random.choice(&inputs).unwrap(), random.u32(..));
            [&mut running, &mut ticking].into_iter().for_each(|engine| engine.set(input, value));
            let (watched, most) = (*random.choice(&outputs).unwrap(), random.u64(1..40));
            let (before, watched_before) = (read(&ticking), ticking.get(watched));
            let (clocks, changed) = running.run(most, PortSet::from_iter([watched]));
            assert!((1..=most).contains(&clocks));
            for _ in 0..clocks {
                assert_eq!(
                    ticking.get(watched),
                    watched_before,
                    "seed {seed}: it ran past a change"
                );
                ticking.tick();
            }
            assert_eq!(read(&running), read(&ticking), "seed {seed}");
            for (port, before) in outputs.iter().zip(before) {
                assert!(ticking.get(*port) == before || changed.meets(PortSet::from_iter([*port])));
            }
            longest = longest.max(clocks);
        }
    }
    assert_eq!(longest, 39);
}
