//! `ccfl monitor`.

pub mod link;
mod record;
mod session;
mod view;

use crate::design::DesignArgument;
use crate::sim::{Engine, read_scenario};
use anyhow::Result;
use ccfl_bsp::protocol::{Command, Link};
use ccfl_rtl::units::seconds;
use ccfl_sim::input::{Unit, parse_quantity};
use link::{SerialLink, SimulatedLink};
use record::Destination;
use session::{Request, Session};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use view::{Format, View};

/// A fault at a scenario's very end is in a report by then.
const AFTER_SCENARIO: f64 = 15e-3;

#[derive(clap::Args)]
#[command(
    after_help = "While it runs, type one of these and Enter: off, on, a brightness from 0 to \
         100, pins, a trim such as 3=90, record, quit.\n\nExamples:\n  ccfl monitor --brightness 40 --count 1\n  ccfl monitor --sim --scenario short\n  \
         ccfl monitor --record"
)]
pub struct Arguments {
    #[command(flatten)]
    design: DesignArgument,
    /// The serial port [default: the second port of the one Cu that is plugged in]
    #[arg(long, conflicts_with_all = ["sim", "design"])]
    port: Option<String>,
    /// Talk to a simulated board of the design
    #[arg(long)]
    sim: bool,
    /// What happens to the simulated board; it runs on after the scenario's end
    #[arg(long, value_name = "NAME|FILE", default_value = "start-up", requires = "sim")]
    scenario: PathBuf,
    /// What runs the simulated board
    #[arg(long, value_enum, default_value = "auto", requires = "sim", ignore_case = true)]
    engine: Engine,
    /// How to show each report
    #[arg(long, value_enum, default_value = "table", ignore_case = true)]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Stop after this many reports, and read no commands from standard input
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Set the brightness in percent, or give it back to the pins
    #[arg(long, value_name = "PERCENT|pins", value_parser = brightness)]
    brightness: Option<Request>,
    /// Give a channel of the universal controller this percentage of the light; may be repeated
    #[arg(long, value_name = "CHANNEL=PERCENT", value_parser = trim)]
    trim: Vec<Request>,
    /// Switch the lamps off
    #[arg(long, conflicts_with = "on")]
    off: bool,
    /// Switch the lamps on again; this does not clear a fault
    #[arg(long)]
    on: bool,
    /// Fetch the record of the first fault, write it as a VCD and a plot, and end
    #[arg(long)]
    record: bool,
    /// If the board has recorded no fault yet, wait for one [default with --sim: until the scenario ends]
    #[arg(long, requires = "record")]
    wait: bool,
    /// The directory for the record
    #[arg(long, value_name = "DIR", default_value = "out/monitor")]
    out: PathBuf,
}

impl Arguments {
    fn format(&self) -> Format {
        if self.json { Format::Json } else { self.format }
    }

    /// The way to the board, and the time by which a fault should have come.
    fn connect(&self) -> Result<(Box<dyn Link>, f64)> {
        if self.sim {
            let design = self.design.read()?;
            let scenario = read_scenario(&self.scenario, &design)?;
            let link = SimulatedLink::new(&design, &scenario, self.engine.kind())?;
            return Ok((Box::new(link), seconds(scenario.duration()) + AFTER_SCENARIO));
        }
        anyhow::ensure!(
            !self.design.is_given(),
            "a real board reports its own design; leave the file out, or add --sim"
        );
        Ok((Box::new(SerialLink::open(self.port.as_deref())?), 0.0))
    }
}

fn brightness(text: &str) -> Result<Request, String> {
    match parse_quantity(text.trim_end_matches('%'), Unit::One) {
        Ok(percent) if percent <= 100.0 => Ok(Request::Brightness(percent / 100.0)),
        _ if text.eq_ignore_ascii_case("pins") => Ok(Request::Plain(Command::BrightnessFromPins)),
        _ => Err("write a percentage from 0 to 100, or pins".into()),
    }
}

fn trim(text: &str) -> Result<Request, String> {
    let (channel, part) = text.split_once('=').unwrap_or_default();
    match (channel.trim().parse(), brightness(part.trim())) {
        (Ok(channel), Ok(Request::Brightness(part))) => {
            Ok(Request::Plain(Command::Trim(channel, part)))
        }
        _ => Err("write a channel and a percentage from 0 to 100, such as 3=90".into()),
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (link, deadline) = arguments.connect()?;
    let switch = [arguments.off.then_some(Command::Off), arguments.on.then_some(Command::On)];
    let pending = switch.into_iter().flatten().map(Request::Plain).chain(arguments.brightness);
    let mut session = Session::new(link, pending.chain(arguments.trim.iter().copied()).collect());
    if !arguments.record {
        return watch(arguments, &mut session);
    }

    let destination = Destination::claim(&arguments.out)?;
    if arguments.count.is_some() {
        watch(arguments, &mut session)?;
    }
    if arguments.wait {
        tell!("Waiting for a fault; Ctrl-C ends.");
    }
    while let Some(report) = session.next_report()? {
        let may_come = arguments.wait || session.seconds() < deadline;
        if report.has_record || !may_come {
            break;
        }
    }
    let remedy = match arguments.sim {
        true => "choose a --scenario that ends in one",
        false => "add --wait, and make it fail",
    };
    say!("{}", destination.save(&mut session, arguments.format(), remedy)?);
    Ok(())
}

fn watch(arguments: &Arguments, session: &mut Session) -> Result<()> {
    // With a count this is a step of a script, whose input may be meant for another.
    let typed = arguments.count.is_none().then(typed_lines);
    let mut view = View::new(arguments.format(), typed.is_some());
    let (mut shown, mut last) = (0, None);
    while arguments.count != Some(shown) {
        for line in typed.iter().flat_map(Receiver::try_iter) {
            match line.trim().to_lowercase().as_str() {
                "" => {}
                "q" | "quit" => return session.next_report().map(drop),
                "off" => session.pending.push(Request::Plain(Command::Off)),
                "on" => session.pending.push(Request::Plain(Command::On)),
                "record" => {
                    let saved = Destination::claim(&arguments.out)
                        .and_then(|to| to.save(session, Format::Table, "ask again after one"));
                    tell!("{}", saved.unwrap_or_else(|error| format!("{error:#}")));
                }
                other => match brightness(other).or(trim(other)) {
                    Ok(request) => {
                        match last.as_ref().map_or(Ok(()), |report| request.suits(report)) {
                            Ok(()) => session.pending.push(request),
                            Err(why) => tell!("{why}"),
                        }
                    }
                    Err(_) => {
                        tell!(
                            "type off, on, a brightness from 0 to 100, pins, a trim such as 3=90, record or quit"
                        )
                    }
                },
            }
            view.prompt()?;
        }
        let Some(report) = session.next_report()? else { break };
        shown += u64::from(view.show(session.seconds(), &report)?);
        last = Some(report);
    }
    Ok(())
}

fn typed_lines() -> Receiver<String> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        std::io::stdin().lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
    });
    receiver
}
