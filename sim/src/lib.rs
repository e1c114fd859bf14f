//! The ccfl controllers in closed loop with their inverters and lamps.
//!
//! ```no_run
//! use ccfl_sim::{Design, Options, Scenario, Simulation};
//!
//! let design = Design::parse("[inverter]\nsupply = \"13.2V\"", "my design")?;
//! let scenario = Scenario::built_in("start-up", &design)?;
//! let summary = Simulation::new(&design, &scenario, &Options::default())?.run(&mut ());
//! println!("lamp 0 carries {} A", summary.channels[0].lamp_i_rms);
//! # anyhow::Ok(())
//! ```

// Each folder uses only those before it.
#[doc(hidden)]
pub mod engine;

mod results;

#[doc(hidden)]
pub mod models;

mod files;

mod run;

mod output;

mod analysis;

pub use analysis::review::{Figure, Review};
pub use ccfl_rtl::finding::{Code, Finding, Severity};
pub use engine::EngineKind;
pub use files::design::{Assumed, Corner, Design};
pub use files::scenario::Scenario;
pub use models::Discharge;
pub use output::report::Report;
pub use output::waves::Waves;
pub use results::excess::{Excess, Limit};
pub use results::observer::{Analog, Cycle, Gates, Observer, Pins, Status};
pub use results::summary::{ChannelSummary, LampSummary, Moment, Outcome, Summary};
pub use run::simulation::{Options, Simulation};
pub use run::target::Target;

// Shared with the other crates of this workspace, and no stable interface.
#[doc(hidden)]
pub use {
    analysis::{measure, proof, spice, stress, sweep},
    files::design::{LampRating, SupplyRange},
    files::input,
    output::{fault_record, tables},
    results::trace::Trace,
    run::instrument::SimulatedInstrument,
    run::watch,
};
