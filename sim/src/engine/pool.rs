//! Compiled engines of one block, kept from run to run so that each is compiled and tuned once.

use super::{Compiled, Engine, Port, PortInfo, PortSet};
use ccfl_engine::Refusal;
use std::sync::{Arc, Mutex};

/// The engines that no run is using.
#[derive(Clone, Default)]
pub(crate) struct Pool(Arc<Mutex<Vec<Compiled>>>);

impl Pool {
    /// An engine at power-on. `compile` must always make the same block.
    pub fn lend(
        &self,
        compile: impl FnOnce() -> Result<Compiled, Refusal>,
    ) -> Result<Lent, Refusal> {
        let idle = self.0.lock().ok().and_then(|mut idle| idle.pop());
        let mut engine = idle.map_or_else(compile, Ok)?;
        engine.restart();
        Ok(Lent { engine: Some(engine), pool: self.clone() })
    }
}

/// It goes back to its pool when it is dropped, and has no engine only then.
pub(crate) struct Lent {
    engine: Option<Compiled>,
    pool: Pool,
}

impl Lent {
    #[inline]
    fn engine(&self) -> &Compiled {
        self.engine.as_ref().expect("it has not been dropped")
    }

    #[inline]
    fn engine_mut(&mut self) -> &mut Compiled {
        self.engine.as_mut().expect("it has not been dropped")
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        if let Ok(mut idle) = self.pool.0.lock() {
            idle.extend(self.engine.take());
        }
    }
}

impl Engine for Lent {
    fn ports(&self) -> &[PortInfo] {
        self.engine().ports()
    }

    #[inline]
    fn set(&mut self, port: Port, value: u32) {
        self.engine_mut().set(port, value);
    }

    #[inline]
    fn get(&self, port: Port) -> u32 {
        self.engine().get(port)
    }

    fn tick(&mut self) {
        self.engine_mut().tick();
    }

    #[inline]
    fn run(&mut self, most: u64, watched: PortSet) -> (u64, PortSet) {
        self.engine_mut().run(most, watched)
    }

    fn read_internals(&self, values: &mut Vec<u32>) {
        self.engine().read_internals(values);
    }
}
