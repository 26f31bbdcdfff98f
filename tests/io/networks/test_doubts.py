"""Tables that could be misread: each is read rightly, or refused with the option that settles it."""

import pytest

import cmlnd
from cmlnd import InputError
from samples import costs, noted, read_texts, saved, traffic, workbook

RING = "from,to\nP,Q\nQ,R\nR,W\nW,P\n"
PATH = {"PQ": 1, "QR": 1}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 4\n0 1\n1 0\n1 2\n2 1\n", {"01": 1, "12": 1}),
        ("3 3\n1 2\n2 3\n3 1\n", {"12": 1, "23": 1, "13": 1}),
        ("3 2\nP Q\nQ R\n", PATH),
        ("3,2\nP,Q\nQ,R\n", PATH),
        ("3\n2\nP Q\nQ R\n", PATH),
        ("2\nP Q\nQ R\n", PATH),
        ("nodes 3\nlinks 2\n1 2\n2 3\n", {"12": 1, "23": 1}),
        ("3 # nodes\n2 # links\nP Q\nQ R\n", PATH),
        ("3\n2\n1 2 70\n2 3 5.5\n", {"12": 70, "23": 5.5}),
        ("3 3\n1 2 70\n2 3 50\n3 1 20\n", {"12": 70, "23": 50, "13": 20}),
        ("4 3\n1 2 70\n3 4 50\n4 1 20\n", {"12": 70, "34": 50, "14": 20}),
        ("3 2\n3 1 70\n2 1 50\n", {"13": 70, "12": 50}),
        ("# by us, in 2026\n# from node to node\n3  2\n0\t1\t70\n1 2 50\n", {"01": 70, "12": 50}),
        ("%%MatrixMarket matrix coordinate\n3 3 3\n1 2 7\n2 3 5\n1 3 2\n", {"12": 7, "23": 5, "13": 2}),
        ("1 2\n2 3\n3 1\n", {"12": 1, "23": 1, "13": 1}),
        ("head,tail\nP,Q\nQ,R\n", PATH),
        ("alku,loppu\n1,2\n2,3\n", {"12": 1, "23": 1}),
        ("here,there,cost\nP,Q,4\n", {"PQ": 4}),
        ("A,B\nP,Q\nQ,R\n", {"AB": 1, **PATH}),
        ("#FromNodeId\tToNodeId\n5\t6\n6\t7\n", {"56": 1, "67": 1}),
        ("# Nodes: 3 Edges: 2\n# FromNodeId\tToNodeId\n5\t6\n6\t7\n", {"56": 1, "67": 1}),
        ("# source target cost\n1 2 70\n2 3 50\n", {"12": 70, "23": 50}),
        ("# links from one site to another\n1 2 70\n2 3 50\n", {"12": 70, "23": 50}),
        ("#,source,target\n1,P,Q\n2,Q,R\n", PATH),
        ("0 1 0\n1 0 1\n0 1 0\n", {"12": 1, "23": 1}),
        ("3\n0 1 0\n1 0 1\n0 1 0\n", {"12": 1, "23": 1}),
        ("P,Q,R\n0,1,0\n1,0,1\n0,1,0\n", PATH),
        ("P 0 1 0\nQ 1 0 1\nR 0 1 0\n", PATH),
        ("0,1,\n1,0,1\n,1,0\n", {"12": 1, "23": 1}),
        ("0 7 inf\n7 0 5\ninf 5 0\n", {"12": 7, "23": 5}),
        ("from,to\nP,Q\n#P,R\nQ,R\nTotal,2\n", PATH),
        ("from,to,fibres,latency\nP,Q,4,1\nQ,R,4,2\n", PATH),
        (",P,Q,R\nP,,x,\nQ,x,,X\nR,,x,\n", PATH),
        (",P,Q,R\nP,no,yes,no\nQ,yes,no,yes\nR,no,yes,no\n", PATH),
        (",P,Q,R\nP,x,1,x\nQ,1,x,1\nR,x,1,x\n", PATH),
        ("km,P,Q,R\nP,0,7,inf\nQ,7,0,5\nR,inf,5,0\n", {"PQ": 7, "QR": 5}),
        ("from,to,km,cost per km\nP,Q,30,2\nQ,R,10,0.5\n", {"PQ": 60, "QR": 5}),
        ("from,to,length (m),EUR/km\nP,Q,3000,2\n", {"PQ": 6}),
        ("from,to,miles,price ($/mile)\nP,Q,30,2\n", {"PQ": 60}),
        ("from,to,km,cost per 100 km\nP,Q,30,20\n", {"PQ": 6}),
        ("from,to,length,cost\n,,km,EUR/km\nP,Q,30,2\n", {"PQ": 60}),
        ("from,to,km,cost_per_km,cost\nP,Q,30,2,60\n", {"PQ": 60}),
        ("from,to,km,cost/km\nP,Q,30,1\nQ,P,10,2\n", {"PQ": 20}),
        ("from,to,cost per year,loss (dB/km)\nP,Q,30,0.2\n", {"PQ": 30}),
    ],
)
def test_links(text, expected, tmp_path):
    assert costs(read_texts(tmp_path, text, seed=1)) == expected


@pytest.mark.parametrize(
    ("text", "cause", "options", "expected"),
    [
        ("4 3\n1 3\n2 3\n2 4\n", "line 1: .*may count.*--header", {"header": True}, {"13": 1, "23": 1, "24": 1}),
        ("3 2\n1 2\n1 3\n", "line 1: .*--no-header", {"header": False}, {"23": 1, "12": 1, "13": 1}),
        ("3 9\n0 1\n1 2\n", "line 1: .*may count", {"header": True}, {"01": 1, "12": 1}),
        ("3\n5\nP Q 1\nQ R 1\n", "line 1: the counts are 3 and 5, but .*2 rows", {"header": True}, PATH),
        ("Anfang,Schluss\nP,Q\nQ,R\n", "line 1: .*may be a header", {"header": True}, PATH),
        ("X,Y\nP,Q\nQ,R\n", "line 1: .*--no-header", {"header": False}, {"XY": 1, **PATH}),
        ("id,here,there\n1,5,6\n", "line 1: .*--column", {"columns": {"here": "source", "there": "target"}}, {"56": 1}),
        ("P Q 9 7\nQ R 8 5\n", "--column", {"columns": {4: "cost"}}, {"PQ": 7, "QR": 5}),
        ("a,b,c,e\nP,Q,9,7\nQ,R,8,5\n", "--column", {"columns": {"1.txt:3": "cost"}}, {"PQ": 9, "QR": 8}),
        ("a,b,c,e\nP,Q,9,7\nQ,R,8,5\n", "--column", {"columns": {"c": "cost"}}, {"PQ": 9, "QR": 8}),
        ("0 7\n7 0\n", "matrix has no names.*--column", {"columns": {1: "source"}}, {"12": 7}),
        ("from,to,km,cost,unit\nP,Q,3,2,EUR/km\n", "may be per km", {"columns": {"cost": "cost_per_km"}}, {"PQ": 6}),
        ("1 1 5\n1 2 3\n2 3 4\n", "line 1: .*matrix or a list", {"columns": {2: "target"}}, {"12": 3, "23": 4}),
        (",P,Q,R\nP,,1,x\nQ,1,,1\nR,x,1,\n", "line 2, column 4: .*'x'.*--blank", {"blanks": ["x"]}, PATH),
        ("from,to,cost\nP,Q,NaN\nQ,R,1\n", "line 2, column 3: .*--blank", {"blanks": ["nan"]}, PATH),
        ("from,to,cost per km\nP,Q,2\n", "line 2: .*per km.*--default-length", {"default_length": 4}, {"PQ": 8}),
        ("from,to,cost per Gb/s\nP,Q,2\n", "column 3: .*--column", {"columns": {"1.txt:3": "ignore"}}, {"PQ": 1}),
        (
            "from,to,km,fixed cost,cost/km\nP,Q,30,5,2\n",
            "line 2: .*--column 1.txt:5=cost_per_km",
            {"columns": {"1.txt:5": "cost_per_km"}},
            {"PQ": 65},
        ),
    ],
)
def test_links_in_doubt(text, cause, options, expected, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_texts(tmp_path, text, seed=1)
    assert costs(read_texts(tmp_path, text, seed=1, **options)) == expected


@pytest.mark.parametrize(
    "second",
    [
        "\norigin,destination\nP,R\n",
        "origin,destination,value\nP,R,5\n",
        "\nAnfang,Schluss\nP,R\n",
        "# Demands\nP,R\n",
        "\nname,x,y\nP,1,2\n",
    ],
)
def test_a_second_table_is_no_more_links(second, tmp_path):
    with pytest.raises(InputError, match=r"line [67]: a second table"):
        read_texts(tmp_path, RING + second, seed=1)


def test_a_count_of_nodes_adds_those_without_links(tmp_path):
    assert read_texts(tmp_path, "4\n2\n0 1 5\n1 2 5\n", seed=1).nodes == ("0", "1", "2", "3")


@pytest.mark.parametrize(
    "text",
    [
        "Demand #,From,To,Bit rate (Gb/s)\n1,P,Q,30\n2,Q,P,8\n",
        "Demand,From,To,Gbps\n17,P,Q,30\n4,Q,P,8\n",
        "Demand,From,To,Peak\n1,P,Q,30\n2,Q,P,8\n",
        "Demand No.,From,To,Rate,Priority\n1,P,Q,30,1\n2,Q,P,8,1\n",
        "From,To,Traffic class,Bandwidth\nP,Q,1,30\nQ,P,2,8\n",
        "from,to,circuits\nP,Q,30\nQ,P,8\n",
        "from,to,demand,line rate\nP,Q,30,100\nQ,P,8,100\n",
        "Destination PoP,Source PoP,Gbps\nQ,P,30\nP,Q,8\n",
        "from,to,value,remark\nP,Q,30,Gbps\nQ,P,8000,Mbps\n",
        "from,bandwidth,to\nP,30,Q\nQ,8,P\n",
        "rate,to,from\n30,Q,P\n8,P,Q\n",
        "from,to,demand (Mb/s)\nP,Q,30\nQ,P,8\n",
        "from,to,value,unit\nP,Q,30,Mbit/s\nQ,P,8,mbps\n",
        "from,to,value,unit\nP,Q,30000,Mbps\nQ,P,0.008,Tb/s\n",
        "from,to,value\nP,Q,30G\nQ,P,8000 Mb/s\n",
        "from,to,value (Gb/s)\nP,Q,30\nQ,P,8000 Mb/s\n",
        "from,to,value,unit\nP,Q,30,Erlang\nQ,P,8,erlang\n",
        "P,Q,30 Gbps\nQ,P,8000 Mbps\n",
        "4 2\nP Q 30\nQ P 8\n",
        ",P,Q\nP,,30G\nQ,8000M,\n",
        ",P,Q\nP,x,30\nQ,8,x\n",
        "from\\to,P,Q\nP,0,30\nQ,8,0\n",
        "to\\from,P,Q\nP,0,8\nQ,30,0\n",
        "Dest / Src,P,Q\nP,0,8\nQ,30,0\n",
        "To → From ↓,P,Q\nP,0,30\nQ,8,0\n",
        "→ from ↓ to,P,Q\nP,0,8\nQ,30,0\n",
        "destination,P,Q\nP,0,8\nQ,30,0\n",
        "destination,P,Q\norigin,,\nP,0,30\nQ,8,0\n",
        "origin,P,Q\ndestination,,\nP,0,8\nQ,30,0\n",
        ",From,\n,P,Q\nP,0,8\nQ,30,0\n",
        ",To,\nFrom,P,Q\nP,0,30\nQ,8,0\n",
        "Columns are origins\n,P,Q\nP,0,8\nQ,30,0\n",
        "Origins in rows; destinations in columns\n,P,Q\nP,0,30\nQ,8,0\n",
        "Traffic from row to column\n,P,Q\nP,0,30\nQ,8,0\n",
        "Traffic from column to row\n,P,Q\nP,0,8\nQ,30,0\n",
    ],
)
def test_demands(text, tmp_path):
    assert traffic(read_texts(tmp_path, RING, text)) == [("PQ", 30), ("QP", 8)]


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        (",P,Q,R\nP,0,30,NaN\nQ,8,0,0\n", "line 2, column 4: .*'NaN'.*--blank", {"blanks": ["NaN"]}),
        (",P,Q,R\nP,NaN,30,NaN\nQ,8,NaN,0\n", "line 2, column 2: .*'NaN'", {"blanks": "NaN"}),
        ("P,R,n/a\nP,Q,30\nQ,P,8\n", "line 1, column 3: .*'n/a'", {"blanks": ["n/a"]}),
        ("to,P,Q\nP,0,8\nQ,30,0\n", "line 1, column 1: .*2.txt:1=destination", {"columns": {"2.txt:1": "destination"}}),
        ("from,to,value\nP,Q,30 Gb/s\nQ,P,8000\n", "line 3: .*no unit.*--traffic-unit", {"traffic_unit": "Mbps"}),
        ("from,to,low,peak\nP,Q,3,30\nQ,P,1,8\n", "holds links.*--column", {"columns": {"Peak": "value"}}),
        ("from,to,traffic 1,traffic 2\nP,Q,3,30\nQ,P,1,8\n", "both", {"columns": {"traffic 1": "ignore"}}),
        ("from,to,value,qty\nP,Q,30,1\nQ,P,8,1\nP,R,5,0\n", "repeat each demand", {"columns": {"qty": "count"}}),
    ],
)
def test_demands_in_doubt(text, cause, options, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_texts(tmp_path, RING, text)
    assert traffic(read_texts(tmp_path, RING, text, **options)) == [("PQ", 30), ("QP", 8)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Demand,from,to\n1,P,Q\n2,Q,P\n", "line 1, column 1: .*number the demands"),
        ("from,to,value,unit\nP,Q,3,MB/s\nQ,P,8,Gb/s\n", "line 2: the units are mixed, and 'MB/s'"),
        ("from,to,demands,Gbps\nP,Q,3,10\n", "both 'demands' and 'Gbps' could be the value"),
        (",P,Q,R\nP,0,5,6\nQ,0,7\nR,0\n", "line 3: the rows seem to start at the diagonal"),
        ("0 1 2 3\n4 0 5 6\n7 8 0 9\n1 2 3 0\n", "label its rows and columns"),
        ("0 1 2 3\n1 0 5 6\n2 8 0 9\n3 2 3 0\n", "may name the matrix's columns"),
    ],
)
def test_demands_that_need_the_file_mended(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_texts(tmp_path, RING, text)


@pytest.mark.parametrize("first", [0, 1])
def test_a_matrix_without_names_takes_the_other_files_numbers(first, tmp_path):
    a, b, c = (str(first + i) for i in range(3))
    demands = read_texts(tmp_path, f"{a} {b}\n{b} {c}\n", "0 5 0\n0 0 0\n2 0 0\n")
    assert traffic(demands) == [(a + b, 5), (c + a, 2)]
    assert costs(read_texts(tmp_path, "0 4 0\n4 0 6\n0 6 0\n", f"from,to,value\n{a},{c},1\n")) == {a + b: 4, b + c: 6}
    with pytest.raises(InputError, match="0 to 2 or 1 to 3"):
        read_texts(tmp_path, "0 4 0\n4 0 6\n0 6 0\n", "from,to,value\n1,2,1\n")


def test_a_matrix_without_names_follows_a_graphs_ids_only_in_their_order(tmp_path):
    graph = 'graph [ node [ id {} label "P" ] node [ id {} label "Q" ] edge [ source 0 target 1 ] ]'
    assert traffic(read_texts(tmp_path, graph.format(0, 1), "0 5\n0 0\n")) == [("PQ", 5)]
    with pytest.raises(InputError, match="label its rows and columns"):
        read_texts(tmp_path, graph.format(1, 0), "0 5\n0 0\n")


def test_units_across_files(tmp_path):
    mega, giga, bare = (f"from,to,traffic{unit}\nP,Q,500\n" for unit in (" [Mb/s]", "_gbps", ""))
    mixed = read_texts(tmp_path, RING, mega, giga)
    assert traffic(mixed) == [("PQ", 0.5), ("PQ", 500)] and noted(mixed, "from Gb/s and Mb/s to Gb/s")
    assert noted(read_texts(tmp_path, RING, mega), "the demands are in Mb/s, and so is the capacity")
    assert noted(read_texts(tmp_path, RING, giga, bare), "assumed where none is stated")
    with pytest.raises(InputError, match=r"3\.txt, line 2: .*--traffic-unit"):
        read_texts(tmp_path, RING, mega, bare)


def test_a_file_named_for_demands_is_never_links(tmp_path):
    with pytest.raises(InputError, match="--column HEADING=value"):
        cmlnd.read(saved(tmp_path, "from,to,low,peak\nP,Q,3,30\n", "demands.csv"), seed=1)


def test_every_row_and_column_is_accounted_for_and_shown_as_text(tmp_path):
    instance = read_texts(tmp_path, "Plan\n,from,to,<b>owner,length [mi]\n0,P,Q,us,3\n# checked\n", seed=1)
    columns = "'from' as source, 'to' as target, 'length [mi]' as length in mi; ignored column 1, '<b>owner'"
    assert noted(instance, columns) and noted(instance, "ignored 1 title row and 1 comment")
    assert "as length in mi" in instance._repr_html_() and "<b>owner" not in instance._repr_html_()


def test_sheets_by_name(tmp_path):
    links, demands = ([["from", "to", heading], ["P", "Q", 3]] for heading in ("cost", "value"))
    path = workbook(tmp_path, Old=links, New=[links[0], ["P", "Q", 9]], Low=demands, High=demands, About=[["us"]])
    with pytest.raises(InputError, match=r"sheet 'New': this holds links, and so does .*'Old'.*--sheet"):
        cmlnd.read(path)
    instance = cmlnd.read(path, sheets=["new", "High"])
    assert (costs(instance), traffic(instance)) == ({"PQ": 9}, [("PQ", 3)])
    assert noted(instance, "ignored the sheet 'Low'")
    with pytest.raises(InputError, match="sheet 'About': found no table"):
        cmlnd.read(path, sheets=["New", "About"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"peek": "value"}}, "no table or graph has the column 'peek'"),
        ({"columns": {3: "cost"}}, "which table's column 3 is meant among"),
        ({"columns": {"1.txt:9": "cost"}}, "no column 9"),
        ({"columns": {3: "lenght"}}, "did you mean 'length'"),
        ({"columns": ["cost"]}, "must map"),
        ({"sheets": ["Links"]}, "unknown sheet 'Links'"),
        ({"blanks": 3}, "must be a list"),
        ({"header": "yes"}, "True or False"),
        ({"length_unit": "rods"}, "unknown unit of length"),
        ({"traffic_unit": "MB/s"}, "unknown unit of traffic"),
        ({"coordinates": "flat"}, "unknown kind of coordinates"),
        ({"default_length": -1}, "negative"),
    ],
)
def test_an_option_that_fits_nothing_is_an_error(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_texts(tmp_path, "P Q 3\nQ R 4\n", "P R 5\n", **options)


def test_counts_in_the_other_order_are_no_link(tmp_path):
    texts = "3 4\n1 2\n2 3\n1 4\n", "origin,destination,value\n3,4,1\n"
    with pytest.raises(InputError, match="may count the nodes and links"):
        read_texts(tmp_path, *texts)
    assert costs(read_texts(tmp_path, *texts, header=True)) == {"12": 1, "23": 1, "14": 1}
