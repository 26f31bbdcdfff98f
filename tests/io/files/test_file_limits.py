import subprocess
import sys
import zipfile

import pytest

import cmlnd
from cmlnd import InputError, LimitError
from samples import NETWORKS, saved, text_of

ENTITIES = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
OURS = '{"nodes": ["A", "B"], "links": [], "demands": [], "capacity": 1, "subband_costs": [1]}'


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: "[" * 100_000, "nesting"),
        (lambda: '{"a":' * 60 + "1" + "}" * 60, "nesting"),
        (lambda: "<a>" * 100_000, "nesting"),
        (lambda: "graph [ " * 100_000, "nesting"),
        (lambda: "NODES (\n" + "(" * 100_000, "nesting"),
        (lambda: OURS.replace('y": 1', 'y": 1e999999999'), "digits"),
        (lambda: OURS.replace('y": 1', 'y": ' + "9" * 100_000), "digits"),
        (lambda: "from,to,value\nA,B,0." + "3" * 100_000, "digits"),
        (lambda: OURS.replace("[1]", str([1] * 1001)), "subband costs"),
        (lambda: OURS.replace('["A", "B"]', str(list(range(10_001)))), "nodes"),
        (lambda: "from,to\n" + "".join(f"a{i},b{i}\n" for i in range(5_001)), "nodes"),
        (lambda: "from,to\nA," + "B" * 201, "characters"),
    ],
    ids=range(12),
)
def test_limits_are_named(make, cause, tmp_path):
    with pytest.raises(LimitError, match=f"{cause}.*past the limit|past the limit.*{cause}"):
        cmlnd.read(saved(tmp_path, make()))


def test_xml_entities_are_not_expanded(tmp_path):
    other = saved(tmp_path, "Paris", "other")
    for declarations in (f'<!ENTITY e0 "ha">{ENTITIES}', f'<!ENTITY e9 SYSTEM "{other.as_uri()}">'):
        text = text_of("alps.xml").replace("<network ", f"<!DOCTYPE network [{declarations}]><network ")
        with pytest.raises(InputError, match=r"line 2: the XML entity 'e.' is not expanded"):
            cmlnd.read(saved(tmp_path, text.replace(">Lyon<", ">&e9;<")))


def workbook_with(folder, part, data):
    with zipfile.ZipFile(NETWORKS / "alps.xlsx") as source, zipfile.ZipFile(folder / "book", "w", 8, True, 1) as copy:
        for name in source.namelist():
            copy.writestr(name, data if name == part else source.read(name))
    return folder / "book"


def test_a_workbook_with_entities_or_that_unpacks_too_far(tmp_path):
    for data, cause in ((f"<!DOCTYPE a [{ENTITIES}]><a/>", "entities"), (" " * 2**26, "unpacked")):
        with pytest.raises(InputError, match=cause):
            cmlnd.read(workbook_with(tmp_path, "xl/worksheets/sheet1.xml", data))


def test_oversize_input_is_refused_under_a_cap_of_one_gigabyte(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(2**32)
    saved(tmp_path, "[" + "[]," * 15_000_000 + "[]]", "values")
    saved(tmp_path, "from,to,value\n" + "A,B,1\n" * 5_000_000, "rows")
    saved(tmp_path, "<graphml>" + "<a/>" * 10_000_000 + "</graphml>", "elements")
    script = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))\n"
        "from cmlnd.cli.main import main; print(*(main(['info', path]) for path in sys.argv[1:]))"
    )
    done = subprocess.run([sys.executable, "-c", script, *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.stdout == "2 2 2 2\n"
    assert ["past the limit of" in line for line in done.stderr.splitlines()] == [True] * 4
