//! Seeded random faults on the whole board. `CCFL_RUNS` says how many runs, `CCFL_SEED` the first.

mod judge;
mod plan;

use ccfl_sim::{EngineKind, Scenario, Simulation, Target};
use judge::Tally;
use plan::Plan;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, thread};

/// The reference inverter, with timers short enough for a whole life to fit in a run.
const DESIGN: &str = "[oz976]\nlct = \"4.7nF\"\n\n[oz972]\nctimr = \"4nF\"\nsst = \"10nF\"\n";
const CTIMR: f64 = 4e-3;
const SOFT_START: f64 = 4e-3;

fn number(variable: &str, default: u64) -> u64 {
    env::var(variable).map_or(default, |text| text.parse().expect("a whole number"))
}

#[test]
fn random_faults_are_caught_and_healthy_lamps_never_trip() {
    let (first, runs) = (number("CCFL_SEED", 0), number("CCFL_RUNS", 36));
    let (next, tally, failures) =
        (AtomicU64::new(first), Mutex::new(Tally::default()), AtomicU64::new(0));
    let design = crate::common::design(DESIGN);
    let work = || {
        for seed in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|seed| *seed < first + runs)
        {
            let plan = Plan::random(seed);
            let scenario = Scenario::parse(&plan.to_toml(), "campaign", &design).unwrap();
            let options = crate::common::options(EngineKind::Compiled, Target::Board);
            let mut trace = crate::common::Trace::default();
            let summary = Simulation::new(&design, &scenario, &options).unwrap().run(&mut trace);
            if let Err(why) = judge::judge(&plan, &summary, &trace, &mut tally.lock().unwrap()) {
                failures.fetch_add(1, Ordering::Relaxed);
                println!(
                    "# Seed {seed} failed: {why}\n# Run: ccfl sim design.toml --scenario scenario.toml --top board\n\n\
                     # design.toml\n{DESIGN}\n# scenario.toml\n{}",
                    plan.to_toml()
                );
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let (tally, failures) = (tally.into_inner().unwrap(), failures.into_inner());
    println!("{runs} runs, {failures} failed\n{tally:#?}");
    assert_eq!(failures, 0);
    assert!(runs < 20 || tally.faults.len() >= 3, "the runs met too few kinds of fault");
}
