//! Capacities of a maximum-flow problem as whole amounts.
