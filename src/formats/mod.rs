//! Readers of DIMACS files, Matrix Market files and edge lists.
