//! `ccfl prove`.

use crate::exit::{CheckFailed, stop_if_interrupted};
use crate::output::Output;
use crate::sim::Engine;
use crate::{DesignArgument, columns, progress};
use anyhow::Result;
use ccfl_bsp::Driver;
use ccfl_bsp::tools::{YOSYS, YOSYS_ABC};
use ccfl_rtl::monitors::{PROPERTIES, Property};
use ccfl_sim::Design;
use ccfl_sim::proof::{Prover, Verdict, witnessed};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// Give up on a property after this many seconds
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..1_000_000))]
    timeout: u32,
    /// The directory for counterexamples
    #[arg(long, value_name = "DIR", default_value = "out/prove")]
    out: PathBuf,
}

fn counterexample_file(driver: Driver, property: Property) -> String {
    format!("{}-{}.vcd", property.name, driver.name())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let design = arguments.design.read()?;
    YOSYS.find().and(YOSYS_ABC.find())?;
    let files: Vec<String> = Driver::ALL
        .iter()
        .flat_map(|driver| PROPERTIES.map(|p| counterexample_file(*driver, p)))
        .collect();
    let output =
        Output::claim(&arguments.out, &files.iter().map(String::as_str).collect::<Vec<_>>())?;
    let engine = Engine::Auto.choose();

    let bar = progress::bar(files.len() as u64);
    let prove = |driver| {
        prove_all(&design, driver, Duration::from_secs(arguments.timeout.into()), &output, || {
            bar.inc(1)
        })
    };
    let (bootstrapped, complementary) = std::thread::scope(|scope| {
        let other = scope.spawn(|| prove(Driver::PN));
        (
            prove(Driver::Ucc27282),
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        )
    });
    bar.finish_and_clear();
    let verdicts = [bootstrapped?, complementary?];
    let spinner = progress::spinner("simulating the witnesses");
    let witnessed = witnessed(&design, engine)?;
    spinner.finish_and_clear();
    output.publish()?;

    let describe = |verdict: &Verdict| match verdict {
        Verdict::Proved => "proved".to_string(),
        Verdict::Broken { clocks } => format!("BROKEN in {clocks} clocks"),
        Verdict::Undecided => "UNDECIDED".to_string(),
    };
    let rows = PROPERTIES.iter().enumerate().map(|(index, property)| {
        let witness = if witnessed.contains(property) { "seen" } else { "NOT SEEN" };
        [
            property.name.into(),
            describe(&verdicts[0][index]),
            describe(&verdicts[1][index]),
            witness.into(),
            property.statement.into(),
        ]
    });
    say!(
        "{}\n",
        columns::table(
            ["property", Driver::Ucc27282.name(), Driver::PN.name(), "witness", ""],
            rows
        )
    );

    let all = || verdicts.iter().flatten();
    let failure = if all().any(|verdict| matches!(verdict, Verdict::Broken { .. })) {
        format!(
            "a property is broken; do not flash this design. The counterexamples are in {}",
            arguments.out.display()
        )
    } else if all().any(|verdict| *verdict == Verdict::Undecided) {
        "the time ran out, so not everything is proved; raise --timeout".into()
    } else if witnessed.len() < PROPERTIES.len() {
        "the logic never came to a property's situation, so its proof may be empty; \
         look at `ccfl sim --top board`"
            .into()
    } else {
        say!(
            "Every property holds for all time and all inputs, on all {} legs at the board's pins.",
            2 * design.channels()
        );
        return Ok(());
    };
    Err(CheckFailed(failure).into())
}

fn prove_all(
    design: &Design,
    driver: Driver,
    patience: Duration,
    output: &Output,
    advance: impl Fn(),
) -> Result<Vec<Verdict>> {
    let mut design = design.clone();
    design.board.driver = driver;
    let work = tempfile::tempdir_in(output.staging())?;
    let prover = Prover::new(&design, &Prover::verilog(&design), work.path())?;
    let prove = |property: Property| {
        stop_if_interrupted()?;
        let verdict = prover.prove(property, patience)?;
        if matches!(verdict, Verdict::Broken { .. }) {
            output
                .write(&counterexample_file(driver, property), &prover.counterexample(property)?)?;
        }
        advance();
        Ok(verdict)
    };
    PROPERTIES.into_iter().map(prove).collect()
}
