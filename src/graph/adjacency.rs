//! Arcs grouped by vertex.
