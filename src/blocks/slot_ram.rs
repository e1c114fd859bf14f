use super::Slot;
use crate::hdl::ports::Ports;
use rust_hdl::prelude::*;

/// The iCE40 block RAM, as sixteen words that start at zero. Read latency: one clock.
///
/// A write holds off the read for that clock. The primitive leaves a simultaneous read and write of
/// one word undefined, and this way synthesis needs no logic to define it.
#[derive(LogicBlock, Ports, Default)]
pub struct SlotRam<const WIDTH: usize> {
    /// The clock.
    pub clock: Signal<In, Clock>,
    /// The word to read.
    pub read_slot: Signal<In, Slot>,
    /// Its value.
    pub stored: Signal<Out, Bits<WIDTH>>,
    /// Stores `value` in `write_slot`.
    pub write: Signal<In, Bit>,
    /// The word to write.
    pub write_slot: Signal<In, Slot>,
    /// Its new value.
    pub value: Signal<In, Bits<WIDTH>>,
    _words: [Bits<WIDTH>; 16],
}

// `#[hdl_gen]` cannot describe a memory, so this primitive is written once in each language.
impl<const WIDTH: usize> Logic for SlotRam<WIDTH> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            if self.write.val() {
                self._words[self.write_slot.val().index()] = self.value.val();
            } else {
                self.stored.next = self._words[self.read_slot.val().index()];
            }
        }
    }

    fn connect(&mut self) {
        self.stored.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(format!(
            "(* ram_style = \"block\" *) reg [{}:0] words [0:15];
integer word;
initial begin
    for (word = 0; word < 16; word = word + 1) words[word] = 0;
`ifndef SYNTHESIS
    stored = 0;
`endif
end
always @(posedge clock) begin
    if (write) words[write_slot] <= value;
    else stored <= words[read_slot];
end",
            WIDTH - 1
        ))
    }
}
