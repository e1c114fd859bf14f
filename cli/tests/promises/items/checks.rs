//! Each of these uses an item as a program would, and builds only if the item is as it says.

/// Functions and methods, with the types that they take and give.
macro_rules! signatures {
    ($($function:path: $signature:ty),+ $(,)?) => {
        $(const _: $signature = $function;)+
    };
}

/// Fields that can be read and written.
macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        const _: fn(&mut $owner) = |owner| {
            $(let _: *mut $type = &raw mut owner.$field;)+
        };
    };
}

/// A block with a clock, and its other ports by direction and type.
macro_rules! pins {
    ($block:ty { $($direction:ident $type:ty: $($port:ident),+;)+ }) => {
        const _: () = {
            use rust_hdl::prelude::{Block, Clock, In, Logic, Out, Signal};
            fields!($block { clock: Signal<In, Clock>, $($($port: Signal<$direction, $type>,)+)+ });
            implements!($block: Block + Logic + ccfl_rtl::ports::Ports + Send + Sync);
        };
    };
}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            check::<$type>()
        };
    };
}

macro_rules! variants {
    ($type:ident: $($variant:ident),+) => {
        const _: &[$type] = &[$($type::$variant),+];
    };
}

macro_rules! same_type {
    ($alias:ty = $type:ty) => {
        const _: fn(*mut $alias) -> *mut $type = |same| same;
    };
}

/// Constants, with their types and values.
macro_rules! assert_constants {
    ($($constant:path: $type:ty = $value:expr),+ $(,)?) => {
        $(assert_eq!(const { std::convert::identity::<$type>($constant) }, $value, stringify!($constant));)+
    };
}
