//! Laplacian systems and electrical flows.
