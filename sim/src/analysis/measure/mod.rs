//! The host of the instrument. It knows the design and the serial line, and nothing else of a board.
//!
//! ```text
//! Setup ─► survey ─► readings ─► fit ─► Ring ─► verdicts ─► table, page, measured.toml
//!           ▲ │                   ▲
//!         Session              response: what a ring would read as
//! ```

mod fit;
mod least_squares;
mod measured;
mod page;
mod response;
mod session;
mod setup;
mod survey;
mod verdict;

pub use session::{LoadedBitstream, Session};
pub use setup::Setup;
pub use survey::Survey;
pub use verdict::{Channel, Measurement, Tank, Verdict};
