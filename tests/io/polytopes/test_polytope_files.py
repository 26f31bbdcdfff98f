from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmlnd import InputError, LimitError, LinearSystem, PointSet, Polytope, complete_instance, read_polytope
from cmlnd import write_polytope as write
from cmlnd.inequalities import Row
from integer_points import as_set
from samples import STORED

POI = """DIM = 3

CONV_SECTION
(  1)  3   3 0
(  2) 5/3  1 0
(  3)  1 5/ 2 0
CONE_SECTION
0 0 2/3

END
anything at all
"""
IEQ = """DIM = 3
COMMENT
three rows and an equation
VALID
0 0 1
LOWER_BOUNDS
0 0 0
UPPER_BOUNDS
1 5 5
ELIMINATION_ORDER
0 0 1
INEQUALITIES_SECTION
(  1)     - x1 + x3 = 1

(  1) -x1 =< 0
(  2)   x2 => 0
2x1 + 1/2 x2 <= 4
END
"""
EXT = """* a comment that says begin
name of the set
V-representation
begin
 4 4 real
 1 3 3 0
 3 5 3 0
 1 1 2.5E+00
   0
 0 0 0 2/3
end
incidence
"""
INE = """H-representation
linearity 1 1
begin
***** 4 rational
 1 1 0 -1
 0 1 0 0
 0 0 1 0
 4 -2 -1/2 0
end
"""
TEXTS = {"poi": POI, "ieq": IEQ, "ext": EXT, "ine": INE}
NUMBERS = st.integers(-3, 3) | st.fractions(max_denominator=50) | st.integers(-(10**40), 10**40)
NAMES = st.lists(
    st.text(max_size=6) | st.sampled_from(["end", "x2", "a\nlinearity 1 1", "DIM = 9"]),
    unique=True,
    min_size=3,
    max_size=3,
)


def read(folder, text, encoding="utf-8", **options):
    (folder / "file.txt").write_bytes(text.encode(encoding))
    return read_polytope(folder / "file.txt", **options)


def content(found):
    if isinstance(found, PointSet):
        return as_set(found.array()), as_set(found.rays)
    return found.rows


@pytest.mark.parametrize("text", [POI, EXT])
def test_points_and_rays(text, tmp_path):
    points = {(3, 3, 0), (Fraction(5, 3), 1, 0), (1, Fraction(5, 2), 0)}
    assert content(read(tmp_path, text)) == (points, {(0, 0, Fraction(2, 3))})


@pytest.mark.parametrize("text", [IEQ, INE])
def test_rows(text, tmp_path):
    assert as_set(read(tmp_path, text).array()) == {(0, 0, 1), (2, 0, 3), (0, 8, 1)}


def test_integer_solutions(tmp_path):
    assert len(read(tmp_path, INE, integer=True).array()) == 9 + 5 + 1
    assert len(read(tmp_path, IEQ, integer=True).array()) == 6 + 5
    with pytest.raises(InputError, match="this one has points"):
        read(tmp_path, POI, integer=True)


def test_what_changes_the_meaning_of_a_cdd_file(tmp_path):
    matrix = "begin\n1 3 integer\n{}\nend\n"
    assert as_set(read(tmp_path, "nonnegative\n" + matrix.format("1 -1 -1")).array()) == {(0, 0), (1, 0), (0, 1)}
    assert content(read(tmp_path, matrix.format("1 2 3") + "hull\n")) == ({(2, 3)}, set())
    assert read(tmp_path, matrix.format("1 2 3") + "equality 1 1\n").rows == (Row({"x1": 2, "x2": 3}, "==", -1),)
    line = read(tmp_path, "V-representation\nlinearity 1 1\n" + matrix.format("0 1 1"))
    assert content(line) == ({(0, 0)}, {(1, 1), (-1, -1)})


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1250"])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: "Łódź, ściąga\n" + text.replace("\n", "\r\n"),
        lambda text: text.replace(" ", "\t").replace("\n", " \n\n"),
        lambda text: text.replace(" ", "\u00a0").upper(),
        lambda text: text.lower().replace("dim = ", "dim=").rstrip(),
    ],
)
def test_as_people_save_them(suffix, encoding, change, tmp_path):
    assert content(read(tmp_path, change(TEXTS[suffix]), encoding)) == content(read(tmp_path, TEXTS[suffix]))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (POI, "CONE_SECTION", "CONE_SECTON", "line 7: unknown section 'CONE_SECTON'; did you mean 'CONE_SECTION'"),
        (POI, "5/3  1 0", "5/3 1", "line 5: there are 2 numbers, but DIM is 3"),
        (POI, "5/3", "1,5", "line 5: .*decimals with a point"),
        (POI, "5/3", "5/0", "line 5: 5/0 divides by zero"),
        (POI, "DIM = 3", "DIM = three", "line 1: DIM must be a whole number"),
        (POI, "END\nanything at all\n", "", "no line 'END'"),
        (POI, "DIM = 3", "3 columns", "neither a PORTA file"),
        (IEQ, "2x1", "2x4", "line 17: there is no variable x4"),
        (IEQ, "2x1 +", "2x1", "line 17: each side"),
        (IEQ, "2x1", "2y1", "line 17: expected a term"),
        (IEQ, "<= 4", "< 4", "line 17: a row needs one of"),
        (IEQ, "<= 4", "<= 4 5", "line 17: each side"),
        (IEQ, "END", "CONV_SECTION\nEND", "has both"),
        (EXT, "V-representation", "V-represenation", "line 3: .*did you mean 'V-representation'"),
        (EXT, "4 4 real", "5 4 real", "line 5: this announces 5 rows, but there are 4"),
        (EXT, "4 4 real", "4 4 reel", "line 5: .*did you mean 'real'"),
        (EXT, " 1 3 3 0", " 1 3 3", "line 6: a row needs 4 numbers"),
        (EXT, " 1 3 3 0", "-1 3 3 0", "line 6: a point starts with 1"),
        (EXT, "\nend", "", "line 4: this 'begin' has no 'end'"),
        (INE, "linearity 1 1", "linearity 1 7", "line 2: the linearity names row 7"),
        (INE, "linearity 1 1", "linearity 2 1", "line 2: the linearity announces 2 rows"),
        (INE, "linearity 1 1", "linearty 1 1", "line 2: .*did you mean 'linearity'"),
        (INE, "end", "end\n* cmlnd variables, format 2", "line 10: .*format 2, which needs a newer cmlnd"),
    ],
)
def test_errors_name_the_file_and_the_line(text, old, new, message, tmp_path):
    with pytest.raises(InputError, match=rf"file\.txt: .*{message}"):
        read(tmp_path, text.replace(old, new))


@pytest.mark.parametrize(
    "text",
    [
        POI.replace("DIM = 3", "DIM = 999999999"),
        POI.replace("5/3", "1e999999999"),
        POI.replace("5/3", "9" * 5000),
        EXT.replace("4 4 real", "999999999 4 real"),
        "DIM = 2000\nINEQUALITIES_SECTION\n" + "x1 <= 1\n" * 7000 + "END",
    ],
    ids=["variables", "exponent", "digits", "rows", "numbers"],
)
def test_limits(text, tmp_path):
    with pytest.raises(LimitError, match="past the limit"):
        read(tmp_path, text)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("polytopes")


@pytest.mark.parametrize("suffix", ["poi", "ext"])
@given(st.lists(st.tuples(*[NUMBERS] * 3), max_size=5), st.lists(st.tuples(*[NUMBERS] * 3), max_size=2), NAMES)
def test_points_round_trip(folder, suffix, points, rays, names):
    given = PointSet(points, names, rays=rays if points else ())
    found = read_polytope(write(given, folder / f"a.{suffix}"))
    assert (content(found), found.variables) == (content(given), tuple(names))


@pytest.mark.parametrize("suffix", ["ieq", "ine"])
@given(st.lists(st.tuples(st.tuples(*[NUMBERS] * 3), st.sampled_from(["<=", ">=", "=="])), min_size=1), NAMES)
def test_rows_round_trip(folder, suffix, drawn, names):
    rows = [
        Row(dict(zip(names, values)), sense, {"<=": 7, ">=": Fraction(-1, 3), "==": 0}[sense])
        for values, sense in drawn
    ]
    found = read_polytope(write(LinearSystem(rows, names), folder / f"a.{suffix}"))
    assert found.variables == tuple(names)
    for row, back in zip(rows, found.rows, strict=True):
        probes = [dict(zip(names, p)) for p in [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (-9, 5, 2)]]
        pairs = [(row.violation(point), back.violation(point)) for point in probes]
        assert all((a > 0) == (b > 0) and a * d == b * c for a, b in pairs for c, d in pairs)


@pytest.mark.parametrize("suffix", TEXTS)
@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 250), st.integers(0, 9), st.text("0123456789-+/.ex()=<* \n²٣\x1c", max_size=4)))
)
def test_a_mutated_file_is_read_or_refused(folder, suffix, edits):
    text = TEXTS[suffix]
    for index, length, new in edits[:3]:
        text = text[: index % len(text)] + new + text[index % len(text) + length :]
    try:
        assert read(folder, text).variables
    except InputError as error:
        assert str(error).startswith(str(folder)) and "\n" not in str(error)


@pytest.mark.parametrize("suffix", TEXTS)
def test_stored_files_open(suffix):
    hull = read_polytope(STORED / f"hull-1.{suffix}").hull()
    assert (hull.point_count, hull.dimension, len(hull.facets), hull.variables[0]) == (5, 4, 5, "x[1,A:B,1]")


@pytest.mark.parametrize("suffix", TEXTS)
def test_an_empty_polytope_round_trips(suffix, tmp_path):
    path = write(Polytope(complete_instance(2, [6, 6], subbands=1)), tmp_path / f"empty.{suffix}")
    assert read_polytope(path).hull().dimension == -1


def test_porta_gets_a_valid_point_where_the_origin_is_none(tmp_path):
    assert "VALID\n0 1\n" in write(PointSet([[1, 0], [0, 1]]), tmp_path / "a.ieq").read_text()


def test_what_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.poi"):
        write(PointSet([[0]]), tmp_path / "a.txt")
    with pytest.raises(InputError, match="takes a polytope or a hull"):
        write([[0]], tmp_path / "a.poi")
