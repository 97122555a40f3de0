//! Proves a flow cheapest by potentials.
