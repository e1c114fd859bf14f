/// How the switches drive the transformer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Topology {
    /// Two legs, with the primary and a DC-blocking capacitor between them.
    #[default]
    FullBridge,
    /// An N switch puts the supply across the primary, and a P switch the clamp capacitor.
    ActiveClamp,
    /// Two N switches on the ends of a primary whose centre tap is on the supply.
    PushPull,
    /// One leg, with the primary between it and two capacitors that halve the supply.
    HalfBridge,
}

/// The same choices, for the other crates of this workspace. Those must match [`Topology`] with a
/// `_` arm, in which a new one would silently pass for an old one.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// [`Topology::FullBridge`].
    FullBridge,
    /// [`Topology::ActiveClamp`].
    ActiveClamp,
    /// [`Topology::PushPull`].
    PushPull,
    /// [`Topology::HalfBridge`].
    HalfBridge,
}

impl Topology {
    /// Every one.
    #[doc(hidden)]
    pub const ALL: &[Self] =
        &[Self::FullBridge, Self::HalfBridge, Self::PushPull, Self::ActiveClamp];

    /// The value of `stage` in a design file.
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::FullBridge => "full-bridge",
            Self::ActiveClamp => "active-clamp",
            Self::PushPull => "push-pull",
            Self::HalfBridge => "half-bridge",
        }
    }

    /// The same, to be matched in full.
    #[doc(hidden)]
    pub fn stage(self) -> Stage {
        match self {
            Self::FullBridge => Stage::FullBridge,
            Self::ActiveClamp => Stage::ActiveClamp,
            Self::PushPull => Stage::PushPull,
            Self::HalfBridge => Stage::HalfBridge,
        }
    }
}
