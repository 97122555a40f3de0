use super::*;

#[test]
fn maximum_flow_keeps_terminals_and_isolated_vertices() {
    let file = "c net\np max 5 2\nn 1 s\nn 4 s\n\nn 3 t\na 1 2 7\nc-----\n  a\t2 3 inf # wide\n";
    reads(&[file], "1>2 2>3 capacity[7, inf]");
    reads_with(&directed(false), &[file], "1-2 2-3 capacity[7, inf]");
    let Ok(FileProblem::Network { labels, sources, sinks, .. }) = parse(file, &ReadOptions::default()) else {
        panic!()
    };
    assert_eq!((labels, sources, sinks), (Some(FileLabels::Ints(vec![1, 2, 3, 4, 5])), vec![0, 3], vec![2]));
}

#[test]
fn minimum_cost_has_bounds_and_supplies() {
    reads(
        &["p min 3 2\nn 3 -4\nn 1 4\na 1 2 1 5 -2\na 2 3 0 6 0.5\n"],
        "1>2 2>3 lower[1, 0] capacity[5, 6] cost[-2.0, 0.5] supply[4, 0, -4]",
    );
    reads(&["p min 2 1\na 1 2 0 5 3\n"], "1>2 capacity[5] cost[3] supply[0, 0]");
}

#[test]
fn assignment_numbers_each_side_from_zero() {
    let file = "p asn 5 2\nn 4\nn 2\na 4 1 9\na 2 5 -3\n";
    reads(&[file], "4:1 2:5 cost[9, -3]");
    let Ok(FileProblem::Bipartite { graph, .. }) = parse(file, &bipartite()) else { panic!() };
    assert_eq!((graph.shape(), graph.rows(), graph.cols()), ((2, 3), &[1, 0][..], &[0, 2][..]));
}

#[test]
fn shortest_path_and_edge_files_hold_plain_graphs() {
    reads(&["p sp 2 1\na 1 2 -3\n"], "1>2 cost[-3]");
    reads(&["p edge 3 2\ne 1 2\ne 3 2\n", "p col 3 2\ne 1 2\ne 3 2\n"], "1-2 3-2");
    reads_with(&directed(true), &["p edge 2 1\ne 1 2 4\n"], "1>2 capacity[4] conductance[4]");
    warns(&ReadOptions::default(), "p edge 2 2\ne 1 2\ne 2 1\n", "both directions");
    warns(&ReadOptions::default(), "p edge 2 2\ne 1 2\n", "twice the 1");
    warns(&ReadOptions::default(), "p edge 2 1\nn 1 5\ne 1 2\n", "vertex weights");
}

#[test]
fn a_capacity_of_minus_one_is_no_bound() {
    reads(&["p max 2 1\na 1 2 -1\n"], "1>2 capacity[inf]");
    reads(&["p min 2 1\na 1 2 1 -1 -1\n"], "1>2 lower[1] capacity[inf] cost[-1] supply[0, 0]");
    refuses(&[("p min 2 1\na 1 2 -4 -1 0\n", 2, "zero or more")]);
}

#[test]
fn a_long_preamble_does_not_hide_the_problem_line() {
    reads(&[&("c 1 2\n".repeat(5000) + "p max 2 1\na 1 2 3\n")], "1>2 capacity[3]");
}

#[test]
fn faults_are_named() {
    refuses(&[
        ("p max 2 2\na 1 2 3\n", 1, "ends after 1"),
        ("p max 2 1\na 1 2 3\na 2 1 3\n", 3, "more arcs than the 1"),
        ("p max 2 1\na 1 3 3\n", 2, "from 1 to the declared 2"),
        ("p max 2 1\na 0 1 3\n", 2, "from 1 to the declared 2"),
        ("p max 2 1\na 1 2\n", 2, "a TAIL HEAD CAPACITY"),
        ("p max 2 1\na 1 2 -3\n", 2, "zero or more"),
        ("p max 2 1\na 1 2 1,5\n", 2, "not a number"),
        ("p max 2 0\nn 1 s\nn 1 t\n", 3, "n line already"),
        ("p max 2 0\nn 1 x\n", 2, "s or t"),
        ("p max 2 0\np max 2 0\n", 2, "already"),
        ("p max 2 0\ne 1 2\n", 2, "must start with"),
        ("p mat 2 1\na 1 2 3\n", 1, "max, min, asn, sp or edge"),
        ("p edge 2 2\ne 1 2\ne 1 2 3\n", 3, "e VERTEX VERTEX"),
        ("a 1 2 3\na 2 3 4\n", 1, "expected a problem line"),
        ("p min 2 1\na 1 2 6 5 0\n", 2, "more than the capacity"),
        ("p min 2 1\na 1 2 0 5 inf\n", 2, "cost must be finite"),
        ("p min 2 0\nn 1 inf\n", 2, "supply must be finite"),
        ("p asn 3 1\nn 1\nn 2\na 1 2 5\n", 4, "must run from"),
        ("p asn 3 1\nn 1\na 1 2 5\nn 2\n", 4, "before the arcs"),
    ]);
    refuses_with(
        &directed(false),
        &[("p min 2 1\na 1 2 1 5 0\n", 2, "undirected"), ("p min 2 1\na 1 2 0 5 -1\n", 2, "undirected")],
    );
    refuses_with(&bipartite(), &[("p max 2 0\n", 1, "p asn")]);
    refuses_with(&columns("cost=2"), &[("p max 2 0\n", 0, "does not apply")]);
}

#[test]
fn a_header_alone_cannot_claim_memory() {
    refuses(&[
        ("p max 4000000000 1\na 1 2 3\n", 1, "limit"),
        ("p max 500000000 1\na 1 2 3\n", 1, "limit"),
        ("p min 500000000 500000000\nn 500000000 1\n", 1, "cut short"),
    ]);
}
