use ccfl_bsp::protocol::BAUD;
use ccfl_rtl::units::CLOCK_HZ;
use std::collections::VecDeque;

const BIT_CLOCKS: u32 = CLOCK_HZ as u32 / BAUD;

/// Like a real port's, the buffer drops its oldest bytes when nobody reads it.
const BUFFER_BYTES: usize = 4096;

/// The host's end of the serial line: 8 data bits, no parity, one stop bit.
#[derive(Debug, Default)]
pub struct SerialPort {
    outgoing: VecDeque<u8>,
    /// Clocks into the byte at the front of `outgoing`.
    sending_for: u32,
    incoming: VecDeque<u8>,
    /// Clocks since the start bit, and the bits so far.
    receiving: Option<(u32, u8)>,
}

impl SerialPort {
    pub fn send(&mut self, bytes: &[u8]) {
        self.outgoing.extend(bytes);
    }

    pub fn take_received(&mut self) -> Vec<u8> {
        self.incoming.drain(..).collect()
    }

    /// Sees the board's output for one clock, and gives the level of its input.
    #[inline]
    pub fn clock(&mut self, from_board: bool) -> bool {
        self.listen(from_board);
        let Some(&byte) = self.outgoing.front() else { return true };
        let with_start_and_stop = u32::from(byte) << 1 | 1 << 9;
        let level = with_start_and_stop >> (self.sending_for / BIT_CLOCKS) & 1 == 1;
        self.sending_for = (self.sending_for + 1) % (10 * BIT_CLOCKS);
        if self.sending_for == 0 {
            self.outgoing.pop_front();
        }
        level
    }

    #[inline]
    fn listen(&mut self, level: bool) {
        let Some((age, byte)) = &mut self.receiving else {
            self.receiving = (!level).then_some((0, 0));
            return;
        };
        *age += 1;
        if *age % BIT_CLOCKS != BIT_CLOCKS / 2 {
            return;
        }
        if *age / BIT_CLOCKS < 9 {
            // The start bit goes in too, and falls out of the bottom.
            *byte = *byte >> 1 | u8::from(level) << 7;
            return;
        }
        if self.incoming.len() == BUFFER_BYTES {
            self.incoming.pop_front();
        }
        self.incoming.extend(level.then_some(*byte));
        self.receiving = None;
    }
}
