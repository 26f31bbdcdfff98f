"""What a notebook shows of an error."""

import runpy

import pytest

from cmlnd import InputError, SolverError, bin_count, complete_instance

CELL = """import cmlnd
def network(name):
    return cmlnd.sndlib(name)
network("polsk")
"""


def test_a_mistake_shows_the_users_lines_and_the_way_out(tmp_path):
    (path := tmp_path / "cell.py").write_text(CELL)
    with pytest.raises(InputError) as caught:
        runpy.run_path(str(path), run_name="__main__")
    *lines, message = caught.value._render_traceback_()
    assert lines == ['Line 4: network("polsk")', "Line 3 in network: return cmlnd.sndlib(name)"]
    assert message.endswith("did you mean 'polska'?")


def test_a_failure_of_ours_keeps_its_traceback():
    assert not hasattr(SolverError("wrong"), "_render_traceback_")


@pytest.mark.parametrize("slip", [lambda: bin_count(6, 10), lambda: complete_instance(3, 4, subbands=2)])
def test_a_number_in_place_of_a_list_is_named(slip):
    with pytest.raises(InputError, match=r"must be a list, as in \[.*\], not [46]"):
        slip()
