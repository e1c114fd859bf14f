//! `ccfl prove`.

use crate::design::DesignArgument;
use crate::exit::{CheckFailed, interrupted, stop_if_interrupted};
use crate::output::Output;
use crate::{columns, progress};
use anyhow::Result;
use ccfl_bsp::Driver;
use ccfl_bsp::tools::{YOSYS, YOSYS_ABC};
use ccfl_rtl::description::Property;
use ccfl_rtl::instrument::Plan;
use ccfl_sim::Design;
use ccfl_sim::measure::Setup;
use ccfl_sim::proof::{Prover, Verdict, witnessed, witnessed_on_instrument};
use rayon::prelude::*;
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  ccfl prove mine.toml")]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// Prove the bounds of the instrument that `ccfl measure` loads, in place of the controller
    #[arg(long)]
    instrument: bool,
    /// Give up after this many seconds in all
    #[arg(long, value_name = "SECONDS", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..1_000_000))]
    timeout: u32,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The directory for counterexamples
    #[arg(long, value_name = "DIR", default_value = "out/prove")]
    out: PathBuf,
}

fn counterexample_file(driver: Driver, property: Property) -> String {
    format!("{}-{}.vcd", property.name, driver.name())
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let deadline = Instant::now() + Duration::from_secs(arguments.timeout.into());
    let design = arguments.design.read()?;
    YOSYS.find().and(YOSYS_ABC.find())?;
    let plan = arguments.instrument.then(|| Setup::new(&design)).transpose()?.map(|it| it.plan);
    let properties = plan.as_ref().map_or(design.properties(), |plan| &plan.properties);
    let drivers = Driver::choices(&design.controller);
    let of_driver = |driver: &Driver| {
        properties
            .iter()
            .map(|property| counterexample_file(*driver, *property))
            .collect::<Vec<_>>()
    };
    let files: Vec<String> = drivers.iter().flat_map(of_driver).collect();
    let output = Output::claim(
        "prove",
        &arguments.out,
        &files.iter().map(String::as_str).collect::<Vec<_>>(),
    )?;

    let bar = progress::bar(files.len() as u64);
    let prove = |driver: &Driver| {
        prove_all(&design, plan.as_ref(), *driver, deadline, &output, || bar.inc(1))
    };
    let verdicts: Vec<Vec<Verdict>> = drivers.par_iter().map(prove).collect::<Result<_>>()?;
    bar.finish_and_clear();
    let spinner = progress::spinner("simulating the witnesses");
    let may_go_on = || Instant::now() < deadline && !interrupted();
    let witnessed = match &plan {
        Some(plan) => witnessed_on_instrument(&design, plan, may_go_on)?,
        None => witnessed(&design, may_go_on)?,
    };
    let is_late = Instant::now() >= deadline;
    spinner.finish_and_clear();
    output.publish()?;

    if arguments.json {
        say!(
            "{}",
            serde_json::to_string_pretty(&as_json(drivers, properties, &verdicts, &witnessed))?
        );
    } else {
        say!("{}\n", table(drivers, properties, &verdicts, &witnessed));
    }

    let all = || verdicts.iter().flatten();
    let lacks_witness = witnessed.len() < properties.len();
    let failure = if all().any(|verdict| matches!(verdict, Verdict::Broken { .. })) {
        let some = if is_late { "that there was time for " } else { "" };
        format!(
            "a property is broken; do not flash this design. The counterexamples {some}are in {}",
            arguments.out.display()
        )
    } else if all().any(|verdict| *verdict == Verdict::Undecided) || (is_late && lacks_witness) {
        "the time ran out, so not everything is proved; raise --timeout".into()
    } else if lacks_witness {
        "the logic never came to a property's situation, so its proof may be empty; \
         look at `ccfl sim --top board`"
            .into()
    } else {
        if !arguments.json {
            if let Some(plan) = &plan {
                say!("{}", crate::measure::bounds(plan));
            }
            say!("Every property holds for all time and all inputs, at the board's pins.");
        }
        return Ok(());
    };
    Err(CheckFailed(failure).into())
}

fn describe(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Proved => "proved".to_string(),
        Verdict::Broken { clocks } => format!("BROKEN in {clocks} clocks"),
        Verdict::Undecided => "UNDECIDED".to_string(),
    }
}

fn table(
    drivers: &[Driver],
    properties: &[Property],
    verdicts: &[Vec<Verdict>],
    witnessed: &[Property],
) -> String {
    let columns: Vec<&str> = match drivers {
        [_] => vec!["verdict"],
        drivers => drivers.iter().map(|driver| driver.name()).collect(),
    };
    let headings = [&["property"], &columns[..], &["witness", ""]].concat();
    let rows = properties.iter().enumerate().map(|(index, property)| {
        let witness = if witnessed.contains(property) { "seen" } else { "NOT SEEN" };
        let mut row = vec![property.name.to_string()];
        row.extend(verdicts.iter().map(|verdicts| describe(&verdicts[index])));
        row.extend([witness, property.statement].map(String::from));
        row
    });
    columns::align([headings.into_iter().map(String::from).collect()].into_iter().chain(rows))
}

fn as_json(
    drivers: &[Driver],
    properties: &[Property],
    verdicts: &[Vec<Verdict>],
    witnessed: &[Property],
) -> serde_json::Value {
    let of_property = |(index, property): (usize, &Property)| {
        let by_driver = drivers.iter().zip(verdicts);
        let by_driver = by_driver.map(|(driver, verdicts)| {
            (driver.name().into(), describe(&verdicts[index]).to_lowercase().into())
        });
        serde_json::json!({
            "name": property.name,
            "statement": property.statement,
            "verdicts": by_driver.collect::<serde_json::Map<_, _>>(),
            "witnessed": witnessed.contains(property),
        })
    };
    properties.iter().enumerate().map(of_property).collect()
}

fn prove_all(
    design: &Design,
    instrument: Option<&Plan>,
    driver: Driver,
    deadline: Instant,
    output: &Output,
    advance: impl Fn(),
) -> Result<Vec<Verdict>> {
    let mut design = design.clone();
    design.board.driver = driver;
    let work = tempfile::tempdir_in(output.staging())?;
    let prover = match instrument {
        Some(plan) => {
            let verilog = Prover::instrument_verilog(&design, plan);
            Prover::of_instrument(plan, &verilog, work.path(), deadline)?
        }
        None => Prover::new(&design, &Prover::verilog(&design), work.path(), deadline)?,
    };
    let prove = |property: Property| {
        stop_if_interrupted()?;
        let verdict = prover.prove(property)?;
        if matches!(verdict, Verdict::Broken { .. })
            && let Some(waves) = prover.counterexample(property)?
        {
            output.write(&counterexample_file(driver, property), &waves)?;
        }
        advance();
        Ok(verdict)
    };
    prover.properties().iter().copied().map(prove).collect()
}
