//! What a host learns over the serial line, against what the simulated lamps really did.
//! `--nocapture` prints the figures.

mod averages;
mod record;
mod strikes;

use crate::common::{Host, Trace, design};
use crate::family::lamps::Events;
use ccfl_bsp::protocol::{Command, Decoder, Report};
use ccfl_rtl::units::{clocks, seconds};
use ccfl_sim::{Design, Simulation};
use std::ops::Range;

/// A host on the board's line, and an observer on its lamps.
struct Watch {
    board: Simulation,
    decoder: Decoder,
    trace: Trace,
}

impl Watch {
    fn new(design: &Design, events: &Events) -> Self {
        let events = Vec::from_iter(events.iter().map(|(at, keys)| (*at, keys.as_str())));
        let Host(board) = Host::new(design, &events);
        Self { board, decoder: Decoder::default(), trace: Trace::default() }
    }

    fn now(&self) -> f64 {
        seconds(self.board.now())
    }

    /// The bytes of the next 200 µs.
    fn listen(&mut self) -> Vec<u8> {
        self.board.run_until(self.board.now() + clocks(200e-6), &mut self.trace);
        self.board.exchange_serial(&[])
    }

    fn reports_until(&mut self, time: f64) -> Vec<Report> {
        let mut reports = Vec::new();
        while self.now() < time {
            reports.extend(self.listen().into_iter().filter_map(|byte| self.decoder.push(byte)));
        }
        reports
    }

    /// Sends a request once, and gives the first report after its answer.
    fn fetch(&mut self, request: Command) -> Report {
        self.board.exchange_serial(&request.encode());
        let answer = if request == Command::FetchRecord { 158e-3 } else { 5.6e-3 };
        self.reports_until(self.now() + answer + 8e-3).pop().unwrap()
    }
}

#[test]
fn the_passes_keep_their_order_and_an_answer_comes_once_between_two_of_them() {
    let mut host = Host::new(&design("chip = \"oz968\""), &[]);
    let mut bytes = host.listen(&[], 12e-3);
    bytes.extend(host.listen(&Command::FetchHealth.encode(), 3e-3));
    // This one comes while the first is being answered.
    bytes.extend(host.listen(&Command::FetchHealth.encode(), 15e-3));
    let start = bytes.windows(3).position(|bytes| bytes == [0xa5, 1, 0]).unwrap();
    let addresses = Vec::from_iter(bytes[start..].chunks_exact(7).map(|frame| frame[2]));

    let groups = |groups: Range<u8>| groups.flat_map(|group| 16 * group..16 * group + 12);
    let expected = [0..4, 0..4, 0..4, 8..14, 0..4, 0..4].into_iter().flat_map(groups);
    let expected = Vec::from_iter(expected);
    assert_eq!(addresses[..expected.len()], expected);
}
