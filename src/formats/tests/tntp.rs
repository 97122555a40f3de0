use super::*;

fn network(first_thru: usize, rest: &str) -> String {
    format!("<NUMBER OF NODES> 4\t\t\n<FIRST THRU NODE> {first_thru}\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n\n{rest}")
}

const LINKS: &str = "\t1\t2\t5.5\t60\t6\t0.15\t;\n 2 3 3 70 7 0.15;\n";

#[test]
fn a_link_has_its_capacity_and_costs_its_free_flow_time() {
    let headers = [
        "",
        "~ Init node Term node Capacity Length Free Flow Time B ;\n",
        "~\tfrom\tto\tCapacity (veh/h)\tlength\tfftt(min)\tB\t;\n",
    ];
    for header in headers {
        let file = network(1, &format!("{header}{LINKS}"));
        reads(&[&file], "1>2 2>3 capacity[5.5, 3.0] cost[6, 7]");
        reads_with(&columns("cost=Length capacity="), &[&file], "1>2 2>3 cost[60, 70]");
    }
    reads(
        &[&network(1, &format!("~ from to capacity ftime length B\n{LINKS}"))],
        "1>2 2>3 capacity[5.5, 3.0] cost[60, 70]",
    );
}

#[test]
fn nodes_keep_their_numbers() {
    let Ok(FileProblem::Network { labels, .. }) = parse(network(1, LINKS), &ReadOptions::default()) else { panic!() };
    assert_eq!(labels, Some(FileLabels::Ints(vec![1, 2, 3, 4])));
    reads(&[&network(1, "70 9000000000 1;\n0 70 2;\n")], "70>9000000000 0>70 capacity[1, 2]");
}

#[test]
fn zones_that_allow_no_through_traffic_are_reported() {
    warns(&ReadOptions::default(), &network(2, LINKS), "FIRST THRU NODE is 2");
}

#[test]
fn faults_are_named() {
    refuses(&[
        (network(1, "1 2 3;\n"), 3, "cut short"),
        (network(1, "1 2 3;\n1 2;\n"), 7, "has 3 columns"),
        (network(1, "1 2 3;\n1 x 3;\n"), 7, "whole number"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9.0\n".into(), 2, "trips"),
        ("<END OF METADATA>\n1 2 3;\n".into(), 2, "NUMBER OF NODES"),
    ]);
    refuses_with(&columns("cost=price"), &[(network(1, LINKS), 6, "free_flow_time")]);
}

#[test]
fn tabs_show_which_fields_are_blank() {
    let header = "~\tfrom\tto\tcapacity\tlength\tfree_flow_time\tb\t;\n";
    for links in [
        "\t1\t2\t5\t\t6\t1\t;\n\t2\t3\t\t70\t7\t1\t;\n",
        "1\t2\t5\t60\t6\t\t;\n2 3 inf 70 7 1\n",
        "1\t2\t5\t60\t6\t\n2\t3\t\t\t7\t;\n",
    ] {
        reads(&[&network(1, &format!("{header}{links}"))], "1>2 2>3 capacity[5, inf] cost[6, 7]");
    }
}

#[test]
fn an_infinite_time_closes_a_link_only_if_costs_are_asked_for() {
    let file = network(1, "1 2 5 60 6;\n2 3 3 70 inf;\n");
    reads(&[&file], "1>2 2>3 capacity[5, 3]");
    warns(&ReadOptions::default(), &file, "on line 7 is blank or infinite");
    reads_with(&columns("cost=free_flow_time"), &[&file], "1>2 capacity[5] cost[6]");
}
