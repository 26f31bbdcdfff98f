import datetime
import re
from fractions import Fraction

import pandas as pd
import pytest

import cmlnd
from cmlnd import InputError
from samples import ALPS, DEMANDS, NETWORKS, content, noted, saved, text_of, workbook

LIST, MATRIX, LINKS = text_of("demands.csv"), text_of("matrix.csv"), text_of("links.csv")
BODY = LIST.partition("\n")[2]
FRAME = pd.DataFrame([(*ends, float(value)) for *ends, value in DEMANDS], columns=["origin", "destination", "value"])
PIVOT = FRAME.pivot(index="origin", columns="destination", values="value")


def european(text):
    return text.replace(",", ";").replace(".", ",")


def demands_in(folder, text, **options):
    return cmlnd.read(NETWORKS / "alps.gml", saved(folder, text), **options)


LAYOUTS = {
    "semicolons and decimal commas": european,
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", " | "),
    "padding": lambda text: text.replace(",", " ,\xa0 "),
    "quotes": lambda text: re.sub("[^,\n]+", r' "\g<0>"', text),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "thousands": lambda text: text.replace("1250.5", '"1,250.50"'),
    "European thousands": lambda text: european(text).replace("1250,5", "1.250,5"),
    "French thousands": lambda text: european(text).replace("1250,5", "1\u202f250,5"),
    "Swiss thousands": lambda text: text.replace("1250.5", "1'250.5"),
    "exponents": lambda text: text.replace("1250.5", "1.2505E+03"),
    "Excel's hint": lambda text: "sep=;\n" + european(text),
    "a title": lambda text: "Traffic forecast, 2026\nin Gb/s,,,\n,,,\n" + text,
    "a title over semicolons": lambda text: "Traffic, east, west\nFrom us, to you\n\n" + european(text),
    "capitals in the header": lambda text: text.partition("\n")[0].upper() + "\n" + text.partition("\n")[2],
    "empty rows": lambda text: text.replace("\n", "\n,,,\n"),
    "an empty first column": lambda text: re.sub("(?m)^(?=.)", ",", text),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "comments": lambda text: "# made by a script, by us\n" + text + "# end, at last\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("text", [LIST, MATRIX], ids=["list", "matrix"])
def test_layouts(text, layout, tmp_path):
    assert content(demands_in(tmp_path, LAYOUTS[layout](text))) == ALPS


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        european(BODY),
        "Our demands\n" + BODY,
        LIST.replace(",", "  "),
        "Source Node,TargetNode,Traffic (Gb/s)\n" + BODY,
        "src_id,dst_id,bandwidth\n" + BODY,
        "From,To,Gbps\n" + BODY,
        "s,t,d\n" + BODY,
        "Demand,From,To,Rate,Priority\n" + re.sub("(?m)^.+", r"D1,\g<0>,2", BODY),
        european("Von,Nach,Bedarf\n" + BODY),
        "lähtö,kohde,määrä\n" + BODY,
        "Demand,origin,destination,Demand value,Remark\n" + re.sub("(?m)^.+", r"D1,\g<0>,fine", BODY),
        LIST.replace("value\n", "value\n,,Gb/s\n"),
        LIST + "Total,,1297.85\n",
        LIST + "origin,destination,value\nLyon,Lyon,5\nZürich,Lyon,0\n",
        FRAME[["value", "destination", "origin"]].to_csv(),
        PIVOT.to_csv(),
        PIVOT.to_csv(na_rep="NaN", sep=";", decimal=","),
        FRAME.pivot_table("value", "origin", "destination", "sum", margins=True, margins_name="Total").to_csv(),
        "from \\ to" + MATRIX.replace(",0,", ",-,"),
        MATRIX[1:],
        MATRIX[1:].replace(",", " "),
    ],
    ids=range(22),
)
def test_headers_and_their_absence(text, tmp_path):
    assert content(demands_in(tmp_path, text)) == ALPS


@pytest.mark.parametrize(
    "text",
    [
        european(LINKS),
        "Node A;Node B\nLyon;Genève\nGenève;Zürich\nZürich;Milano\nMilano;Lyon\n",
        "Lyon Genève\nGenève Zürich\nZürich Milano\nMilano Lyon\n",
        "from,to,capacity\nLyon,Genève,9\nGenève,Zürich,9\nZürich,Milano,9\nMilano,Lyon,9\n",
        ",Lyon,Genève,Zürich,Milano\nLyon,0,1,0,1\nGenève,1,0,1,0\nZürich,0,1,0,1\nMilano,1,0,1,0\n",
        ",Lyon,Genève,Zürich,Milano\nLyon,,1,,1\nGenève,,,1\nZürich,,,,1\nMilano\n",
    ],
    ids=range(6),
)
def test_links_beside_any_kind_of_demand_file(text, tmp_path):
    links = saved(tmp_path, text)
    for demands in (LIST, MATRIX, BODY):
        assert content(cmlnd.read(saved(tmp_path, demands, "other"), links)) == ALPS


def test_numeric_node_names(tmp_path):
    links = saved(tmp_path, "source,target\n1,2\n2,03\n", "a")
    for text in ("origin,destination,value\n1.0,3,5\n", ",1,2,03\n1,0,0,5\n2,0,0,0\n03,0,0,0\n", "1,03,5\n"):
        assert cmlnd.read(links, saved(tmp_path, text)).demands == (("1", "03", 5),)
    cycle = cmlnd.read(saved(tmp_path, "1,2,5\n2,5,4\n5,1,3\n"), seed=1)
    assert cycle.links == (("1", "2", 5), ("2", "5", 4), ("5", "1", 3))


def test_nodes_named_like_headings_stay_nodes(tmp_path):
    assert len(cmlnd.read(saved(tmp_path, "S,T\nS,U\nU,V\n"), seed=1).links) == 3
    links = saved(tmp_path, "source,target\nS,T\nT,NA\n", "a")
    assert cmlnd.read(links, saved(tmp_path, ",S,T,NA\nS,0,2,0\nT,0,0,0\nNA,3,0,0\n")).demands == (
        ("S", "T", 2),
        ("NA", "S", 3),
    )


@pytest.mark.parametrize(
    ("rows", "decimal", "value"),
    [
        ("Lyon,Milano,1.234", None, "1.234"),
        ("Lyon;Milano;1,234", None, "1.234"),
        ("Lyon;Milano;0.234", None, "0.234"),
        ("Lyon;Milano;1.234\nMilano;Lyon;0,5", None, "1234"),
        ("Lyon;Milano;1.234\nMilano;Lyon;0.5", None, "1.234"),
        ('Lyon,Milano,"1,234"\nMilano,Lyon,"1,000,000"', None, "1234"),
        ("Lyon;Milano;1.234", ",", "1234"),
        ("Lyon;Milano;1.234", ".", "1.234"),
    ],
)
def test_a_doubtful_number_is_settled_by_the_others_or_an_option(rows, decimal, value, tmp_path):
    assert demands_in(tmp_path, rows, decimal=decimal).demands[0].value == Fraction(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from;to;value\nLyon;Milano;1.234\n", "line 2, column 3: 1.234 may be 1234 or about 1; give the decimal mark"),
        ('from,to,value\nLyon,Milano,"1,234"\n', "line 2, column 3: 1,234 may be"),
        (
            "from,to,value\nLyon,Milano,1,5\n",
            "line 2: .*more cells than the header; put a number with a comma in quotes",
        ),
        (LIST.replace("40", "1.2.3"), "line 3: .*must be a number"),
        (LIST.replace("40", "forty"), "line 3, column 3: expected a number, not 'forty'"),
        (LIST.replace("40", ""), "line 3, column 3: the demand has no value"),
        (LIST.replace("40", "-40"), "line 3: .*negative"),
        (LIST.replace("origin", "orign"), "line 1, column 1: unknown column 'orign'; did you mean 'origin'"),
        (LIST.replace("value", "valeu"), "line 1, column 3: unknown column 'valeu'; did you mean 'value'"),
        ("destination,value\nLyon,4\n", "line 1: no column is headed 'source'"),
        ("from,to,traffic 2025,traffic 2026\nLyon,Milano,1,2\n", "line 1: both .* could be the value"),
        (MATRIX.replace("7.25", "?"), "line 3, column 5: expected a number"),
        (MATRIX.replace("\nZürich", "\nZurich").replace("0,0,0,0", "1,0,0,0"), "line 4, column 2: .*mean 'Zürich'"),
        ("A,7\nA,7\n", "no rows|holds links"),
        ("source,target,,origin,destination,value\nLyon,Milano,,Milano,Lyon,4\n", "side by side"),
        (MATRIX + "Lyon,0,1,0,0\n", "more than one row for 'Lyon'"),
        ('from,to,value,remark\nLyon,Milano,1,"open\nMilano,Lyon,2,\n', "line 2: .*quotation mark is never closed"),
    ],
    ids=range(17),
)
def test_errors_give_the_line_and_column(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        demands_in(tmp_path, text)


@pytest.mark.parametrize("slip", ["LYON", "Lyon.", "Lyonn"])
def test_a_slip_that_makes_a_new_node_is_noted(slip, tmp_path):
    instance = cmlnd.read(saved(tmp_path, LINKS.replace("Milano,Lyon", f"Milano,{slip}")), seed=1)
    assert any("different nodes" in note and repr(slip) in note for note in instance.notes)


def test_a_workbook_with_nodes_links_a_matrix_and_remarks(tmp_path):
    path = workbook(
        tmp_path,
        About=[["Author", "us"], ["Year", 2026]],
        Sites=[["Name", "Lat", "Lon", "ROADM"], [1, 50, 4, "yes"], [2, 51, 5, "no"], [3, 52, 6, "yes"]],
        Sheet2=[[None, "Our fibres"], [], [None, " FROM ", "To", "Cost"], [None, 1, 2.0, "2,5"], [None, "2", 3]],
        Sheet3=[[None, 1, 3], [1, None, 0.1 + 0.2], [3, 7]],
    )
    instance = cmlnd.read(path)
    assert instance.links == (("1", "2", 2.5), ("2", "3", 1))
    assert instance.demands == (("1", "3", Fraction("0.3")), ("3", "1", 7))
    assert (instance.virtual_nodes, instance.positions["3"]) == (("1", "3"), (6, 52))
    assert noted(instance, "ignored the sheet 'About'")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("=1+1", "no saved value"), (datetime.date(2026, 5, 1), "expected a number"), ("#N/A", "expected a number")],
)
def test_a_workbooks_errors_give_the_cell(cell, cause, tmp_path):
    path = workbook(tmp_path, Traffic=[["from", "to", "value"], ["Lyon", "Milano", 1], ["Milano", "Lyon", cell]])
    with pytest.raises(InputError, match=rf"book\.xlsx, sheet 'Traffic', cell C3: .*{cause}"):
        cmlnd.read(NETWORKS / "alps.gml", path)
