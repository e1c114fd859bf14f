//! What a block with one clock and narrow ports does not show.

use ccfl_engine::{Compiled, Engine, Lockstep, internals};
use rust_hdl::prelude::*;

#[derive(LogicBlock, Default)]
struct WideSum {
    pub clock: Signal<In, Clock>,
    pub term: Signal<In, Bits<100>>,
    pub total: Signal<Out, Bits<100>>,
    sum: DFF<Bits<100>>,
}

impl Logic for WideSum {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.sum.d.next = self.sum.q.val() + self.term.val();
        self.total.next = self.sum.q.val();
    }
}

#[test]
fn a_wide_port_carries_between_its_words_and_wraps_at_its_width() {
    let limbs = |value: u128| [0, 32, 64, 96].map(|place| (value >> place) as u32);
    let term = 0x9_ffff_ffff_8000_0001_ffff_fff7;
    let mut block = Compiled::new(&WideSum::default()).unwrap();
    block.set_wide(block.port("term"), &limbs(term));
    (0..1000).for_each(|_| block.tick());
    assert_eq!(block.get_wide(block.port("total")), limbs(term * 1000 % (1 << 100)));
}

#[test]
fn internal_signals_have_names_and_values() {
    let mut block = Compiled::new(&WideSum::default()).unwrap();
    block.set(block.port("term"), 7);
    (0..3).for_each(|_| block.tick());
    let mut values = Vec::new();
    block.read_internals(&mut values);
    let names =
        internals(&WideSum::default()).into_iter().map(|it| it.scope.concat() + "." + &it.name);
    let found: Vec<_> =
        names.zip(values).map(|(name, value)| format!("{name} = {value}")).collect();
    assert_eq!(found, [".term = 7", ".total = 21", "sum.d = 28", "sum.q = 21"]);
}

#[derive(LogicBlock, Default)]
struct Loadable {
    pub clock: Signal<In, Clock>,
    pub load: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub total: Signal<Out, Bits<8>>,
    step: DFF<Bits<8>>,
    sum: DFF<Bits<8>>,
}

impl Logic for Loadable {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, step, sum);
        self.sum.d.next = self.sum.q.val() + self.step.q.val() + 1;
        if self.load.val() {
            self.step.d.next = self.data.val() ^ self.sum.q.val();
            self.sum.d.next = self.data.val() + self.step.q.val();
        }
        self.total.next = self.sum.q.val();
    }
}

#[test]
fn a_shortcut_gives_way_to_a_case_that_its_samples_never_showed() {
    let [plain, mut tuned] = [(); 2].map(|()| Compiled::new(&Loadable::default()).unwrap());
    tuned.tune_now();
    let mut pair = Lockstep::new(plain, tuned);
    pair.drive_randomly(1, 5000, &["load"]);
    pair.drive_randomly(2, 50_000, &[]);
    assert_eq!(pair.idle_outputs(), [""; 0]);
}

#[derive(LogicBlock, Default)]
struct Latch {
    pub open: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub held: Signal<Out, Bits<8>>,
}

impl Logic for Latch {
    #[hdl_gen]
    fn update(&mut self) {
        if self.open.val() {
            self.held.next = self.data.val();
        }
    }
}

#[test]
fn a_latch_holds() {
    let mut latch = Compiled::new(&Latch::default()).unwrap();
    let held = [(1, 5), (0, 6), (0, 7), (1, 8)].map(|(open, data)| {
        latch.set(latch.port("open"), open);
        latch.set(latch.port("data"), data);
        latch.tick();
        latch.get(latch.port("held"))
    });
    assert_eq!(held, [5, 5, 5, 8]);
}

#[derive(LogicBlock, Default)]
struct TwoClocks {
    pub clock: Signal<In, Clock>,
    pub other: Signal<In, Clock>,
    pub apart: Signal<Out, Bits<8>>,
    ticks: DFF<Bits<8>>,
    others: DFF<Bits<8>>,
}

impl Logic for TwoClocks {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ticks);
        dff_setup!(self, other, others);
        self.ticks.d.next = self.ticks.q.val() + 1;
        self.others.d.next = self.others.q.val() + 1;
        self.apart.next = self.ticks.q.val() - self.others.q.val();
    }
}

#[test]
fn a_second_clock_is_a_port() {
    let mut block = Compiled::new(&TwoClocks::default()).unwrap();
    for tick in 0..40 {
        block.set(block.port("other"), tick / 2 % 2);
        block.tick();
    }
    assert_eq!(block.get(block.port("apart")), 40 - 10);
}

#[derive(LogicBlock, Default)]
struct Pad {
    pub line: Signal<InOut, Bit>,
    pub level: Signal<Out, Bit>,
    buffer: TristateBuffer<Bit>,
}

impl Logic for Pad {
    #[hdl_gen]
    fn update(&mut self) {
        Signal::<InOut, Bit>::link(&mut self.line, &mut self.buffer.bus);
        self.buffer.write_enable.next = false;
        self.buffer.write_data.next = false;
        self.level.next = self.buffer.read_data.val();
    }
}

#[test]
fn unknown_verilog_is_refused_by_the_name_of_its_block() {
    assert_eq!(Compiled::new(&Pad::default()).err().unwrap().block(), "top.buffer");
}

#[derive(LogicBlock, Default)]
struct OnlyRust {
    pub level: Signal<Out, Bit>,
}

impl Logic for OnlyRust {
    fn update(&mut self) {
        self.level.next = true;
    }
}

#[test]
fn a_block_without_a_syntax_tree_is_refused() {
    let refusal = Compiled::new(&OnlyRust::default()).err().unwrap().to_string();
    assert!(refusal.contains("`top`") && refusal.contains("#[hdl_gen]"), "{refusal}");
}

#[derive(LogicBlock, Default)]
struct Oscillating {
    pub level: Signal<Out, Bit>,
}

impl Logic for Oscillating {
    #[hdl_gen]
    fn update(&mut self) {
        self.level.next = !self.level.val();
    }
}

#[test]
fn a_loop_that_never_settles_is_refused() {
    let refusal = Compiled::new(&Oscillating::default()).err().unwrap().to_string();
    assert!(refusal.contains("never settles"), "{refusal}");
}
