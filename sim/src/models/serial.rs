use ccfl_bsp::protocol::BAUD;
use ccfl_rtl::units::CLOCK_HZ;
use std::collections::VecDeque;

const BIT_CLOCKS: u64 = CLOCK_HZ as u64 / BAUD as u64;

/// Like a real port's, the buffer drops its oldest bytes when nobody reads it.
const BUFFER_BYTES: usize = 4096;

/// The host's end of the serial line: 8 data bits, no parity, one stop bit.
#[derive(Debug, Default)]
pub struct SerialPort {
    outgoing: VecDeque<u8>,
    /// When the byte at the front of `outgoing` began.
    sending_since: Option<u64>,
    incoming: VecDeque<u8>,
    receiving: Option<Reception>,
}

#[derive(Debug)]
struct Reception {
    /// The middle of the next bit.
    due: u64,
    bits: u32,
    byte: u8,
}

impl SerialPort {
    /// Queues bytes for the board.
    pub fn send(&mut self, bytes: &[u8]) {
        self.outgoing.extend(bytes);
    }

    /// The bytes that have come since the last call.
    pub fn take_received(&mut self) -> Vec<u8> {
        self.incoming.drain(..).collect()
    }

    /// Sees the board's output on a clock, and gives the level of its input. Clocks on which that
    /// output does not change may be left out, but for the one that is [`due`](Self::due).
    pub fn clock(&mut self, now: u64, from_board: bool) -> bool {
        self.listen(now, from_board);
        if self.sending_since.take_if(|since| now >= *since + 10 * BIT_CLOCKS).is_some() {
            self.outgoing.pop_front();
        }
        let Some(&byte) = self.outgoing.front() else { return true };
        let with_start_and_stop = u32::from(byte) << 1 | 1 << 9;
        with_start_and_stop >> ((now - *self.sending_since.get_or_insert(now)) / BIT_CLOCKS) & 1
            == 1
    }

    /// The next clock after `now` on which it sends a bit or reads one.
    pub fn due(&self, now: u64) -> u64 {
        let next_bit = |since: u64| now + BIT_CLOCKS - (now - since) % BIT_CLOCKS;
        let sending = self.sending_since.map_or(u64::MAX, next_bit);
        sending.min(self.receiving.as_ref().map_or(u64::MAX, |reception| reception.due))
    }

    fn listen(&mut self, now: u64, level: bool) {
        let Some(Reception { due, bits, byte }) = &mut self.receiving else {
            self.receiving =
                (!level).then_some(Reception { due: now + BIT_CLOCKS / 2, bits: 0, byte: 0 });
            return;
        };
        if now < *due {
            return;
        }
        if *bits < 9 {
            // The start bit goes in too, and falls out of the bottom.
            (*due, *bits, *byte) = (now + BIT_CLOCKS, *bits + 1, *byte >> 1 | u8::from(level) << 7);
            return;
        }
        if self.incoming.len() == BUFFER_BYTES {
            self.incoming.pop_front();
        }
        self.incoming.extend(level.then_some(*byte));
        // A line that stays low begins a byte on the next clock, without an edge.
        self.receiving =
            (!level).then_some(Reception { due: now + 1 + BIT_CLOCKS / 2, bits: 0, byte: 0 });
    }
}
