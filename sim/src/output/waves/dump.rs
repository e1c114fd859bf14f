use std::fs::File;
use std::io::{self, BufWriter};
use std::ops::Range;
use std::path::Path;
use vcd::{IdCode, TimescaleUnit, Value, VarType};

const NANOSECONDS_PER_CLOCK: u64 = 10;

/// A signal in a [`Dump`].
#[derive(Clone, Copy)]
pub(crate) struct Trace(usize);

enum Kind {
    Bits(usize),
    /// Kept in steps of one over this, so that noise in the last digits is not a change.
    Real(f64),
}

struct Variable {
    id: IdCode,
    kind: Kind,
    value: i64,
}

/// A VCD file that takes only changes, and only those in a window of time.
///
/// Observers cannot fail, so the first error is kept for `finish`.
pub(crate) struct Dump {
    writer: vcd::Writer<BufWriter<File>>,
    variables: Vec<Variable>,
    window: Range<u64>,
    /// The last timestamp, once the window has opened.
    written_until: Option<u64>,
    error: Option<io::Error>,
}

impl Dump {
    pub fn create(path: &Path, window: Range<u64>) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(BufWriter::with_capacity(1 << 18, File::create(path)?));
        writer.version(concat!("ccfl ", env!("CARGO_PKG_VERSION")))?;
        writer.timescale(1, TimescaleUnit::NS)?;
        Ok(Self { writer, variables: Vec::new(), window, written_until: None, error: None })
    }

    pub fn window(&self) -> &Range<u64> {
        &self.window
    }

    pub fn enter(&mut self, scope: &str) {
        self.attempt(|dump| dump.writer.add_module(scope));
    }

    pub fn leave(&mut self) {
        self.attempt(|dump| dump.writer.upscope());
    }

    pub fn wire(&mut self, name: &str, bits: usize) -> Trace {
        self.declare(name, VarType::Wire, bits, Kind::Bits(bits))
    }

    pub fn real(&mut self, name: &str, steps_per_unit: f64) -> Trace {
        self.declare(name, VarType::Real, 64, Kind::Real(steps_per_unit))
    }

    fn declare(&mut self, name: &str, declared: VarType, bits: usize, kind: Kind) -> Trace {
        let id = self.variables.last().map_or(IdCode::FIRST, |last| last.id.next());
        self.attempt(|dump| dump.writer.var_def(declared, bits as u32, id, name, None));
        self.variables.push(Variable { id, kind, value: 0 });
        Trace(self.variables.len() - 1)
    }

    pub fn end_declarations(&mut self) {
        self.attempt(|dump| dump.writer.enddefinitions());
    }

    #[inline]
    pub fn set_bits(&mut self, clock: u64, trace: Trace, value: u32) {
        self.set(clock, trace, value.into());
    }

    #[inline]
    pub fn set_real(&mut self, clock: u64, trace: Trace, value: f64) {
        if let Kind::Real(steps_per_unit) = self.variables[trace.0].kind {
            self.set(clock, trace, (value * steps_per_unit + 0.5_f64.copysign(value)) as i64);
        }
    }

    #[inline]
    fn set(&mut self, clock: u64, trace: Trace, value: i64) {
        if self.variables[trace.0].value == value || clock > self.window.end {
            return;
        }
        if clock <= self.window.start {
            self.variables[trace.0].value = value;
            return;
        }
        self.attempt(|dump| {
            dump.move_to(clock)?;
            dump.variables[trace.0].value = value;
            dump.write(trace.0)
        });
    }

    fn move_to(&mut self, clock: u64) -> io::Result<()> {
        if self.written_until.is_none() {
            self.written_until = Some(self.window.start);
            self.writer.timestamp(self.window.start * NANOSECONDS_PER_CLOCK)?;
            (0..self.variables.len()).try_for_each(|index| self.write(index))?;
        }
        if self.written_until < Some(clock) {
            self.written_until = Some(clock);
            self.writer.timestamp(clock * NANOSECONDS_PER_CLOCK)?;
        }
        Ok(())
    }

    fn write(&mut self, index: usize) -> io::Result<()> {
        let Variable { id, ref kind, value } = self.variables[index];
        let bit = |place: usize| Value::from(value >> place & 1 == 1);
        match *kind {
            Kind::Bits(1) => self.writer.change_scalar(id, bit(0)),
            Kind::Bits(bits) => self.writer.change_vector(id, (0..bits).rev().map(bit)),
            Kind::Real(steps_per_unit) => {
                self.writer.change_real(id, value as f64 / steps_per_unit)
            }
        }
    }

    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> io::Result<()>) {
        if self.error.is_none() {
            self.error = action(self).err();
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn finish(mut self, clock: u64) -> io::Result<()> {
        self.attempt(|dump| {
            dump.move_to(clock.min(dump.window.end))?;
            dump.writer.flush()
        });
        self.error.map_or(Ok(()), Err)
    }
}
