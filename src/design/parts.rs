//! Tables of design values. One declaration gives the struct, its defaults, its ranges, the keys of
//! the design file and their lines in the manual.

use crate::design::range::RangeError;
use std::ops::RangeInclusive;

/// Where a key's value is kept.
pub enum Value<'a> {
    /// A quantity.
    Real(&'a mut f64),
    /// A quantity that may be absent.
    Optional(&'a mut Option<f64>),
    /// A whole number.
    Count(&'a mut usize),
    /// One of a few words.
    Word(&'a mut dyn Choice),
}

/// A value that a file gives as a word. [`choices!`](crate::choices!) implements it.
pub trait Choice {
    /// All that it can be.
    fn words(&self) -> &'static [&'static str];
    /// The place among those of what it is.
    fn place(&self) -> usize;
    /// Becomes the one at a place.
    fn choose(&mut self, place: usize);

    /// What it is.
    fn word(&self) -> &'static str {
        self.words()[self.place()]
    }
}

/// Declares an enum whose variants a file gives as words. The first is the default.
#[doc(hidden)]
#[macro_export]
macro_rules! choices {
    (
        $(#[$doc:meta])*
        pub enum $name:ident { $($(#[$about:meta])* $variant:ident = $word:literal,)+ }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$about])* $variant,)+ }

        impl Default for $name {
            fn default() -> Self {
                [$(Self::$variant),+][0]
            }
        }

        impl $crate::parts::Choice for $name {
            fn words(&self) -> &'static [&'static str] {
                &[$($word),+]
            }

            fn place(&self) -> usize {
                *self as usize
            }

            fn choose(&mut self, place: usize) {
                *self = [$(Self::$variant),+][place];
            }
        }

        impl<'a> From<&'a mut $name> for $crate::parts::Value<'a> {
            fn from(value: &'a mut $name) -> Self {
                Self::Word(value)
            }
        }
    };
}

impl Choice for bool {
    fn words(&self) -> &'static [&'static str] {
        &["false", "true"]
    }

    fn place(&self) -> usize {
        usize::from(*self)
    }

    fn choose(&mut self, place: usize) {
        *self = place == 1;
    }
}

impl<'a> From<&'a mut bool> for Value<'a> {
    fn from(value: &'a mut bool) -> Self {
        Self::Word(value)
    }
}

impl<'a> From<&'a mut f64> for Value<'a> {
    fn from(value: &'a mut f64) -> Self {
        Self::Real(value)
    }
}

impl<'a> From<&'a mut Option<f64>> for Value<'a> {
    fn from(value: &'a mut Option<f64>) -> Self {
        Self::Optional(value)
    }
}

impl<'a> From<&'a mut usize> for Value<'a> {
    fn from(value: &'a mut usize) -> Self {
        Self::Count(value)
    }
}

/// In place of the range of a key that is a word.
pub const WORDS: RangeInclusive<f64> = 0.0..=0.0;

/// One key of a table.
pub struct Field<'a> {
    /// Its name in the file.
    pub key: &'static str,
    /// `table.key`, alone in a list as a [`RangeError`] wants it.
    pub path: &'static [&'static str],
    /// Its comment there, and its line in the manual.
    pub about: &'static str,
    /// The SI symbol; `%` for a fraction, and empty for a plain number.
    pub unit: &'static str,
    /// The values that it may have.
    pub range: RangeInclusive<f64>,
    /// The word for an optional value that is absent.
    pub absent: &'static str,
    /// The value itself.
    pub value: Value<'a>,
}

impl Field<'_> {
    /// Its value, unless that is absent. That of a word is its place.
    pub fn get(&self) -> Option<f64> {
        match &self.value {
            Value::Real(value) => Some(**value),
            Value::Optional(value) => **value,
            Value::Count(count) => Some(**count as f64),
            Value::Word(choice) => Some(choice.place() as f64),
        }
    }

    fn check(&self) -> Result<(), RangeError> {
        if let Value::Word(_) = self.value {
            return Ok(());
        }
        let what = format!("`{}`", self.key);
        let check =
            |value| RangeError::check(self.path, &what, value, self.range.clone(), self.unit);
        self.get().map_or(Ok(()), check)
    }
}

/// A frequency that a design file may give in place of the part that sets it.
#[derive(Clone, Copy)]
pub struct Shortcut {
    /// The frequency's key.
    pub key: &'static str,
    /// The key of the part that it stands for.
    pub part: &'static str,
}

/// A table of a design file. [`parts!`](crate::parts!) implements it.
pub trait Table {
    /// Its heading in the file.
    fn name(&self) -> &'static str;
    /// Its keys, in order.
    fn fields(&mut self) -> Vec<Field<'_>>;
    /// In the order in which they must be applied.
    fn shortcuts(&self) -> &'static [Shortcut];
    /// Chooses the part that gives a shortcut's frequency.
    fn aim(&mut self, key: &str, hertz: f64);

    /// Checks each value against its own range.
    fn check_ranges(&mut self) -> Result<(), RangeError> {
        self.fields().iter().try_for_each(Field::check)
    }
}

/// A table, with the keys of others that have the same name.
pub struct Joined<'a>(pub &'a mut dyn Table, pub Vec<&'a mut dyn Table>);

impl Table for Joined<'_> {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let more = self.1.iter_mut().flat_map(|table| table.fields());
        self.0.fields().into_iter().chain(more).collect()
    }

    fn shortcuts(&self) -> &'static [Shortcut] {
        self.0.shortcuts()
    }

    fn aim(&mut self, key: &str, hertz: f64) {
        self.0.aim(key, hertz);
    }
}

/// The last of one or two names, as text.
#[doc(hidden)]
#[macro_export]
macro_rules! last_name {
    ($name:ident) => {
        stringify!($name)
    };
    ($other:ident $name:ident) => {
        stringify!($name)
    };
}

/// Declares a table. A key is `name: type = default, "unit", range;` under its doc comment. After
/// the range, `or "word"` names an absent value and `if method` makes the key depend on the others.
/// A [`Choice`] has no unit, and [`WORDS`] for its range.
/// `name as key` gives the file another name than the field's.
#[doc(hidden)]
#[macro_export]
macro_rules! parts {
    (
        $(#[$doc:meta])*
        pub struct $name:ident in $table:literal {
            $($(#[doc = $about:literal])+
            $key:ident $(as $in_file:ident)?: $type:ty = $default:expr, $unit:literal, $range:expr
                $(, or $absent:literal)? $(; if $applies:ident)?;)*
        }
        $(with { $(#[$extra_doc:meta])* $extra:ident: $extra_type:ty })?
        $(shortcuts { $($shortcut:ident sets $part:ident = |$parts:ident, $hertz:ident| $aim:expr;)* })?
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $about])+ pub $key: $type,)*
            $($(#[$extra_doc])* pub $extra: $extra_type,)?
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)* $($extra: Default::default(),)? }
            }
        }

        #[allow(unused_variables)]
        impl $crate::parts::Table for $name {
            fn name(&self) -> &'static str {
                $table
            }

            fn fields(&mut self) -> Vec<$crate::parts::Field<'_>> {
                let applies = [$(true $(&& self.$applies())?),*];
                let fields = [$($crate::parts::Field {
                    key: $crate::last_name!($key $($in_file)?),
                    path: &[concat!($table, ".", $crate::last_name!($key $($in_file)?))],
                    about: concat!($($about),+).trim(),
                    unit: $unit,
                    range: $range,
                    absent: concat!($($absent)?),
                    value: (&mut self.$key).into(),
                }),*];
                fields.into_iter().zip(applies).filter(|pair| pair.1).map(|pair| pair.0).collect()
            }

            fn shortcuts(&self) -> &'static [$crate::parts::Shortcut] {
                &[$($($crate::parts::Shortcut { key: stringify!($shortcut), part: stringify!($part) }),*)?]
            }

            fn aim(&mut self, key: &str, hertz: f64) {
                $($(if key == stringify!($shortcut) {
                    let ($parts, $hertz) = (*self, hertz);
                    self.$part = $aim;
                })*)?
            }
        }
    };
}
