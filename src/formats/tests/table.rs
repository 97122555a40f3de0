use super::*;

fn table() -> ReadOptions {
    ReadOptions { format: Some(FileFormat::Table), ..ReadOptions::default() }
}

#[test]
fn costs_are_read_as_any_program_writes_them() {
    let plain = [
        ",cook,drive\nAnn,4,1\nBob,2,0\n",
        "\"\",\"cook\",\"drive\"\n\"Ann\",4,1\n\"Bob\",2,0\n",
        "\"cook\" \"drive\"\n\"Ann\" 4 1\n\"Bob\" 2 0\n",
        "     cook drive\nAnn     4     1\nBob     2     0\n",
        "\tcook\tdrive\nAnn\t4\t1\nBob\t2\t0\n",
        "Hours;;\n;cook;drive\nAnn;4,0;1\n;;\nBob;2;0\n",
        "cook,drive,\n4,1,Ann\n2,0,Bob\n",
        ",cook,drive,Remarks\nAnn,4,1,new\nBob,2,0,\n",
        "#,cook,drive\nAnn,4,1\nBob,2,0\n",
        "worker\\job,cook,drive\nAnn,4,1\nBob,2,0\n",
    ];
    let expected = "Ann:cook Ann:drive Bob:cook Bob:drive cost[4, 1, 2, 0]";
    reads(&plain, expected);
    reads_with(&table(), &plain, expected);
    reads_with(
        &table(),
        &["name,cook,drive\nAnn,4,1\nBob,2,0\n", ",name,cook,drive\n0,Ann,4,1\n1,Bob,2,0\n"],
        expected,
    );
}

#[test]
fn blanks_are_no_edge_but_keep_their_vertices() {
    let file = "name,a,b,c\nAnn,,1.5,NA\nBob,-,inf,\n";
    reads(&[file], "Ann:b cost[1.5]");
    let Ok(FileProblem::Bipartite { graph, .. }) = parse(file, &table()) else { panic!() };
    assert_eq!(graph.shape(), (2, 3));
}

#[test]
fn the_same_labels_on_both_sides_make_a_network() {
    let file = "city,A,B\nB,3,0\nA,0,2\n";
    reads(&[file], "B>A A>B capacity[3, 2] conductance[3, 2]");
    reads_with(&columns("cost=value"), &[file], "B>A B>B A>A A>B cost[3, 0, 0, 2]");
    reads_with(&bipartite(), &[file], "B:A B:B A:A A:B cost[3, 0, 0, 2]");
}

#[test]
fn a_choice_costs_its_rank() {
    let expected = "Ann:art Ann:law Bob:law Bob:art Cy:art cost[1, 2, 1, 2, 1]";
    let rows = "Ann,art,law\nBob,law,art\nCy,art\n";
    reads(&[&format!("who,choice1,choice2\n{rows}"), &format!("Wishes\n,1st choice,Second\n{rows}")], expected);
    reads_with(&table(), &[rows, &format!("who,spring,autumn\n{rows}")], expected);
    let form =
        "Timestamp,Name,Email,First choice,Second choice\n9:00,Ann,a@x,art,law\n9:05,Bob,b@x,law,art\n9:07,Cy,,art,\n";
    reads(&[form, "choice 2,choice 1,who,note\nlaw,art,Ann,new\nart,law,Bob,\n,art,Cy,\n"], expected);
    reads(&["id,Pref 1,Pref 2\n7,2,1\n8,1,1\n"], "7:2 7:1 8:1 cost[1, 2, 1]");
}

#[test]
fn ticks_are_edges_without_a_cost() {
    reads(&["name,p,q\nAnn,x,\nBob,,X\n", ",p,q\nAnn,True,False\nBob,False,True\n"], "Ann:p Bob:q");
    reads_with(&columns("weight="), &[",p,q\nAnn,1,0\nBob,0,1\n"], "Ann:p Bob:q");
}

#[test]
fn what_could_be_an_edge_list_too_is_refused() {
    let files = [
        "name,cook,drive\nAnn,4,1\nBob,2,8\n",
        "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",9,1,9\n\"2\",9,9,2\n\"3\",4,9,9\n",
        ",0,1,2\n0,0,1,5\n1,1,2,3\n",
        "Ann,art,law\nBob,law,art\n",
        "name,a,b,c\nAnn,1,2,3\nBob,3,2,1\n",
    ];
    refuses(&files.map(|file| (file, 1, "format=\"table\"")));
    reads_with(&bipartite(), &["who,paper,hours\nAnn,4,1\nBob,2,8\n"], "Ann:4 Bob:2 cost[1, 8]");
}

#[test]
fn faults_are_named() {
    let cases = [
        (",a,b\nAnn,1,2\nAnn,3,4\n", 3, "an earlier row"),
        (",a,a\nAnn,1,2\n", 1, "two columns"),
        (",a,,b\nAnn,1,2,3\n", 1, "no label"),
        (",a,b\nAnn,1,2\n,3,4\n", 3, "no label"),
        (",a,b\nAnn,1,2\nBob,3,4\nCy,3\n", 4, "has 3 cells"),
        (",a,b\nAnn,1,2\nBob,3,4 kg\n", 3, "column \"b\""),
        ("4,b,c\nx,2,8\n", 1, "labels of its columns"),
    ];
    refuses_with(&table(), &cases);
    refuses(&[
        (",a,b\nAnn,1,2\nBob,3,4 kg\n", 3, "column \"b\""),
        ("who,wish 1,wish 2\nAnn,p,q\nAnn,q,p\n", 3, "an earlier row"),
    ]);
}

#[test]
fn costs_with_blanks_are_not_taken_for_choices() {
    let misplaced = [
        "drive,cook,name\nNA,4.5,Ann\n8,,Bob\n",
        "drive,name,cook\n3,Ann,4.5\n8,Bob,\n",
        "drive,cook,name\nNA,,Ann\n8,,Bob\n",
    ];
    refuses_with(&table(), &misplaced.map(|file| (file, 1, "\"name\" holds words")));
    warns(&table(), "name,team,cook\nAnn,red,4.5\nBob,blue,\n", "\"cook\" are read as choices");
    reads_with(&table(), &["id,spring,autumn\n1,art,\n2,law,\n"], "1:art 2:law cost[1, 1]");
}

#[test]
fn likely_slips_are_warned_of() {
    warns(&table(), ",p,q\nAnn,1,0\nBob,0,1\n", "zeros and ones");
    warns(&table(), ",p,q,Total\nAnn,1,2,3\n", "totals");
    warns(&table(), "cook,drive\nAnn,4,\nBob,2,\n", "a cell shorter");
    warns(&table(), "Ann,4,1\nBob,2,8\n", "labels of the columns");
    warns(&table(), "cook,drive\n4,1\n2,8\n", "labels of the rows");
    let detected = &ReadOptions::default();
    warns(detected, "Lyon,Nantes,Lille\n9,,4\n3,8,11\n7,2.5,\n", "labels of the rows");
    warns(detected, "Lyon,Nantes,Lille\n9.5,1,4\n3,8,11\n7,2,5\n", "read as an edge list");
    warns(detected, ",9,4,7\nAnn,4,1,3\nBob,2,8,5\n", "labels of the columns");
    warns(detected, ",Lille,Lyon,Nantes\n", "read as an edge list");
    warns(detected, "name,cook,drive\n", "read as an edge list");
    warns(&directed(false), ",a,b\na,0,2\nb,2,0\n", "both directions");
}

fn as_table(options: ReadOptions) -> ReadOptions {
    ReadOptions { format: Some(FileFormat::Table), ..options }
}

#[test]
fn ticks_are_found_beside_other_columns() {
    let options = as_table(ReadOptions::default());
    let files = [
        "Timestamp,Name,Mon,Tue\n9:00,Ann,yes,no\n9:05,Bob,no,yes\n",
        "Name,Mon,Tue,Remarks\nAnn,x,,after 5\nBob,,x,\n",
        "Name,Email,Mon,Notes,Tue\nAnn,a@b.example,x,,\nBob,b@b.example,,,x\n",
        "Name,Age,Mon,Tue\nAnn,31,x,\nBob,45,,x\n",
    ];
    reads_with(&options, &files, "Ann:Mon Bob:Tue");
    warns(&options, files[3], "\"Age\" is not read");
    reads_with(&options, &["Name,Phone,Desk\nAnn,x,\nBob,,x\n"], "Ann:Phone Bob:Desk");
    refuses_with(&options, &[("Name,Mon,Tue\nAnn,x,maybe\nBob,x,x\n", 2, "is not a tick")]);
}

#[test]
fn remarks_and_units_are_passed_over_among_numbers() {
    let files = [
        "Name,cook,drive\n,-,-\nAnn,4,1\nBob,2,8\n",
        "Name,cook,Notes,drive\nAnn,4,after 5,1\nBob,2,,8\n",
        "Name,cook,drive\n,h,h\nAnn,4,1\nBob,2,8\n",
    ];
    reads_with(&as_table(bipartite()), &files, "Ann:cook Ann:drive Bob:cook Bob:drive cost[4, 1, 2, 8]");
}

#[test]
fn a_matrix_needs_no_labels() {
    let options = as_table(ReadOptions::default());
    reads_with(&options, &["4;0,5;\n2;inf;7\n", "4\t0.5\tNA\n2\t-\t7\n"], "0:0 0:1 1:0 1:2 cost[4.0, 0.5, 2.0, 7.0]");
    reads_with(&options, &["0 4\n0 0\n"], "0>1 capacity[4] conductance[4]");
    reads_with(&as_table(bipartite()), &["0 4\n3 0\n"], "0:0 0:1 1:0 1:1 cost[0, 4, 3, 0]");
    warns(&options, ",90,20\n10,80,60\n50,40,30\n", "labels of the columns, not as a row");
    refuses_with(&options, &[("1,2,3\n4,5\n", 2, "has 3 columns")]);
    refuses_with(&as_table(directed(true)), &[("1,2,3\n4,5,6\n", 0, "not square")]);
}
