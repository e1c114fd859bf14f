//! A lamp's voltage or current that went beyond what is safe.

use ccfl_rtl::units::si;
use serde::Serialize;
use std::fmt;

/// The limits that every run is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Limit {
    /// The peak voltage of a tank that nothing has upset.
    Voltage,
    /// The peak voltage after a lamp has broken, or something else has made the tank ring.
    Ringing,
    /// How long that may go on.
    RingingTime,
    /// How long a lamp may carry too much current, even if the controller then stops it.
    CurrentTime,
    /// The same, if the run ends with it neither stopped nor brought back.
    UnstoppedCurrent,
}

/// One limit that one channel has exceeded.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Excess {
    /// Which one.
    pub limit: Limit,
    /// The channel.
    pub channel: usize,
    /// The lamp, for a current in a channel that has several.
    pub position: Option<usize>,
    /// When it first went over `allowed`.
    pub time: f64,
    /// How long it was over that, in all.
    pub duration: f64,
    /// The highest peak voltage, or RMS current.
    pub value: f64,
    /// The most that was allowed.
    pub allowed: f64,
    /// The peak of the design's voltage limit, or the rated current.
    pub rating: f64,
}

impl Excess {
    /// What happened and when, to follow the name of the channel.
    #[doc(hidden)]
    pub fn predicate(&self) -> String {
        let [time, duration] = [self.time, self.duration].map(|seconds| si(seconds, "s"));
        let [times, most] = [self.value, self.allowed].map(|value| value / self.rating);
        let volts = format!("{most:.1} times its voltage limit");
        let peak = format!("peaked at {}, which is {times:.2} times", si(self.value, "V"));
        let amperes = format!(
            "carried over {} for {duration} from {time} on, and up to {}",
            si(self.allowed, "A"),
            si(self.value, "A")
        );
        match self.limit {
            Limit::Voltage => format!("went over {volts} at {time}, and {peak}"),
            Limit::Ringing => format!("rang to over {volts} at {time}, and {peak}"),
            Limit::RingingTime => {
                format!("stayed over {volts} for {duration} from {time} on, and {peak}")
            }
            Limit::CurrentTime => amperes,
            Limit::UnstoppedCurrent => amperes + ", and was not stopped for it",
        }
    }
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let lamp = self.position.map(|position| format!("lamp {position} of ")).unwrap_or_default();
        write!(f, "{lamp}channel {} {}", self.channel, self.predicate())
    }
}
