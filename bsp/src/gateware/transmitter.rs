use super::Crc;
use crate::protocol::{BAUD, REPORT_HEADER};
use ccfl_rtl::blocks::Strobe;
use ccfl_rtl::ports::Ports;
use ccfl_rtl::slices::QuickSlices;
use rust_hdl::prelude::*;

/// Sends the registers round and round, one frame each, as 8N1 with a second stop bit.
///
/// The second stop bit lets a UART that joins in mid-stream find the start bits.
#[derive(LogicBlock, Ports)]
pub struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub tx: Signal<Out, Bit>,
    /// The register being sent. `value` has 30 µs to answer.
    pub address: Signal<Out, Bits<6>>,
    pub value: Signal<In, Bits<16>>,
    header: Constant<Bits<16>>,
    baud: Strobe,
    /// 0 to 7 are data, 8 and 9 the stop bits, and 15 the next start bit.
    bit_index: DFF<Bits<4>>,
    byte_index: DFF<Bits<3>>,
    group: DFF<Bits<2>>,
    member: DFF<Bits<4>>,
    /// Taken once per frame, so that its two bytes belong together.
    held: DFF<Bits<16>>,
    byte_value: Signal<Local, Bits<8>>,
    data_bit: DFF<Bit>,
    crc: Crc,
    space: DFF<Bit>,
}

impl Default for Transmitter {
    fn default() -> Self {
        Transmitter!(
            header: Constant::new(u16::from_le_bytes(REPORT_HEADER).to_bits()),
            baud: Strobe::new(BAUD.into()),
        )
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, bit_index, byte_index, group, member, held, space);
        clock!(self, clock, baud, data_bit, crc);
        self.address.next =
            (bit_cast::<6, 2>(self.group.q.val()) << 4) | bit_cast::<6, 4>(self.member.q.val());
        if self.byte_index.q.val() == 2 {
            self.held.d.next = self.value.val();
        }

        match self.byte_index.q.val().index() {
            0 => self.byte_value.next = self.header.val().get_bits::<8>(0),
            1 => self.byte_value.next = self.header.val().get_bits::<8>(8),
            2 => self.byte_value.next = bit_cast::<8, 6>(self.address.val()),
            3 => self.byte_value.next = self.held.q.val().get_bits::<8>(0),
            _ => self.byte_value.next = self.held.q.val().get_bits::<8>(8),
        }
        self.data_bit.d.next =
            self.byte_value.val().get_bit(self.bit_index.q.val().get_bits::<3>(0).index());
        if self.byte_index.q.val() >= 5 {
            self.data_bit.d.next = self.crc.remainder.val().get_bit(0);
        }
        // Shifting the checksum out leaves zero, which is where the next frame's starts.
        self.crc.clear.next = false;
        self.crc.data.next = self.data_bit.q.val();
        self.crc.shift.next = self.baud.tick.val() && !self.bit_index.q.val().get_bit(3);

        if self.baud.tick.val() {
            self.bit_index.d.next = self.bit_index.q.val() + 1;
            self.space.d.next = !self.data_bit.q.val();
            if self.bit_index.q.val().get_bit(3) {
                self.space.d.next = self.bit_index.q.val().get_bit(2);
            }
            if self.bit_index.q.val() == 9 {
                self.bit_index.d.next = 15.into();
                self.byte_index.d.next = self.byte_index.q.val() + 1;
                if self.byte_index.q.val() == 6 {
                    self.byte_index.d.next = 0.into();
                    self.member.d.next = self.member.q.val() + 1;
                    if self.member.q.val() == 11 {
                        self.member.d.next = 0.into();
                        self.group.d.next = self.group.q.val() + 1;
                    }
                }
            }
        }
        self.tx.next = !self.space.q.val();
    }
}
