"""./run in a copy, with stand-ins for the programs that it calls: nothing is installed."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# It makes an environment whose programs only log their arguments.
PYTHON = r"""
[ "$2" = venv ] || exit 0
mkdir -p "$4/bin"
for name in python pip uv cmlnd; do
  printf '#!/bin/sh\n# %s\necho %s "$@" | tee -a "$LOG"\n' "$4" $name >"$4/bin/$name"
  chmod +x "$4/bin/$name"
done
"""


@pytest.fixture
def checkout(tmp_path):
    (folder := tmp_path / "a checkout").mkdir()
    for name in ("run", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder)
    return folder


def run(checkout, *arguments, user=0, cddlib=True):
    programs, log = checkout.parent / "bin", checkout.parent / "log"
    programs.mkdir(exist_ok=True)
    log.write_text("")
    scripts = {
        "python3": PYTHON,
        "cc": f"exit {int(not cddlib)}",
        "id": f"echo {user}",
        "sudo": "exit 1",
        "apt-get": 'echo apt-get "$@" | tee -a "$LOG"',
    }
    for name, script in scripts.items():
        (programs / name).write_text(f"#!/bin/sh\n{script}\n")
        (programs / name).chmod(0o755)
    environment = {"PATH": f"{programs}{os.pathsep}{os.defpath}", "LOG": str(log)}
    done = subprocess.run([checkout / "run", *arguments], cwd="/", env=environment, capture_output=True, text=True)
    return done, log.read_text()


def test_set_up_stays_off_standard_output_and_is_done_once(checkout):
    first, log = run(checkout, "solve", "a file")
    assert (first.returncode, first.stdout) == (0, "cmlnd solve a file\n")
    assert "--editable .[benchmark,cdd]" in log and "cmlnd.solver.warm_up" in log and "apt-get" not in log
    second, log = run(checkout, "info")
    assert (second.stderr, log) == ("", "cmlnd info\n")


@pytest.mark.parametrize("name", ["pyproject.toml", "constraints.txt"])
def test_a_change_of_dependencies_sets_up_again(name, checkout):
    run(checkout)
    with (checkout / name).open("a") as file:
        file.write("# changed\n")
    assert "--editable" in run(checkout)[1]


def test_a_moved_checkout_gets_a_new_environment(checkout):
    run(checkout)
    assert "run: making" in run(checkout.rename(checkout.with_name("moved")))[0].stderr


def test_the_tests_get_their_own_packages(checkout):
    run(checkout)
    log = run(checkout, "test", "-x")[1]
    assert "--editable .[benchmark,cdd,dask,dev,docs]" in log
    assert log.splitlines()[-1].startswith("python -m pytest") and log.endswith(" -x\n")


def test_the_site_gets_its_packages_and_no_browser(checkout):
    log = run(checkout, "docs")[1]
    assert "--editable .[benchmark,cdd,docs]" in log and "apt-get" not in log
    assert log.endswith("docs/site/build.py\n")
    assert run(checkout, "info")[1] == "cmlnd info\n"


def test_cddlib_is_installed_where_that_is_allowed(checkout):
    done, log = run(checkout, cddlib=False)
    assert done.returncode == 0
    assert "apt-get install -y gcc libc6-dev libcdd-dev libgmp-dev" in log


def test_otherwise_the_exact_line_is_printed(checkout):
    done, log = run(checkout, cddlib=False, user=1000)
    assert (done.returncode, done.stdout, log) == (1, "", "")
    assert "\n    sudo apt-get install -y gcc libc6-dev libcdd-dev libgmp-dev\n" in done.stderr
