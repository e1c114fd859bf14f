//! `ccfl monitor`.

mod link;
mod view;

use crate::DesignArgument;
use crate::exit::interrupted;
use crate::sim::{Engine, read_scenario};
use anyhow::Result;
use ccfl_bsp::protocol::{Command, Decoder, Report, VERSION};
use ccfl_bsp::tools::ToolError;
use ccfl_sim::input::{Unit, parse_quantity};
use link::{Link, SerialLink, SimulatedLink};
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};
use view::{Format, View};

/// The board reports every 4 ms, so this much silence is no accident.
const PATIENCE_SECONDS: f64 = 3.0;

/// A command that this many reports do not show has not arrived, and will not.
const MOST_ATTEMPTS: u32 = 50;

#[derive(clap::Args)]
#[command(
    after_help = "While it runs, type one of these and Enter: off, on, a brightness from 0 to \
         100, pins, quit.\n\nExamples:\n  ccfl monitor --brightness 40 --count 1\n  ccfl monitor --sim --scenario short"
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
    /// Stop after this many reports, and read no commands from standard input
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Set the brightness in percent, or give it back to the pins
    #[arg(long, value_name = "PERCENT|pins", value_parser = brightness)]
    brightness: Option<Wish>,
    /// Switch the lamps off
    #[arg(long, conflicts_with = "on")]
    off: bool,
    /// Switch the lamps on again; this does not clear a fault
    #[arg(long)]
    on: bool,
}

/// What the user asks for. The command for a brightness depends on the chip, which a report names.
#[derive(Clone, Copy)]
enum Wish {
    Plain(Command),
    Brightness(f64),
}

impl Wish {
    fn command(self, report: &Report) -> Command {
        match self {
            Self::Plain(command) => command,
            Self::Brightness(fraction) => report.brightness(fraction),
        }
    }
}

fn brightness(text: &str) -> Result<Wish, String> {
    match parse_quantity(text.trim_end_matches('%'), Unit::One) {
        Ok(percent) if percent <= 100.0 => Ok(Wish::Brightness(percent / 100.0)),
        _ if text.eq_ignore_ascii_case("pins") => Ok(Wish::Plain(Command::BrightnessFromPins)),
        _ => Err("write a percentage from 0 to 100, or pins".into()),
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut link: Box<dyn Link> = if arguments.sim {
        let design = arguments.design.read()?;
        let scenario = read_scenario(&arguments.scenario, &design)?;
        Box::new(SimulatedLink::new(&design, &scenario, arguments.engine.kind())?)
    } else {
        anyhow::ensure!(
            arguments.design.design.is_none(),
            "a real board reports its own design; leave the file out, or add --sim"
        );
        Box::new(SerialLink::open(arguments.port.as_deref())?)
    };
    let switch = [arguments.off.then_some(Command::Off), arguments.on.then_some(Command::On)];
    let commands =
        switch.into_iter().flatten().map(Wish::Plain).chain(arguments.brightness).collect();
    let mut session = Session { link: &mut *link, decoder: Decoder::default(), commands };

    // With a count this is a step of a script, whose input may be meant for another.
    let typed = arguments.count.is_none().then(typed_lines);
    let mut view = View::new(arguments.format, typed.is_some());
    let mut shown = 0;
    while arguments.count != Some(shown) {
        for line in typed.iter().flat_map(Receiver::try_iter) {
            match line.trim().to_lowercase().as_str() {
                "" => {}
                "q" | "quit" => return session.next_report().map(drop),
                "off" => session.commands.push(Wish::Plain(Command::Off)),
                "on" => session.commands.push(Wish::Plain(Command::On)),
                other => match brightness(other) {
                    Ok(command) => session.commands.push(command),
                    Err(_) => eprintln!("type off, on, a brightness from 0 to 100, pins or quit"),
                },
            }
            view.prompt()?;
        }
        let Some(report) = session.next_report()? else { break };
        shown += u64::from(view.show(session.link.seconds(), &report)?);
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

struct Session<'a> {
    link: &'a mut dyn Link,
    decoder: Decoder,
    /// Not yet seen in force, oldest first.
    commands: Vec<Wish>,
}

impl Session<'_> {
    /// The next report that shows every command in force. There is none after Ctrl-C.
    fn next_report(&mut self) -> Result<Option<Report>> {
        let (mut attempts, mut request) = (0, Vec::new());
        loop {
            let Some(report) = self.exchange(&request)? else {
                return Ok(None);
            };
            attempts += 1;
            if self.commands.first().is_some_and(|wish| wish.command(&report).is_shown_by(&report))
            {
                self.commands.remove(0);
                attempts = 0;
            }
            let Some(wish) = self.commands.first() else { return Ok(Some(report)) };
            request = wish.command(&report).encode();
            if attempts == MOST_ATTEMPTS {
                return Err(ToolError::new(
                    "the board reports but does not obey; check that it is not held in reset",
                )
                .into());
            }
        }
    }

    fn exchange(&mut self, mut request: &[u8]) -> Result<Option<Report>> {
        let deadline = self.link.seconds() + PATIENCE_SECONDS;
        while !interrupted() {
            let received = self.link.exchange(std::mem::take(&mut request))?;
            if let Some(report) =
                received.into_iter().filter_map(|byte| self.decoder.push(byte)).last()
            {
                return Ok(Some(report));
            } else if let Some(version) = self.decoder.other_version() {
                let why = format!(
                    "the board speaks protocol version {version}, and this ccfl version \
                     {VERSION}; build and flash it again"
                );
                return Err(ToolError::new(why).into());
            } else if self.link.seconds() > deadline {
                let why = "no report came from the board; \
                     check that it is flashed, and that this is its second serial port";
                return Err(ToolError::new(why).into());
            }
        }
        Ok(None)
    }
}
