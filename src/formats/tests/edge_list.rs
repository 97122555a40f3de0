use rand::RngExt;

use super::streams::Trickle;
use super::*;

#[test]
fn separators_headers_and_comments_make_no_difference() {
    reads(
        &[
            "1 2 5\n2 3 1.5\n",
            "  1 \t 2   5\n\n% note\n2\t3\t1.5 # note\n",
            "1 2\t5\n2 3\t1.5\n",
            "1 2 5\n2 3 1,5\n",
            "1,2,5,\n,,,\n2,3,1.5,\n",
            "1, 2, 5 # a, b\n2, 3, 1.5\n",
            "1|2|5\n2|3|1.5\n",
            "sep=;\n1;2;5\n2;3;1,5\n",
            "\"1\",\"2\",\"5\"\n\"2\",\"3\",\"1,5\"\n",
            "1.0,2.0,5.0\n2.0,3.0,15e-1\n",
            "1.000e+00 2.000e+00 5.000e+00\n2 3 1.5\n",
            "SOURCE,Target,Weight\n1,2,5\n2,3,1.5\n",
            "weight\tto\tfrom\n5\t2\t1\n1.5\t3\t2\n",
            "von;nach;Menge\n1;2;5\n2;3;1,5\n",
            ",u,v,amount\n0,1,2,5\n1,2,3,1.5\n",
            "id,from,to,note,weight,year\n7,1,2,\"a,\n\n# b\",5,1999\n8,2,3,,1.5,2000\n",
            "Roads of the north, 2024\n1 2 5\n2 3 1.5\n",
            "Roads,,\nExported:,today,\n,,\nfrom,to,weight\n1,2,5\n2,3,1.5\n",
            "Flow from north to south\nfrom to weight\n1 2 5\n2 3 1.5\n",
            "```csv\n1,2,5\n#9,9,9\n2,3,1.5\n```\n",
        ],
        "1>2 2>3 capacity[5.0, 1.5] conductance[5.0, 1.5]",
    );
}

#[test]
fn a_first_row_of_words_is_an_arc_unless_it_is_a_header() {
    reads(&["ann bob\nbob cy\n", "From,To\nann,bob\nbob,cy\n", "node_1,node_2\nann,bob\nbob,cy\n"], "ann>bob bob>cy");
    reads(&["id_1,id_2\n0,1\n", "# FromNodeId\tToNodeId\n0\t1\n", "who whom\n0 1\n", "0 1 {}\n"], "0>1");
    reads(&["Student Name,project_id\nann,Project X\n"], "ann>Project X");
    reads(&["city_a,city_b\nOslo,Rome\n"], "Oslo>Rome");
    reads(&["city1,city2\ncity3,city4\n"], "city1>city2 city3>city4");
    reads(&["factory,store\ndepot,shop\n"], "factory>store depot>shop");
    reads(&["s 1\n1 2\n"], "s>1 1>2");
    reads(&["a,start\nstart,end\n"], "a>start start>end");
    reads(&["u v\nv w\n"], "u>v v>w");
    reads(&["source,sink,3\nsource,a,4\n"], "source>sink source>a capacity[3, 4] conductance[3, 4]");
    reads(&["from,to,capacity\n"], "capacity[]");
}

#[test]
fn names_give_columns_their_roles() {
    reads(&["from,to,Cost,Capacity (MW),lower\na,b,-1,inf,2\n"], "a>b lower[2] capacity[inf] cost[-1]");
    reads(
        &["# tail head capacity cost\na b 3 4\n", "source,target,capacity,weight\na,b,3,4\n"],
        "a>b capacity[3] cost[4]",
    );
    reads(&["from,to,Min flow,max_capacity,Shipping Cost\na,b,1,3,4\n"], "a>b lower[1] capacity[3] cost[4]");
    reads(&["from,to,capacity,cost_center,toll_cost\na,b,3,7,\n"], "a>b capacity[3]");
    reads(&["from,to,start,end,conductance\na,b,1,2,3\n"], "a>b conductance[3]");
}

#[test]
fn the_ends_are_found_wherever_they_stand() {
    reads(
        &[
            "pipe_id,node1,node2,capacity\n1,1,2,5\n2,2,3,3\n",
            "to_bus,from_bus,capacity\n2,1,5\n3,2,3\n",
            "capacity,tbus,fbus\n5,2,1\n3,3,2\n",
            "row,BusTo,BusFrom,capacity\n1,2,1,5\n2,3,2,3\n",
            "name,owner,Destination Port,Origin City,capacity\np,x,2,1,5\nq,y,3,2,3\n",
            "name,bus0,bus1,capacity\np,1,2,5\nq,2,3,3\n",
            "order_id,p,q,capacity\n7,1,2,5\n8,2,3,3\n",
            ",Unnamed: 0,p,q,capacity\n0,0,1,2,5\n1,1,2,3,3\n",
            "\"p\" \"q\" \"capacity\"\n\"1\" 1 2 5\n\"2\" 2 3 3\n",
            "p,q,start_time,end_time,capacity\n1,2,8,9,5\n2,3,9,10,3\n",
            "p,q,from_zone,to_zone,capacity\n1,2,8,9,5\n2,3,9,10,3\n",
            "from_bus,to_bus,from_zone,to_zone,capacity\n1,2,8,9,5\n2,3,9,10,3\n",
        ],
        "1>2 2>3 capacity[5, 3]",
    );
    reads(&["to_city,from_city\nb,a\nc,b\n", "link,u,v\nx,a,b\ny,b,c\n"], "a>b b>c");
    reads(&["id,p,q\n1,a,b\n2,b,c\n", "a -> b\nb -> c\n", "importer,exporter\nb,a\nc,b\n"], "a>b b>c");
    reads(
        &["e1,a,b,5\ne2,b,c,3\n", "code,site,peer,seats\nx,a,b,5\ny,b,c,3\n", "arrival,departure,n\nb,a,5\nc,b,3\n"],
        "a>b b>c capacity[5, 3] conductance[5, 3]",
    );
    reads(&["code,first,second,capacity\nx,a,b,5\ny,b,c,3\n"], "a>b b>c capacity[5, 3]");
    reads(&["from,to,out,back\na,b,first,second\n"], "a>b");
    reads_with(&bipartite(), &["id,project,rank\n1,p,3\n1,q,1\n"], "1:p 1:q cost[3, 1]");
    reads(&["source_a,target_a\nsource_b,target_b\n"], "source_a>target_a source_b>target_b");
    reads_with(&bipartite(), &["user_id,item,rating\n1,3,3\n2,4,1\n"], "1:3 2:4 cost[3, 1]");
    refuses(&[("from_zone,from_bus,to_zone,to_bus\n1,2,3,4\n", 1, "could be the tail")]);
}

#[test]
fn a_file_may_say_what_kind_of_graph_it_holds() {
    let undirected = [
        "% sym unweighted\n% 2 3 3\n1 2\n2 3\n",
        "# Undirected graph: path.txt\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n",
        "Source,Target,Type,Id\n1,2,Undirected,0\n2,3,undirected,1\n",
        "from,to,directed\n1,2,FALSE\n2,3,FALSE\n",
        "link_id,from_node_id,to_node_id,directed\n1,1,2,0\n2,2,3,0\n",
        "# directed: false\n1 2\n2 3\n",
        "Undirected graph of roads\n1 2\n2 3\n",
        "1 -- 2\n2 -- 3\n",
    ];
    reads(&undirected, "1-2 2-3");
    reads_with(&directed(true), &undirected, "1>2 2>3");
    reads(&["% bip positive\n1 1 4 1262300000\n"], "1:1 cost[4]");
    let rows = "1,2,Undirected\n".repeat(300);
    refuses(&[(format!("Source,Target,Type\n{rows}1,2,Directed\n{rows}"), 302, "`directed`")]);
}

#[test]
fn likely_slips_are_warned_of() {
    for (options, file, cause) in [
        (ReadOptions::default(), "from,to,capacity,toll\na,b,1,2\n", "\"toll\" are not read"),
        (ReadOptions::default(), "from,to,distance\na,b,1\n", "read as the capacity"),
        (ReadOptions::default(), "New York,Oslo\nOslo,new  york\n", "differ only"),
        (ReadOptions::default(), "7 07\n", "differ only"),
        (ReadOptions::default(), "Acme Inc,Oslo\nOslo,Acme Inc.\n", "differ only"),
        (ReadOptions::default(), "JR,Oslo\nOslo,ＪＲ\n", "differ only"),
        (ReadOptions::default(), "# Undirected graph\n1 2\n2 1\n", "both directions"),
        (ReadOptions::default(), "# Made from an undirected graph\n1 2\n", "`directed`"),
        (ReadOptions::default(), "from,to,oneway\n1,2,no\n", "`directed`"),
        (ReadOptions::default(), "# A bipartite graph\n1 2\n", "`bipartite`"),
        (ReadOptions::default(), "from,to,resistance\na,b,2\n", "one over"),
        (ReadOptions::default(), "a pp b\nb pp c\n", "names vertices too"),
        (ReadOptions::default(), "pipe_id,to_node,capacity\n1,a,2\n", "only identify"),
        (bipartite(), "wer,was\nAnn,kochen\nBob,fahren\n", "may be a header"),
        (bipartite(), "bid,bidder,lot,price\n1,a,x,3\n2,a,y,4\n3,b,x,1\n", "only identify"),
        (bipartite(), "order_id,depot,shop,cost\n1,a,x,3\n2,a,y,4\n", "only identify"),
        (bipartite(), "worker,job,score\na,b,1\n", "less is better"),
        (bipartite(), "worker,job,capacity\na,b,1\n", "only costs"),
    ] {
        warns(&options, file, cause);
    }
    for (options, file) in [
        (ReadOptions::default(), "id,from,to,capacity,year,note\n1,a,b,1,2024,new\n"),
        (ReadOptions::default(), "from,to,capacity,cost,length\na,b,1,2,3\n"),
        (columns("capacity=capacity"), "from,to,capacity,toll\na,b,1,2\n"),
        (ReadOptions { bipartite: true, ..columns("capacity= cost=score") }, "worker,job,capacity,score\na,b,1,2\n"),
    ] {
        assert_eq!(warnings(&options, file), [""; 0], "{file}");
    }
}

#[test]
fn columns_settle_doubts() {
    reads_with(&columns("capacity=2 cost=3"), &["a b 3 4 5\n"], "a>b capacity[3] cost[4]");
    reads_with(&columns("cost=PRICE"), &["from,to,capacity,price\na,b,3,4\n"], "a>b capacity[3] cost[4]");
    reads_with(&columns("tail=y head=x"), &["x,y\nb,a\n"], "a>b");
    reads_with(&columns("weight="), &["a b 3 4\n", "from,to,weight\na,b,3\n"], "a>b");
    reads_with(&columns("tail=0"), &["source,sink\nsource,a\n"], "source>sink source>a");
    reads_with(&columns("tail=source"), &["source,sink\nsource,a\n"], "source>a");
    reads_with(&columns("tail=0"), &["3 3\n1 2\n2 3\n3 1\n"], "3>3 1>2 2>3 3>1");
    refuses_with(&columns("cost=price"), &[("from,to,cost\na,b,3\n", 1, "the header is"), ("a,b,3\n", 1, "no header")]);
    refuses_with(&columns("cost=3"), &[("a,b,3\n", 1, "3 columns")]);
    refuses_with(&columns("tail=0 head=0"), &[("a,b\n", 1, "both")]);
    refuses_with(&columns("weight=2 capacity=3"), &[("a,b,1,2\n", 0, "twice")]);
}

#[test]
fn integer_labels_ascend_and_others_keep_their_order() {
    let labels = |file: &str| match parse(file, &ReadOptions::default()) {
        Ok(FileProblem::Network { labels, .. }) => labels.unwrap(),
        other => panic!("{other:?}"),
    };
    let text = |labels: &[&str]| FileLabels::Text(labels.iter().map(|&label| label.into()).collect());
    assert_eq!(labels("7 2\n2 0\n"), FileLabels::Ints(vec![0, 2, 7]));
    assert_eq!(labels("2000000000 2\n2 5\n"), FileLabels::Ints(vec![2, 5, 2_000_000_000]));
    assert_eq!(labels("1000000000000 2\n2.0 -5\n"), FileLabels::Ints(vec![-5, 2, 1_000_000_000_000]));
    assert_eq!(labels("１２ 2\n2 12\n"), FileLabels::Ints(vec![2, 12]));
    assert_eq!(labels("7 007\n7 1\n"), text(&["7", "007", "1"]));
    assert_eq!(labels("1e3 1000\n"), text(&["1e3", "1000"]));
    assert_eq!(labels("99999999999999999999 1\n"), text(&["99999999999999999999", "1"]));
    assert_eq!(labels("NA,EU\nEU,NA\n"), text(&["NA", "EU"]));
    assert_eq!(labels("São Paulo,Oslo\nOslo,Sa\u{303}o\u{A0}Paulo\u{A0}\n"), text(&["São Paulo", "Oslo"]));
    reads(&["9 1000000000000\n-1 9\n"], "9>1000000000000 -1>9");
}

#[test]
fn quotes_protect_labels() {
    reads(&["\"a, \"\"b\"\"\",\"#c\"\n\"#c\",Room # 4\n"], "a, \"b\">#c #c>Room # 4");
    reads(&["\"New York\" Oslo\n", "New York\tOslo\n"], "New York>Oslo");
}

#[test]
fn each_side_of_a_bipartite_graph_has_its_own_labels() {
    let file = "worker,job,weight\nann,1,-2\nbob,1,0\nann,3,4\n";
    reads_with(&bipartite(), &[file], "ann:1 bob:1 ann:3 cost[-2, 0, 4]");
    let Ok(FileProblem::Bipartite { graph, col_labels, .. }) = parse(file, &bipartite()) else { panic!() };
    assert_eq!((graph.shape(), col_labels), ((2, 2), Some(FileLabels::Ints(vec![1, 3]))));
}

#[test]
fn a_decimal_mark_needs_evidence_where_it_could_group_thousands() {
    reads(&["a;b;1,250\n", "a,b,1.250\n"], "a>b capacity[1.25] conductance[1.25]");
    reads(&["a\tb\t1,250\nb\tc\t0,5\n"], "a>b b>c capacity[1.25, 0.5] conductance[1.25, 0.5]");
    refuses(&[
        ("a\tb\t1,250\n", 1, "thousands"),
        ("a;b;7\nb;c;1.250\n", 2, "thousands"),
        ("a;b;1,5\nb;c;1.250\n", 2, "different decimal marks"),
        ("a,b,2\nb,c,1,5\nc,d,3\n", 2, "fills 4"),
        ("1\t2\t1 200\n2\t3\t1 300\n", 1, "not a number"),
    ]);
}

#[test]
fn nothing_is_dropped_in_silence() {
    refuses(&[
        ("1 2 3\n2 3 4\n3 4", 3, "fills 2"),
        ("1 2\n2 3\n3 4 5\n", 3, "fills 3"),
        ("ab,cd\nef,gh,4\nij,kl,5\n", 1, "fills 2"),
        ("4 2\n1 2 3\n2 3 4\n", 1, "fills 2"),
        ("3 3\n1 2\n2 3\n3 1\n", 1, "size or an arc"),
        ("3 3 3\n1 2 5\n2 3 5\n3 1 5\n", 1, "size or an arc"),
        ("Road network 2024\n1 2 3\n", 1, "title or a row"),
        ("Minimum cost flow\n1 2 3\n", 1, "not clear"),
        ("menge,ab,an\n5,x,y\n6,y,z\n", 1, "not clear"),
        ("source,sink\nsource,a\n", 1, "header or an arc"),
        ("a b 3 4\n", 1, "both hold numbers"),
        ("from,to,cost,weight\na,b,1,2\n", 1, "extra column"),
        ("from,to,cost,Cost\na,b,1,2\n", 1, "could be the cost"),
        ("from,to,cost\na,b,\n", 2, "missing"),
        ("x,y,z\na,b,n/a\nb,c,4\n", 2, "not a number"),
        ("Ends,,Values\nx,y,z\na,b,1\n", 2, "not a number"),
        ("from,to,amount\na,b,5 kg\n", 2, "not a number"),
        ("from,to,capacity\na,b,1\nTotal,,1\n", 3, "head is empty"),
        ("a,b,-1\n", 1, "zero or more"),
        ("1,2\n2,NaN\n", 2, "missing value"),
        ("1,2\n#N/A,3\n", 2, "spreadsheet"),
        ("a,#b\n#b,c\n", 2, "comment or a row"),
        ("a,b\n\"c,d\ne,f\n", 2, "never closed"),
        ("a,b\n\"c\"x,d\n", 2, "closing quote"),
        ("a: b c\nb: c d\n", 1, "neighbours"),
        ("a -> b\nb <- c\n", 2, "backwards"),
        ("lonely\n", 1, "a tail and a head"),
    ]);
    let rows = "1,2\n".repeat(300);
    refuses(&[(format!("from,to\n{rows}from,to\n{rows}"), 302, "repeats the header")]);
}

/// A file read byte by byte is never buffered ahead, so all its rows take the general path.
#[test]
fn the_short_cut_agrees_with_the_general_reader() {
    const ODD: [&str; 14] = ["", "007", "-4", "x", "\"5\"", " 6 ", "1e3", "inf", "#", "%a", "é", "1,5", "2.", "1.5e-3"];
    let (mut random, mut accepted) = (Control::default().generator(2), 0);
    for round in 0..240 {
        let (separator, mark) = [(",", "."), (" ", "."), ("\t", "."), (";", ","), (", ", ".")][round % 5];
        let ending = ["\n", "\r\n"][round % 2];
        let mut file = format!("note from to cost{ending}{}", "a 1 2 3\n".repeat(200)).replace(' ', separator);
        for _ in 0..40 {
            let mut digits = |most| (random.random::<u64>() % 10_u64.pow(random.random_range(1..=most))).to_string();
            let fraction = format!("{}{mark}0{}", digits(9), digits(14));
            let cost = [digits(18), format!("-{}", digits(5)), format!("-{fraction}"), fraction];
            let mut cells = ["b2".into(), digits(19), digits(3), cost[random.random_range(0..4)].clone()];
            if random.random_ratio(1, 20) {
                cells[random.random_range(0..4)] = ODD[random.random_range(0..ODD.len())].into();
            }
            file += &(cells.join(separator) + ending);
        }
        let whole = parse(&file, &ReadOptions::default());
        let trickled = read(Trickle(file.as_bytes(), false), &ReadOptions::default(), &Control::default());
        assert_eq!(format!("{whole:?}"), format!("{:?}", trickled.map(|contents| contents.problem)));
        accepted += usize::from(whole.is_ok());
    }
    assert!(accepted > 100, "only {accepted} files were read");
}

#[test]
fn many_scattered_labels_keep_their_arcs() {
    let label = |index: i64| (index * 7919 % 3001).pow(5);
    let file: String = (0..9000).map(|index| format!("{} {}\n", label(index), label(3 * index))).collect();
    let arcs = file.trim_end().replace(' ', ">").replace('\n', " ");
    reads(&[&file], &arcs);
    reads(&[&(file + "end 1\n")], &(arcs + " end>1"));
}

#[test]
fn threads_share_a_long_file_without_losing_its_place() {
    let row = |line: usize| match line % 9_973 {
        5_000 => "7,\"8\n1,2,3\n\",0.5\n".into(),
        9_000 => "# 1,2,3\n".into(),
        _ => format!("{line},{},{}.25\n", line % 977, line % 13),
    };
    let file: String = (1..60_000).map(row).collect();
    let [alone, shared] = [1, 3].map(|threads| {
        let control = Control::default().with_threads(threads).unwrap();
        let [whole, spoiled] = [file.clone(), file.replace("\n50001,", "\n50001,1,-")];
        [whole, spoiled].map(|file| format!("{:?}", read(file.as_bytes(), &ReadOptions::default(), &control)))
    });
    assert!(alone == shared && alone[0].starts_with("Ok") && alone[1].contains("line 50011"), "{}", alone[1]);
}

#[test]
fn a_comment_with_the_cells_of_a_row_is_reported() {
    for file in [
        "from,to,capacity\nwell,town,5\n#2 pump,town,4\n",
        "from,to,capacity\n# 2 pump,town,4\nwell,town,5\n",
        "from\tto\nwell\ttown\n%age\ttown\n",
        "#2 pump,town,4\nwell,town,5\n",
        "well town 5\n#2 town 4\n",
    ] {
        warns(&ReadOptions::default(), file, "is skipped as a comment");
    }
    for file in ["from,to\n# first, the wells\nwell,town\n", "#from,to,capacity\nwell,town,5\n", "% 2 2\n1 2 5\n"] {
        assert_eq!(warnings(&ReadOptions::default(), file), [""; 0], "{file:?}");
    }
}

#[test]
fn a_row_of_units_belongs_to_the_header() {
    let files =
        [",,t,EUR/t", "-,-,[t],[EUR]", "unit,,t,EUR"].map(|units| format!("from,to,capacity,cost\n{units}\n1,2,5,3\n"));
    reads(&files.each_ref().map(String::as_str), "1>2 capacity[5] cost[3]");
    refuses(&[("from,to,capacity\na,b,five\nc,d,4\n", 2, "not a number")]);
}

#[test]
fn a_limit_beside_a_chosen_cost_is_warned_of() {
    let file = "from,to,price,limit\na,b,1,3\na,b,9,100\n";
    warns(&columns("cost=price"), file, "\"limit\" are not read");
    assert!(warnings(&columns("cost=price capacity=limit"), file).is_empty());
    assert!(warnings(&columns("cost=price"), &file.replace("limit", "speed limit")).is_empty());
}

#[test]
fn scores_under_the_names_of_ends_are_warned_of() {
    for header in ["Player,Left,Centre,Right", "Name,Start,Middle,End"] {
        warns(&bipartite(), &format!("{header}\nAnn,7,4,3\nBob,2,5,4\nCy,3,9,9\n"), "read as an edge list");
    }
    assert!(warnings(&bipartite(), "name,from,to,cost\nAnn,7,4,3\nBob,2,5,4\nCy,3,9,9\n").is_empty());
}

#[test]
fn a_blank_bound_is_none() {
    let file = "from,to,lower,capacity\na,b,,5\nb,c,1,\n";
    reads(&[file], "a>b b>c lower[0, 1] capacity[5, inf]");
    warns(&ReadOptions::default(), file, "as on line 3, is read as no limit");
    refuses(&[("from,to,capacity\na,b,5\nb,c,unlimited\n", 3, "write inf")]);
}

#[test]
fn scores_are_no_end_wherever_they_stand() {
    let files = ["score,reviewer,paper\n5,A,x\n4,B,x\n", "reviewer,score,paper\nA,5,x\nB,4,x\n"];
    reads_with(&bipartite(), &files, "A:x B:x cost[5, 4]");
    warns(&bipartite(), "pts,who,what\n5,A,x\n3,B,y\n", "may be amounts");
}

#[test]
fn unknown_numbers_are_reported_beside_any_amounts() {
    warns(&ReadOptions::default(), "from,to,cost,capacity,loss\na,b,1,5,2\n", "\"loss\" are not read");
    warns(&columns("cost=price"), "from,to,price,Min load\na,b,1,2\n", "give them as lower");
}
