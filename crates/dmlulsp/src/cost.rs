//! Exact costs.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// A cost or a change of cost, as a whole number of its instance's unit.
///
/// Votes compare costs for equality, so they are never floats. [`Instance::amount`] gives the
/// figure for people. No encoding's cost overflows: such an instance is refused when it is built.
///
/// [`Instance::amount`]: crate::Instance::amount
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cost(i64);

impl Cost {
    /// No cost.
    pub const ZERO: Cost = Cost(0);

    /// The cost of so many units.
    pub const fn from_units(units: i64) -> Cost {
        Cost(units)
    }

    /// The number of units.
    pub const fn units(self) -> i64 {
        self.0
    }
}

impl Add for Cost {
    type Output = Cost;
    #[inline]
    fn add(self, other: Cost) -> Cost {
        Cost(self.0 + other.0)
    }
}

impl Sub for Cost {
    type Output = Cost;
    #[inline]
    fn sub(self, other: Cost) -> Cost {
        Cost(self.0 - other.0)
    }
}

impl Mul<i64> for Cost {
    type Output = Cost;
    #[inline]
    fn mul(self, factor: i64) -> Cost {
        Cost(self.0 * factor)
    }
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, other: Cost) {
        self.0 += other.0;
    }
}

impl SubAssign for Cost {
    #[inline]
    fn sub_assign(&mut self, other: Cost) {
        self.0 -= other.0;
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Cost>>(costs: I) -> Cost {
        costs.fold(Cost::ZERO, Add::add)
    }
}
