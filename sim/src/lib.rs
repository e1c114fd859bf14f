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

mod bursts;
mod closed_loop;
mod design;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod engine;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod input;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod models;
mod observer;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod proof;
mod recorder;
mod report;
mod review;
mod rig;
mod scenario;
mod simulation;
mod stimulus;
mod summary;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod sweep;
#[doc(hidden)]
#[allow(missing_docs)]
pub mod tables;
mod terminal;
mod waves;

pub use design::{Corner, Design};
pub use engine::EngineKind;
pub use models::Discharge;
pub use observer::{Analog, Cycle, Gates, Observer, Pins, Status};
pub use report::Report;
pub use review::{Figure, Review};
pub use scenario::Scenario;
pub use simulation::{Options, Simulation, Target};
pub use summary::{ChannelSummary, Moment, Outcome, Summary};
pub use waves::Waves;
