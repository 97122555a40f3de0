//! A minimum-cost problem in whole amounts.
