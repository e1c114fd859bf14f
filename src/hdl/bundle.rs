//! Signals that travel together, and that one statement wires.
//!
//! [`bundle!`](crate::bundle!) declares `Turn<In>` and `Turn<Out>` for ports, and plain `Turn` for
//! local signals. Inside `#[hdl_gen]`, `Turn::join(&mut from, &mut to)` drives all of `to`.
//!
//! Each member stays a signal of its own, so the Verilog and the waveforms have its name.
//! The Verilog of a `join` stands apart from the block's other code. So a `join` must not be
//! inside an `if`, and nothing else may assign to what it drives.

use super::ports::{PortField, PortName, Wire};
use rust_hdl::prelude::ast::{VerilogLink, VerilogLinkDetails};
use rust_hdl::prelude::logic::LogicJoin;
use rust_hdl::prelude::*;

/// `In`, `Out` or `Local`.
pub trait Side: Direction + 'static {
    /// The signal's `val()`, which rust-hdl defines apart for each direction.
    fn read<T: Synth>(signal: &Signal<Self, T>) -> T;
}

macro_rules! sides {
    ($($side:ty),*) => {$(
        impl Side for $side {
            fn read<T: Synth>(signal: &Signal<Self, T>) -> T {
                signal.val()
            }
        }
    )*};
}
sides!(In, Out, Local);

/// What a bundle can hold: the type of one signal, or another bundle.
pub trait Member {
    /// Its signals, in one direction.
    type On<D: Side>: Block + Default + PortField;

    /// Drives `to` with the values of `from`.
    fn copy<A: Side, B: Side>(from: &Self::On<A>, to: &mut Self::On<B>);
}

impl<T: Wire + 'static> Member for T {
    type On<D: Side> = Signal<D, T>;

    fn copy<A: Side, B: Side>(from: &Signal<A, T>, to: &mut Signal<B, T>) {
        to.next = A::read(from);
    }
}

/// What [`bundle!`](crate::bundle!) declares, for blocks that take any bundle.
pub trait Bundle: 'static {
    /// The bundle in one direction.
    type Signals<D: Side>: Block + Default + PortField + LogicJoin;

    /// Drives `to` with the values of `from`.
    fn join<A: Side, B: Side>(from: &mut Self::Signals<A>, to: &mut Self::Signals<B>);

    /// The path and the width of each signal in it. A path begins with `$`.
    fn members() -> Vec<(String, usize)> {
        let mut found = Vec::new();
        Self::Signals::<Out>::default()
            .visit(PortName::new(""), &mut |name, pin| found.push((name.joined('$'), pin.bits())));
        found
    }

    /// The Verilog of a [`join`](Self::join), which `#[hdl_gen]` asks for.
    fn join_hdl(_: &str, from: &str, to: &str) -> Vec<VerilogLink> {
        let link = |(member, _): (String, usize)| VerilogLinkDetails {
            my_name: member.replace('$', "."),
            owner_name: from.into(),
            other_name: to.into(),
        };
        Self::members().into_iter().map(link).map(VerilogLink::Forward).collect()
    }
}

/// Declares [bundles](crate::bundle) as structs, whose fields have a signal's type or are bundles.
#[doc(hidden)]
#[macro_export]
macro_rules! bundle {
    ($($(#[$doc:meta])* pub struct $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $kind:ty,)*
    })*) => {$(
        $(#[$doc])*
        #[allow(missing_docs, reason = "one comment may speak of several members")]
        pub struct $name<D: $crate::bundle::Side = Local> {
            $($(#[$field_doc])* pub $field: <$kind as $crate::bundle::Member>::On<D>,)*
        }

        const _: () = {
            use $crate::bundle::{Bundle, Member, Side};
            use $crate::ports::{PortField, PortName, Visitor};

            impl $name {
                /// Drives `to` with the values of `from`.
                pub fn join<A: Side, B: Side>(from: &mut $name<A>, to: &mut $name<B>) {
                    <Self as Member>::copy(from, to);
                }

                #[doc(hidden)]
                #[allow(dead_code, reason = "a bundle that is only stored is never joined by name")]
                pub fn join_hdl(name: &str, from: &str, to: &str) -> Vec<ast::VerilogLink> {
                    <Self as Bundle>::join_hdl(name, from, to)
                }
            }

            impl Bundle for $name {
                type Signals<D: Side> = $name<D>;

                fn join<A: Side, B: Side>(from: &mut $name<A>, to: &mut $name<B>) {
                    Self::join(from, to);
                }
            }

            impl Member for $name {
                type On<D: Side> = $name<D>;

                fn copy<A: Side, B: Side>(from: &$name<A>, to: &mut $name<B>) {
                    $(<$kind as Member>::copy::<A, B>(&from.$field, &mut to.$field);)*
                }
            }

            impl<D: Side> Default for $name<D> {
                fn default() -> Self {
                    Self { $($field: Default::default()),* }
                }
            }

            impl<D: Side> PortField for $name<D> {
                fn visit(&mut self, name: PortName, visit: &mut Visitor) {
                    $(self.$field.visit(name.member(stringify!($field)), visit);)*
                }
            }

            impl<D: Side> logic::LogicJoin for $name<D> {
                fn join_connect(&mut self) {
                    self.connect();
                }
            }

            impl<D: Side> Logic for $name<D> {
                fn update(&mut self) {}

                fn connect(&mut self) {
                    $(self.$field.connect();)*
                }
            }

            impl<D: Side> Block for $name<D> {
                fn connect_all(&mut self) {}

                fn update_all(&mut self) {
                    $(self.$field.update_all();)*
                }

                fn has_changed(&self) -> bool {
                    $(self.$field.has_changed())||*
                }

                fn accept(&self, name: &str, probe: &mut dyn Probe) {
                    probe.visit_start_namespace(name, self);
                    $(self.$field.accept(stringify!($field), probe);)*
                    probe.visit_end_namespace(name, self);
                }
            }
        };
    )*};
}
