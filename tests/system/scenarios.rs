//! The built-in scenarios meet their own expectations, and a wrong expectation is missed.

use crate::common::{QUICK, design, for_each_single_chip, options, quick};
use crate::tiers::Cases;
use ccfl_sim::{Design, EngineKind, Scenario, Simulation, Summary, Target};

fn summary(design: &Design, scenario: &Scenario, target: Target) -> Summary {
    Simulation::new(design, scenario, &options(EngineKind::Compiled, target)).unwrap().run(&mut ())
}

/// The array's run in the tests of `ccfl sim`.
fn pass_on_the_board(chip: &str) {
    let design = &quick(chip);
    let read = |(name, _)| (name, Scenario::built_in(name, design).unwrap());
    for (name, scenario) in
        Vec::from_iter(Scenario::built_ins(design).into_iter().map(read)).one_in(4)
    {
        let summary = summary(design, &scenario, Target::Board);
        assert!(summary.passed() && !summary.expectations.is_empty(), "{name}: {summary:#?}");
        // The scenario also allows for designs with several lamps.
        assert!(name != "short" || summary.channels[0].fault == ccfl_rtl::Fault::Short);
    }
}

for_each_single_chip!("slow; run `make test`": pass_on_the_board);

#[test]
#[ignore = "slow; run `make test`"]
fn the_universal_controllers_pass_on_the_board() {
    pass_on_the_board("universal");
}

#[test]
fn every_kind_of_expectation_can_be_missed() {
    let array = "state = \"failed\"\nfault = \"short\"\ncurrent = [\"4mA\", \"5mA\"]\nbrightness = [\"0%\", \"90%\"]\n\
                 peak_below = \"1.8kV\"\nhub = \"off\"\nvsync_locked = true\nsensed_current = [\"102%\", \"104%\"]\n\
                 light = [\"0%\", \"50%\"]";
    let bus = "smbus = \"nack\"\n[[expect]]\nsmbus = 1\n[[expect]]\nat = 0\nsmbus = 0\n[[event]]\nat = \"1ms\"\nsmbus = { read = 0xa9 }";
    for (design, wrong, count) in [(design(QUICK), array, 9), (quick("oz968"), bus, 3)] {
        let scenario =
            Scenario::parse(&format!("duration = \"9ms\"\n[[expect]]\n{wrong}"), "wrong", &design);
        let summary = summary(&design, &scenario.unwrap(), Target::Chip);
        assert_eq!(summary.expectations.iter().filter(|outcome| !outcome.met).count(), count);
        assert!(!summary.passed());
    }
}

#[test]
fn an_expectation_of_every_channel_is_missed_by_any_one_and_names_it() {
    let design = design("channels = 6");
    let text = "duration = '9ms'\nexpect = [{ state = ['lit', 'running'] }]\n\
                event = [{ at = 0, channel = 1, lamp = 'open' }]";
    let summary = summary(&design, &Scenario::parse(text, "mine", &design).unwrap(), Target::Chip);
    let outcome = &summary.expectations[0];
    assert_eq!((outcome.met, &outcome.channels[..]), (false, &[1][..]));
}
