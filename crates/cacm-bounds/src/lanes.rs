//! Eight numbers at a time, written so that the compiler uses vector instructions.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

pub const LANES: usize = 8;

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Lanes = Lanes::all(0.0);

    #[inline(always)]
    pub const fn all(value: f32) -> Lanes {
        Lanes([value; LANES])
    }

    /// The values, eight at a time.
    #[inline(always)]
    pub fn each(values: &[f32]) -> impl Iterator<Item = Lanes> {
        values.as_chunks().0.iter().map(|&chunk| Lanes(chunk))
    }

    #[inline(always)]
    pub fn add_to(self, sums: &mut [f32; LANES]) {
        *sums = (self + Lanes(*sums)).0;
    }

    /// Each number, or 0 if it is negative.
    #[inline(always)]
    pub fn positive(self) -> Lanes {
        Lanes(from_fn(|lane| if self.0[lane] > 0.0 { self.0[lane] } else { 0.0 }))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.0.iter().sum()
    }
}

macro_rules! lane_by_lane {
    ($($trait:ident $method:ident),*) => {$(
        impl $trait for Lanes {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Lanes) {
        *self = *self + other;
    }
}
