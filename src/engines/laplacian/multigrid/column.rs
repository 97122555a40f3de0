//! One neighbour for each of eight rows. A cycle waits for memory more than it computes, so a column is small.

pub const LANES: usize = 8;
/// How many rows a 16-bit place can tell apart.
pub const NEAR: usize = 1 << 16;

/// One number for each row of a chunk.
pub type Eight = [f32; LANES];

/// Unlike `std::array::from_fn`, this is always inlined, and so gets its caller's vector instructions.
#[inline(always)]
pub fn eight<T: Copy + Default>(of_lane: impl Fn(usize) -> T) -> [T; LANES] {
    let mut all = [T::default(); LANES];
    for (lane, entry) in all.iter_mut().enumerate() {
        *entry = of_lane(lane);
    }
    all
}

#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Column<P> {
    pub places: [P; LANES],
    /// The upper halves of `f32`s.
    pub weights: [u16; LANES],
}

/// A weight to the eight binary digits that a column keeps. That changes no energy by more than 0.4%.
#[inline(always)]
pub fn shortened(weight: f32) -> f32 {
    f32::from_bits((weight.to_bits() + 0x8000) & 0xFFFF_0000)
}

impl<P: Place> Column<P> {
    #[inline(always)]
    pub fn weights(&self) -> Eight {
        eight(|lane| f32::from_bits(u32::from(self.weights[lane]) << 16))
    }

    /// On a grid the neighbours of consecutive rows are mostly consecutive too.
    #[inline(always)]
    pub fn is_run(&self) -> bool {
        (0..LANES).fold(true, |all, lane| all & (self.places[lane].index() == self.places[0].index() + lane))
    }
}

/// Where a neighbour is, counted from an origin that its chunk shares.
pub trait Place: Copy + Default {
    /// The entries from the origin on.
    type View: AsRef<[f32]> + ?Sized;

    fn origin(chunk: usize) -> usize;
    fn at(index: usize) -> Self;
    fn index(self) -> usize;
    fn view(from_origin: &[f32]) -> &Self::View;
}

/// An array of this length can be read at any such place without a check.
impl Place for u16 {
    type View = [f32; NEAR];

    #[inline(always)]
    fn origin(chunk: usize) -> usize {
        (chunk * LANES).saturating_sub(NEAR / 2)
    }

    #[inline(always)]
    fn at(index: usize) -> Self {
        index as Self
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.into()
    }

    #[inline(always)]
    fn view(from_origin: &[f32]) -> &[f32; NEAR] {
        from_origin.first_chunk().expect("potentials are padded")
    }
}

impl Place for u32 {
    type View = [f32];

    #[inline(always)]
    fn origin(_: usize) -> usize {
        0
    }

    #[inline(always)]
    fn at(index: usize) -> Self {
        index as Self
    }

    #[inline(always)]
    fn index(self) -> usize {
        self as usize
    }

    #[inline(always)]
    fn view(from_origin: &[f32]) -> &[f32] {
        from_origin
    }
}
