import errno
import os

import pytest

import cmlnd
from cmlnd import InputError
from cmlnd.io.files.atomic import check_writable, plain_cell, replacing, safe_cell, write_text


@pytest.mark.parametrize(
    ("mishap", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_full_disk_or_an_interrupt_leaves_the_old_file_whole(mishap, raised, tmp_path):
    path = write_text(tmp_path / "a.json", "old")
    with pytest.raises(raised), replacing(path) as temporary:
        temporary.write_text("half")
        raise mishap
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


def test_a_symbolic_link_and_the_permissions_are_kept(tmp_path):
    path, link = write_text(tmp_path / "a", "old"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_text(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o640)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_text(pipe, "text")
    assert (os.read(reader, 9), pipe.is_fifo()) == (b"text", True)
    os.close(reader)


def test_the_early_check_names_the_cause_and_leaves_nothing(tmp_path):
    for path, cause in (
        (tmp_path, "is a folder"),
        (tmp_path / "no" / "a", "no folder"),
        (tmp_path / ("a" * 300), "long"),
    ):
        with pytest.raises(InputError, match=cause):
            check_writable(path)
    check_writable(tmp_path / "a.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["=1", "+1", "-1", "@a", "\t=1", " =1", "'=1"])
def test_text_never_becomes_a_formula(text):
    assert safe_cell(text) == "'" + text
    assert plain_cell(safe_cell(text)) == text


def test_write_follows_the_suffix(tmp_path):
    instance = cmlnd.small_instance("one-demand")
    assert "Minimize" in cmlnd.write(instance, tmp_path / "a.lp").read_text()
    assert "CONV_SECTION" in cmlnd.write(cmlnd.Polytope(instance), tmp_path / "a.poi").read_text()
    with pytest.raises(InputError, match=r"must end in \.json, \.txt"):
        cmlnd.write(instance, tmp_path / "a.csv")
    with pytest.raises(InputError, match="expected a file's path"):
        cmlnd.write("a.json", instance)
