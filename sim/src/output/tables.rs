//! A summary as tables of text, for the terminal and the report alike.

use crate::results::summary::{ChannelSummary, Outcome, Summary};
use ccfl_rtl::{ChannelState, Fault};

/// Cells under headings.
pub struct Grid {
    /// One for each column.
    pub headings: Vec<String>,
    /// Each has a cell for each column.
    pub rows: Vec<Vec<String>>,
    /// Rows that were never kept.
    pub omitted: u64,
}

impl Grid {
    /// A table with these headings and rows.
    pub fn new<const N: usize>(
        headings: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        Self {
            headings: headings.map(String::from).into(),
            rows: rows.into_iter().map(Vec::from).collect(),
            omitted: 0,
        }
    }

    /// How many rows go unseen if only the first `shown` are.
    pub fn omitted_after(&self, shown: usize) -> u64 {
        self.rows.len().saturating_sub(shown) as u64 + self.omitted
    }
}

#[doc(hidden)]
impl Summary {
    /// One or two sentences on why the run passed or failed.
    pub fn verdict(&self) -> String {
        let safety = match &self.violations[..] {
            [] => "No safety rule was broken.".into(),
            broken => format!(
                "A safety rule was broken: {}. Do not flash this design.",
                broken.join("; ")
            ),
        };
        match (
            self.expectations.iter().filter(|outcome| outcome.met).count(),
            self.expectations.len(),
        ) {
            (_, 0) => safety + " The scenario has no expectations.",
            (met, all) => format!("{safety} Expectations met: {met} of {all}."),
        }
    }

    pub fn timeline_grid(&self) -> Grid {
        let rows = self.timeline.iter().map(|moment| {
            [moment_of(moment.time), self.who(&moment.channels), moment.what.clone()]
        });
        Grid { omitted: self.timeline_omitted, ..Grid::new(["time", "where", "what"], rows) }
    }

    /// Those that were missed come first.
    pub fn expectation_grid(&self) -> Grid {
        let mut outcomes: Vec<&Outcome> = self.expectations.iter().collect();
        outcomes.sort_by_key(|outcome| outcome.met);
        let rows = outcomes.into_iter().map(|outcome| {
            let Outcome { time, channels, position, expected, found, met } = outcome;
            let lamp = position.map(|position| format!(", lamp {position}")).unwrap_or_default();
            let verdict = if *met { "met" } else { "MISSED" };
            [
                moment_of(*time),
                self.who(channels) + &lamp,
                expected.clone(),
                found.clone(),
                verdict.into(),
            ]
        });
        Grid::new(["time", "where", "expected", "found", ""], rows)
    }

    pub fn channel_grid(&self) -> Grid {
        let rows = self.channels.iter().enumerate().map(|(index, channel)| {
            let running = |text| while_running(channel, text);
            let legs = channel
                .zero_voltage_turn_ons
                .iter()
                .zip(channel.turn_ons)
                .filter(|(_, all)| *all > 0);
            let soft: Vec<String> =
                legs.map(|(soft, all)| format!("{} %", 100 * soft / all)).collect();
            [
                index.to_string(),
                channel.state.to_string(),
                channel.lit_at.map_or("-".into(), |time| format!("{:.2} ms", time * 1e3)),
                running(format!("{:.2} mA", channel.lamp_i_rms * 1e3)),
                running(format!("{:.0} V", channel.lamp_v_rms)),
                running(format!("{:.1} %", channel.overlap * 100.0)),
                running(format!("{:.0} %", channel.brightness * 100.0)),
                running(format!("{:.1} %", channel.light * 100.0)),
                format!("{:.0} V", channel.lamp_v_peak),
                soft.join(", "),
                if channel.fault == Fault::None {
                    String::new()
                } else {
                    channel.fault.explained_by(channel.cause)
                },
            ]
        });
        Grid::new(
            [
                "ch", "state", "lit at", "current", "voltage", "overlap", "bright", "light",
                "peak", "ZVS", "fault",
            ],
            rows,
        )
    }

    /// A row for each lamp; none where the channels' rows say it all.
    pub fn lamp_grid(&self) -> Option<Grid> {
        let stands_for_its_lamp = |channel: &ChannelSummary| matches!(channel.lamps[..], [only] if only.lamp_v_peak == channel.lamp_v_peak && only.lamp_v_rms == channel.lamp_v_rms);
        let rows = self.channels.iter().enumerate().flat_map(|(index, channel)| {
            channel.lamps.iter().enumerate().map(move |(position, lamp)| {
                let running = |text| while_running(channel, text);
                [
                    index.to_string(),
                    position.to_string(),
                    running(format!("{:.2} mA", lamp.lamp_i_rms * 1e3)),
                    running(format!("{:.0} V", lamp.lamp_v_rms)),
                    running(format!("{:.1} %", lamp.light * 100.0)),
                    format!("{:.0} V", lamp.lamp_v_peak),
                    format!("{:.2} mA", lamp.lamp_i_rms_highest * 1e3),
                ]
            })
        });
        let headings = ["ch", "lamp", "current", "voltage", "light", "peak", "most current"];
        (!self.channels.iter().all(stands_for_its_lamp)).then(|| Grid::new(headings, rows))
    }

    fn who(&self, channels: &[usize]) -> String {
        let run = |run: &[usize]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        match channels {
            [] if self.hub.is_some() => "hub".into(),
            [] => "chip".into(),
            _ => format!(
                "ch {}",
                channels.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(", ")
            ),
        }
    }
}

fn while_running(channel: &ChannelSummary, text: String) -> String {
    if channel.state == ChannelState::Running { text } else { "-".into() }
}

fn moment_of(seconds: f64) -> String {
    format!("{:9.3} ms", seconds * 1e3)
}
