//! Optima, lower bounds and best plans for multi-level lot-sizing.
