use crate::results::transfer::{Request, Transfer};
use ccfl_rtl::units::CLOCK_HZ;
use std::collections::VecDeque;

#[derive(Clone, Copy, PartialEq)]
enum Sampled {
    Nothing,
    Acknowledge,
    Data,
}

/// A quarter of a clock period: the levels that the host lets clock and data have, and what it
/// reads at the end.
type Quarter = ([bool; 2], Sampled);

const START: [[bool; 2]; 6] =
    [[false, true], [true, true], [true, true], [true, false], [true, false], [false, false]];
const STOP: [[bool; 2]; 5] =
    [[false, false], [true, false], [true, false], [true, true], [true, true]];

/// An SMBus host that makes one transfer after another, and stops at the first missing acknowledge.
#[derive(Default)]
pub struct SmbusHost {
    waiting: VecDeque<Request>,
    current: Option<Transfer>,
    quarters: VecDeque<Quarter>,
    due: f64,
}

impl SmbusHost {
    /// Makes this transfer after those before it.
    pub fn queue(&mut self, request: Request) {
        self.waiting.push_back(request);
    }

    /// The clock and the data line, as far as the host has a say.
    pub fn lines(&self) -> [bool; 2] {
        self.quarters.front().map_or([true; 2], |(lines, _)| *lines)
    }

    /// Moves on to `now`, with the data line left high by the others or not. Gives a transfer as it ends.
    pub fn advance(&mut self, now: u64, data_high: bool) -> Option<Transfer> {
        let Some(transfer) = &mut self.current else {
            let request = self.waiting.pop_front()?;
            self.current = Some(Transfer { request, byte: Some(request.data.unwrap_or(0)) });
            (self.quarters, self.due) =
                (quarters(request), now as f64 + CLOCK_HZ / request.hertz / 4.0);
            return None;
        };
        if (now as f64) < self.due {
            return None;
        }
        self.due += CLOCK_HZ / transfer.request.hertz / 4.0;
        match self.quarters.pop_front().map(|(_, look)| look) {
            Some(Sampled::Acknowledge) if data_high => {
                transfer.byte = None;
                self.quarters = unwatched([[false, true]]).chain(unwatched(STOP)).collect();
            }
            Some(Sampled::Data) => {
                transfer.byte = transfer.byte.map(|byte| byte << 1 | u8::from(data_high))
            }
            Some(_) => {}
            None => return self.current.take(),
        }
        None
    }
}

fn unwatched(levels: impl IntoIterator<Item = [bool; 2]>) -> impl Iterator<Item = Quarter> {
    levels.into_iter().map(|lines| (lines, Sampled::Nothing))
}

fn bit(level: bool, look: Sampled) -> [Quarter; 4] {
    let at = |clock| ([clock, level], Sampled::Nothing);
    [at(false), ([true, level], look), at(true), at(false)]
}

fn sent(byte: u8) -> impl Iterator<Item = Quarter> {
    let bits = (0..8).rev().flat_map(move |place| bit(byte >> place & 1 == 1, Sampled::Nothing));
    bits.chain(bit(true, Sampled::Acknowledge))
}

fn quarters(Request { address, register, data, .. }: Request) -> VecDeque<Quarter> {
    // On an idle bus the clock is high already.
    let mut quarters: VecDeque<_> = unwatched(START).skip(1).chain(sent(address << 1)).collect();
    quarters.extend(sent(register));
    if let Some(data) = data {
        quarters.extend(sent(data));
    } else {
        quarters.extend(unwatched(START).chain(sent(address << 1 | 1)));
        quarters.extend(
            (0..8).flat_map(|_| bit(true, Sampled::Data)).chain(bit(true, Sampled::Nothing)),
        );
    }
    quarters.extend(unwatched(STOP));
    quarters
}
