//! Negotiation methods for distributed lot-sizing: CACM, its rivals and accord.
