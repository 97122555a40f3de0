use super::*;

const ROADS: &str = "from,to,price\nmill,depot,2\ndepot,shop,3\n";

/// The description of a graph with its supplies, or the input error.
fn supplied(graph: &str, table: &str) -> String {
    with_tables(graph, &[table]).map_or_else(|error| error.to_string(), |contents| describe(&contents.problem))
}

fn with_tables(graph: &str, tables: &[&str]) -> Result<FileContents> {
    let control = Control::default();
    let contents = read(graph.as_bytes(), &ReadOptions { costs: true, ..ReadOptions::default() }, &control).unwrap();
    let mut tables: Vec<_> =
        (1..).zip(tables).map(|(place, table)| (format!("{place}.csv"), table.as_bytes())).collect();
    read_supply(&mut tables, contents, &control)
}

#[test]
fn several_tables_all_count() {
    for tables in [
        ["plant,supply\nmill,5\n", "market,demand\nshop,4\n"],
        ["market;orders\nshop;4\n", "plant,stock\nmill,5\n"],
        ["mill 5\n", "site,supply,demand\nshop,,4\n"],
    ] {
        let found = describe(&with_tables(ROADS, &tables).unwrap().problem);
        assert!(found.ends_with("supply[5, 0, 0] demand[0, 0, 4]"), "{tables:?} gave {found}");
    }
    let twice = with_tables(ROADS, &["mill,5\n", "shop,-4\nmill,1\n"]).unwrap_err().to_string();
    assert_eq!(twice, r#"the table "2.csv": line 2: "mill" has an amount on line 1 of the table "1.csv" already"#);
}

#[test]
fn numbers_that_are_not_read_are_reported() {
    let warnings = |table| with_tables(ROADS, &[table]).unwrap().warnings;
    assert!(warnings("site,supply,demand,min\nmill,5,,2\nshop,,4,0\n")[0].cause.contains("\"min\" are not read"));
    assert_eq!(warnings("id,site,amount,year\n1,mill,5,2024\n2,shop,-5,2024\n"), []);
}

#[test]
fn a_signed_column_is_read_in_any_layout() {
    for table in [
        "mill 1.5\nshop -1.5\n",
        "Stock\nplace;tonnes\nshop;-1,5\n;\nmill;1,5\ndepot;0\n",
        "Supply (t)\tnode\tyear\n1.5\tmill\t2024\n-1.5\tshop\t2024\n",
        ",node,amount\n0,mill,1.5\n1,shop,-1.5\n",
        ",0\nmill,1.5\nshop,-1.5\n",
        "\"node\" \"amount\"\n\"1\" \"mill\" 1.5\n\"2\" \"shop\" -1.5\n",
    ] {
        assert_eq!(supplied(ROADS, table), "mill>depot depot>shop cost[2, 3] supply[1.5, 0.0, -1.5]", "{table}");
    }
    for table in ["2,-4\n1,4\n", "id,supply\n1,4\n2,-4\n", ",node,supply\n1,2,-4\n2,1,4\n", "v,amount\n1.0,4\n2.0,-4\n"]
    {
        assert_eq!(supplied("1 2 7\n", table), "1>2 cost[7] supply[4, -4]", "{table}");
    }
}

#[test]
fn supplies_and_demands_stay_apart() {
    for table in [
        "site,supply,demand\nmill,5,\nshop,,4\n",
        "# site,demand,supply\nmill,0,5\nshop,4\n",
        "site,stock,need\nmill,5,0\nshop,0,4\nattic,0,0\n",
        "site,stock,orders\nmill,5,\nshop,,4\n",
        "site,supply,demand\n,t,t\nmill,5,\nshop,,4\n",
        "site,capacity,demand\nmill,5,\nshop,,4\n",
        "plant,supply,market,demand\nmill,5,shop,4\ndepot,0,,\n",
        "site,type,amount\nmill,Supply,5\ndepot,hub,0\nshop,Demand,4\n",
    ] {
        assert_eq!(supplied(ROADS, table), "mill>depot depot>shop cost[2, 3] supply[5, 0, 0] demand[0, 0, 4]");
    }
    assert!(supplied(ROADS, "node,demand\nmill,-4\nshop,4\n").ends_with("supply[0, 0, 0] demand[-4, 0, 4]"));
}

#[test]
fn a_table_of_costs_sends_from_rows_to_columns() {
    for table in ["a,3\nx,-1\ny,-2\n", "a,3\nx,1\ny,2\n"] {
        assert_eq!(supplied(",x,y\na,1,0\n", table), "a>x a>y cost[1, 0] supply[3, -1, -2]");
    }
    assert_eq!(supplied(",a,y\na,1,0\n", "a,3\na,-3\n"), "from a>to a from a>to y cost[1, 0] supply[3, -3, 0]");
    assert!(supplied(",x,y\na,1,0\n", "v,supply\na,3\nx,3\n").contains("line 3: \"x\" is a column"));
}

#[test]
fn faults_are_named() {
    for (table, cause) in [
        ("mill,1\nShop,-1\n", "line 2: \"Shop\" is not a vertex of the graph, which has \"shop\""),
        ("mine,1\nshop,-1\n", "line 1: \"mine\" is not a vertex"),
        ("v,supply,demand\nmine,1,\nshop,,1\n", "line 2: \"mine\" is not a vertex"),
        ("mill,1\nshop,-1\nmill,2\n", "line 3: \"mill\" has an amount on line 1"),
        ("mill,\nshop,-1\n", "line 1: a number is missing"),
        ("mill,1\nshop,1\n", "no vertex has a demand"),
        ("mill,inf\nshop,-1\n", "line 1: the amount must be finite"),
        ("v,supply,demand\nmill,1,\nshop,,-1\n", "line 3: \"-1\" is negative"),
        ("v,a,b\nmill,1,2\n", "line 1: it is not clear"),
        ("mill;1.250\nshop;-1.250\n", "line 1: \"1.250\" could be"),
        ("", "the file holds no data"),
    ] {
        let message = supplied(ROADS, table);
        assert!(message.starts_with(&format!("the supply table: {cause}")), "{table:?} gave {message}");
    }
}
