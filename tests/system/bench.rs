//! Driving one block by hand.

use ccfl_rtl::ports::Ports;
use ccfl_sim::engine::{Engine, Native};

/// A block on the native engine, with its ports by name.
pub struct Bench<B>(Native<B>);

impl<B: Ports> Bench<B> {
    pub fn new(block: B) -> Self {
        Self(Native::new(block))
    }

    pub fn set<const N: usize>(&mut self, inputs: [(&str, u32); N]) -> &mut Self {
        inputs.into_iter().for_each(|(name, value)| self.0.set(self.0.port(name), value));
        self
    }

    pub fn get<const N: usize>(&self, outputs: [&str; N]) -> [u32; N] {
        outputs.map(|name| self.0.get(self.0.port(name)))
    }

    pub fn run(&mut self, clocks: usize) -> &mut Self {
        (0..clocks).for_each(|_| self.0.tick());
        self
    }

    /// An output's value after each of the next clocks.
    pub fn record(&mut self, output: &str, clocks: usize) -> Vec<u32> {
        (0..clocks).map(|_| self.run(1).get([output])[0]).collect()
    }

    /// Gives a slot its turn, and tells what the outputs had settled to.
    pub fn turn<const N: usize>(&mut self, slot: u32, outputs: [&str; N]) -> [u32; N] {
        let settled = self.set([("slot", slot)]).run(15).get(outputs);
        self.set([("commit", 1)]).run(1).set([("commit", 0)]);
        settled
    }
}
