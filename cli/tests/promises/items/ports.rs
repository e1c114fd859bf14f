//! `ccfl_rtl::ports`, and a user's own block that lists its ports with `ports!`.

use ccfl_rtl::blocks::Timer;
use ccfl_rtl::ports::{Pin, Ports, Visitor, Wire};
use ccfl_rtl::{ports, verilog};
use rust_hdl::prelude::*;

same_type!(Visitor<'static> = dyn FnMut(&'static str, Option<usize>, &mut dyn Pin));
signatures! {
    Wire::to_raw: fn(Bit) -> u32,
    Wire::from_raw: fn(u32) -> Bits<7>,
    Pin::get: fn(&Signal<Out, Bit>) -> u32,
    Pin::set: fn(&mut Signal<In, Bit>, u32),
    Pin::labels: fn(&Signal<In, Bit>) -> &'static [&'static str],
    Ports::set_clock: fn(&mut Timer, bool),
    Ports::visit_ports: fn(&mut Timer, &mut Visitor),
}
implements!(Box<dyn Ports>: Block + Logic + Ports);

// The supertraits.
const _: fn(&dyn Pin) -> (&dyn Atom, &dyn Block) = |pin| (pin, pin);
const _: fn(&dyn Ports) -> &dyn Block = |block| block;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Door {
    Shut,
    Open,
}

impl Wire for Door {
    const LABELS: &'static [&'static str] = &["shut", "open"];

    fn to_raw(self) -> u32 {
        self as u32
    }

    fn from_raw(raw: u32) -> Self {
        if raw == 0 { Self::Shut } else { Self::Open }
    }
}

/// Opens after two clocks with both keys in.
#[derive(LogicBlock)]
struct Lock {
    pub clock: Signal<In, Clock>,
    pub keys: Vec<Signal<In, Bit>>,
    pub door: Signal<Out, Door>,
    delay: Timer,
}

ports!(Lock: keys, door);

impl Lock {
    fn new() -> Self {
        let keys = vec![Signal::default(), Signal::default()];
        Self { clock: Signal::default(), keys, door: Signal::default(), delay: Timer::new(2) }
    }
}

impl Logic for Lock {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, delay);
        self.delay.tick.next = true;
        self.delay.run.next = self.keys[0].val() & self.keys[1].val();
        self.door.next = Door::Shut;
        if self.delay.done.val() {
            self.door.next = Door::Open;
        }
    }
}

#[test]
fn a_users_block_is_driven_by_its_port_names() {
    let mut lock: Box<dyn Ports> = Box::new(Lock::new());
    let mut names = Vec::new();
    lock.visit_ports(&mut |name, index, pin| {
        names.push((name, index));
        if name == "keys" {
            pin.set(1);
        }
    });
    assert_eq!(names, [("keys", Some(0)), ("keys", Some(1)), ("door", None)]);

    let mut doors = Vec::new();
    for _ in 0..3 {
        for high in [false, true] {
            lock.set_clock(high);
            assert!(simulate(&mut lock, 100));
        }
        lock.visit_ports(&mut |_, _, pin| {
            doors.extend(pin.labels().get(pin.get() as usize).copied())
        });
    }
    assert_eq!(doors, ["shut", "open", "open"]);
}

#[test]
fn a_users_block_exports() {
    let verilog = verilog::export(&mut Lock::new(), "lock");
    assert!(verilog.contains("module lock(clock,keys_0,keys_1,door);"), "{verilog}");
}
