use super::*;

fn matrix(rest: &str) -> String {
    format!("%%MatrixMarket matrix {rest}")
}

#[test]
fn general_matrices_are_directed() {
    reads(
        &[&matrix("coordinate real general\n% note\n\n2 2 2\n1 2 .5\n2 1 1D+1")],
        "0>1 1>0 capacity[0.5, 10.0] conductance[0.5, 10.0]",
    );
    reads(&["%matrixmarket MATRIX Coordinate Pattern General\n2 2 2\n1 2\n1 2\n"], "0>1 0>1");
}

#[test]
fn symmetric_matrices_are_undirected_or_expanded() {
    let file = matrix("coordinate integer symmetric\n2 2 2\n1 1 0\n2 1 4\n");
    reads(&[&file], "0-0 1-0 capacity[0, 4] conductance[0, 4]");
    reads_with(&directed(true), &[&file], "0>0 1>0 0>1 capacity[0, 4, 4] conductance[0, 4, 4]");
    reads_with(&bipartite(), &[&file], "0:0 1:0 0:1 cost[0, 4, 4]");
}

#[test]
fn skew_matrices_mirror_with_the_opposite_sign() {
    reads_with(&bipartite(), &[&matrix("coordinate integer skew-symmetric\n2 2 1\n2 1 4\n")], "1:0 0:1 cost[4, -4]");
    reads_with(
        &columns("cost=value"),
        &[&matrix("array real skew-symmetric\n3 3\n1\n2\n3\n")],
        "1>0 0>1 2>0 0>2 2>1 1>2 0>0 1>1 2>2 cost[1, -1, 2, -2, 3, -3, 0, 0, 0]",
    );
}

#[test]
fn arrays_run_down_their_columns() {
    let file = matrix("array real general\n2 3\n1\n0\ninf\n4\n5\n6\n");
    reads_with(&bipartite(), &[&file], "0:0 1:0 1:1 0:2 1:2 cost[1, 0, 4, 5, 6]");
    reads_with(&ReadOptions { bipartite: true, ..columns("weight=") }, &[&file], "0:0 0:1 1:1 0:2 1:2");
    reads(
        &[&matrix("array integer symmetric\n3 3\n0\n1\n2\n0\n3\n4\n")],
        "1-0 2-0 2-1 2-2 capacity[1, 2, 3, 4] conductance[1, 2, 3, 4]",
    );
}

#[test]
fn repeated_costs_are_summed() {
    let file = matrix("coordinate integer general\n2 2 5\n1 2 3\n2 2 1\n1 2 4\n1 1 2\n1 2 1\n");
    reads_with(&bipartite(), &[&file], "0:1 1:1 0:0 cost[8, 1, 2]");
    reads_with(&bipartite(), &[&matrix("coordinate real symmetric\n2 2 2\n2 1 1\n2 1 .5\n")], "1:0 0:1 cost[1.5, 1.5]");
}

#[test]
fn a_complex_matrix_gives_its_pattern() {
    reads_with(&columns("weight="), &[&matrix("array complex general\n2 2\n0 0\n0 1\n2 0\n0 0.0\n")], "1>0 0>1");
}

#[test]
fn faults_are_named() {
    refuses(&[
        (matrix("coordinate complex general\n"), 1, "give the weight as none"),
        (matrix("coordinate real\n"), 1, "SYMMETRY"),
        (matrix("array pattern general\n"), 1, "cannot be a pattern"),
        (matrix("coordinate real general\n"), 1, "ends before the size"),
        (matrix("coordinate real general\n2 3 0\n"), 2, "bipartite"),
        (matrix("coordinate real symmetric\n2 3 0\n"), 2, "must be square"),
        (matrix("coordinate real general\n2 2 2\n1 2 3\n"), 2, "cut short"),
        (matrix("coordinate real general\n2 2 0\n1 2 3\n"), 3, "more entries"),
        (matrix("coordinate real general\n2 2 1\n1 3 3\n"), 3, "column"),
        (matrix("coordinate real general\n2 2 1\n1 2 1,5\n"), 3, "not a number"),
        (matrix("coordinate real general\n2 2 1\n1 2 -1\n"), 3, "zero or more"),
        (matrix("coordinate integer general\n2 2 1\n1 2 1.5\n"), 3, "integers"),
        (matrix("coordinate pattern general\n2 2 1\n1 2 1\n"), 3, "ROW COLUMN"),
        (matrix("coordinate pattern symmetric\n2 2 2\n2 1\n1 2\n"), 4, "one triangle"),
        (matrix("coordinate real skew-symmetric\n2 2 1\n1 1 3\n"), 3, "diagonal"),
        (matrix("coordinate real general\n400000000 400000000 0\n"), 2, "limit"),
        (matrix("array real general\n500000000 500000000\n1\n"), 2, "cut short"),
        (format!("Title\n{}", matrix("coordinate real general\n2 2 1\n1 2 3\n")), 1, "above"),
    ]);
    refuses_with(&columns("cost=2"), &[(matrix("coordinate pattern general\n1 1 0\n"), 0, "no values")]);
}
