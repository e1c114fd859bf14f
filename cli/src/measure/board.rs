//! Getting the instrument on to a real board, and saying what the board then holds.

use super::{Arguments, announce};
use crate::build::run_tools;
use crate::exit::{self, CheckFailed};
use crate::monitor::link::SerialLink;
use crate::output::Output;
use crate::{findings, progress};
use anyhow::{Context, Result};
use ccfl_bsp::bitstream::{self, REQUIRED_MHZ, SEEDS, Sources};
use ccfl_bsp::flash::{Job, detect};
use ccfl_bsp::pins::gate_polarity;
use ccfl_bsp::protocol::Link;
use ccfl_sim::measure::{LoadedBitstream, Session, Setup};
use std::io::IsTerminal;
use std::path::Path;
use std::sync::mpsc::channel;
use std::time::Duration;

const HOLDS_INSTRUMENT: &str = "The board now holds the instrument, also after a power cycle, and \
    lights no lamp; LEDs 1 to 4 show that. `ccfl build` and `ccfl flash` put a controller back.";
const HOLDS_AS_BEFORE: &str = "The board holds what it held before.";
const ELSEWHERE: &str = "The Cu that was flashed holds the instrument, and no controller.";
const UNKNOWN: &str = "The board holds the instrument, or a half written flash, and no controller \
    that you can trust. Keep the inverter's supply off, and run `ccfl measure` or `ccfl flash` again";

/// Runs `work` on a line to the design's instrument, which is built and loaded unless it is there.
pub fn with_instrument(
    arguments: &Arguments,
    setup: &Setup,
    work: impl FnOnce(&mut dyn Link) -> Result<()>,
) -> Result<()> {
    let mut holds = HOLDS_AS_BEFORE;
    let outcome = load(arguments, setup, &mut holds).and_then(|mut link| work(&mut link));
    // After an interruption, the warning that was set says it.
    if !exit::interrupted() {
        let told = arguments.tell(holds);
        return outcome.and(told);
    }
    outcome
}

fn load(arguments: &Arguments, setup: &Setup, holds: &mut &str) -> Result<SerialLink> {
    let open = || SerialLink::open(arguments.port.as_deref());
    let held = Session::new(&mut open()?, setup).holds()?;
    admit(arguments, setup)?;
    if held == LoadedBitstream::Instrument {
        arguments.tell("The board already holds this design's instrument.")?;
    } else {
        let mut board = setup.design.board.clone();
        board.revision = Some(board.revision.map_or_else(detect, Ok)?);
        let sources = Sources::of_instrument(&setup.design.controller, &setup.plan, &board)?;
        let directory = arguments.out.join("instrument");
        if Job::prepare(&sources, &directory).is_err() {
            build(&sources, &directory)?;
        }
        let job = Job::prepare(&sources, &directory)?;
        arguments.tell(&format!(
            "The instrument is about to replace what is in the board's flash.\nGate polarity: {}.",
            gate_polarity(&setup.design.controller, &board)
        ))?;
        pause(arguments, "Switch the inverter's supply off, and press Enter.")?;
        exit::warn_if_interrupted(UNKNOWN);
        *holds = UNKNOWN;
        let _spinner = progress::spinner("flashing the instrument");
        job.run()?;
        *holds = ELSEWHERE;
        Session::new(&mut open()?, setup).holds()?.require_instrument()?;
    }
    exit::warn_if_interrupted(HOLDS_INSTRUMENT);
    *holds = HOLDS_INSTRUMENT;
    announce(arguments, setup)?;
    pause(
        arguments,
        "Switch the inverter's supply and its enable pin on, and press Enter. Ctrl-C stops here.",
    )?;
    open()
}

/// The instrument drives the same switches from the same ground as the controller would.
fn admit(arguments: &Arguments, setup: &Setup) -> Result<()> {
    if let Some(codes) = findings::codes(&findings::tell_wiring(&setup.design)) {
        let why = format!("nothing was measured, because of {codes}; clear that as it says above");
        return Err(CheckFailed(why).into());
    }
    anyhow::ensure!(
        arguments.yes || std::io::stdin().is_terminal(),
        "this replaces the controller in the board and energizes the inverter, and nobody is here \
         to press Enter; run it in a terminal, or add --yes"
    );
    Ok(())
}

fn build(sources: &Sources, directory: &Path) -> Result<()> {
    let (output, place) =
        (Output::claim("measure", directory, bitstream::FILES)?, directory.display());
    let summary = run_tools(sources, SEEDS, output, "building the instrument: ")
        .with_context(|| format!("no bitstream in {place}"))?;
    let why = format!("the instrument misses {REQUIRED_MHZ} MHz; the tools' logs are in {place}");
    summary.bitstream_sha256.map(drop).ok_or_else(|| CheckFailed(why).into())
}

/// Waits for Enter, unless the user has answered in advance.
fn pause(arguments: &Arguments, request: &str) -> Result<()> {
    if !arguments.yes {
        tell!("{request}");
        let (sender, pressed) = channel();
        std::thread::spawn(move || sender.send(std::io::stdin().read_line(&mut String::new())));
        let line = loop {
            exit::stop_if_interrupted()?;
            if let Ok(line) = pressed.recv_timeout(Duration::from_millis(50)) {
                break line?;
            }
        };
        anyhow::ensure!(line > 0, "the input has ended, so nothing was probed; run this again");
    }
    exit::stop_if_interrupted()
}
