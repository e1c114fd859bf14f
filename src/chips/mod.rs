//! A folder for each chip, and the one list of them.

pub mod array;
pub mod controller;
pub mod description;
pub mod interface;
mod polarity;
pub mod single;
pub mod universal;

pub mod bit3105;
pub mod oz965;
pub mod oz968;
pub mod oz9939;

/// Gives the macro `$then` the single-channel chips, in brackets, and then its own arguments.
///
/// A board reports its chip by its place here, so add a new one at the end.
#[doc(hidden)]
#[macro_export]
macro_rules! with_single_chips {
    ($($then:ident)::+!($($argument:tt)*)) => {
        $($then)::+! { [oz965 oz968 oz9939 bit3105] $($argument)* }
    };
}
