//! A plan as machine code, with the state that it runs on. All that is `unsafe` is in this file.

mod clock;
mod layout;
mod values;

use crate::PortSet;
use crate::logic::Machine;
use crate::plan::{PORT_WORDS, Plan, Wake};
use cranelift_codegen::ir::{AbiParam, types};
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use layout::Layout;
use std::error::Error;

/// Takes the state, at least one clock, and the two halves of the watched ports. Gives the clocks
/// that are left.
type Run = unsafe extern "C" fn(*mut u32, u32, u32, u32) -> u32;

/// The logic comes simplified, so Cranelift's own passes would only take time.
const SETTINGS: [(&str, &str); 4] = [
    ("opt_level", "none"),
    ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ("is_pic", "false"),
    ("use_colocated_libcalls", "false"),
];

pub(crate) struct Program {
    /// As long as the [`Layout`] says, for good.
    state: Box<[u32]>,
    layout: Layout,
    wakes: Vec<Vec<Wake>>,
    run: Run,
    /// Owns the code. It is `None` only while it is dropped.
    module: Option<JITModule>,
}

impl Program {
    /// Compiles a plan that goes on from these values of the machine's words.
    pub fn new(machine: &Machine, plan: Plan, words: &[u32]) -> Result<Self, Box<dyn Error>> {
        let mut settings = settings::builder();
        SETTINGS.iter().try_for_each(|(name, value)| settings.set(name, value))?;
        let processor = cranelift_native::builder()?.finish(Flags::new(settings))?;
        let mut module = JITModule::new(JITBuilder::with_isa(processor, default_libcall_names()));

        let (mut context, layout) = (module.make_context(), Layout::new(machine, &plan));
        let parameters = [module.isa().pointer_type(), types::I32, types::I32, types::I32];
        context.func.signature.params.extend(parameters.map(AbiParam::new));
        context.func.signature.returns.push(AbiParam::new(types::I32));
        clock::write(&mut context.func, machine, &plan, &layout);
        let function = module.declare_anonymous_function(&context.func.signature)?;
        module.define_function(function, &mut context)?;
        module.finalize_definitions()?;
        // SAFETY: the function has just been given this signature, in the host's C convention.
        let run = unsafe {
            std::mem::transmute::<*const u8, Run>(module.get_finalized_function(function))
        };

        let state = layout.state(&words[..machine.words]);
        Ok(Self { state, layout, wakes: plan.wakes, run, module: Some(module) })
    }

    /// Goes on from other values of the machine's words.
    pub fn restore(&mut self, words: &[u32]) {
        self.state = self.layout.state(words);
    }

    /// The machine's words, and then the program's own.
    #[inline]
    pub fn state(&self) -> &[u32] {
        &self.state
    }

    /// Changes an input, and wakes what reads it.
    #[inline]
    pub fn drive(&mut self, slot: usize, value: u32) {
        let changed = std::mem::replace(&mut self.state[slot], value) ^ value;
        for Wake { bits, word, flags } in &self.wakes[slot] {
            self.state[self.layout.flags + word] |= if changed & bits == 0 { 0 } else { *flags };
        }
    }

    /// As [`Engine::run`](crate::Engine::run).
    #[inline]
    pub fn run(&mut self, most: u32, watched: PortSet) -> (u32, PortSet) {
        let (most, low, high) = (most.max(1), watched.0 as u32, (watched.0 >> 32) as u32);
        // SAFETY: the code lives as long as `module`, and touches nothing but the state. Whatever
        // that holds, the code stays within it: see `Layout`, which the state was made by.
        let left = unsafe { (self.run)(self.state.as_mut_ptr(), most, low, high) };
        let ports = &mut self.state[self.layout.flags..][..PORT_WORDS];
        let [low, high] = [0, 1].map(|word| u64::from(std::mem::take(&mut ports[word])));
        (most - left, PortSet(high << 32 | low))
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: `run` is the only pointer into the code, and it goes with this program.
            unsafe { module.free_memory() }
        }
    }
}
