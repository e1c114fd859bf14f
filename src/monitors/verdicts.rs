use crate::hdl::ports::{Ports, several};
use rust_hdl::prelude::*;

/// One thing that must always be true.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Property {
    pub name: &'static str,
    pub statement: &'static str,
}

impl Property {
    pub(super) const fn new(name: &'static str, statement: &'static str) -> Self {
        Self { name, statement }
    }
}

/// Remembers, for each of `N` properties, whether it was ever broken and ever witnessed.
#[derive(LogicBlock, Ports)]
pub(super) struct Verdicts<const N: usize> {
    pub clock: Signal<In, Clock>,
    pub breaks: Vec<Signal<In, Bit>>,
    pub witnesses: Vec<Signal<In, Bit>>,
    pub broken: Signal<Out, Bits<N>>,
    pub witnessed: Signal<Out, Bits<N>>,
    ever_broken: DFF<Bits<N>>,
    ever_witnessed: DFF<Bits<N>>,
    broken_now: Signal<Local, Bits<N>>,
    witnessed_now: Signal<Local, Bits<N>>,
}

impl<const N: usize> Default for Verdicts<N> {
    fn default() -> Self {
        Verdicts!(
            breaks: several(N),
            witnesses: several(N),
        )
    }
}

impl<const N: usize> Logic for Verdicts<N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, ever_broken, ever_witnessed);
        self.broken_now.next = 0.into();
        self.witnessed_now.next = 0.into();
        for i in 0..N {
            self.broken_now.next = self.broken_now.val().replace_bit(i, self.breaks[i].val());
            self.witnessed_now.next =
                self.witnessed_now.val().replace_bit(i, self.witnesses[i].val());
        }
        self.ever_broken.d.next = self.ever_broken.q.val() | self.broken_now.val();
        self.ever_witnessed.d.next = self.ever_witnessed.q.val() | self.witnessed_now.val();
        self.broken.next = self.ever_broken.q.val();
        self.witnessed.next = self.ever_witnessed.q.val();
    }
}
