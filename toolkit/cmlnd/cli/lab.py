"""`cmlnd lab`: JupyterLab on the user's own copy of the notebooks."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from cmlnd._shipped import shipped
from cmlnd._text import count
from cmlnd.cli.common import printable
from cmlnd.errors import InputError
from cmlnd.io.files.atomic import write_bytes


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder",
        default="cmlnd-notebooks",
        help="where your copies are kept; one that is there is never overwritten (default: %(default)s)",
    )
    parser.add_argument("--copy-only", action="store_true", help="copy the notebooks, and do not start JupyterLab")
    parser.add_argument("--no-browser", action="store_true", help="print the address, and open no browser")
    parser.add_argument("--port", type=int, help="JupyterLab's port (default: 8888, or the next that is free)")


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 1 <= args.port <= 65535:
        raise InputError(f"a port is from 1 to 65535, not {args.port}")
    folder = Path(args.folder).expanduser().absolute()
    first = _copy_notebooks(folder)
    if args.copy_only:
        return 0
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={folder}"]
    command += [f"--LabApp.default_url=/lab/tree/{first}"]
    # Neither is needed, and each would go to the internet.
    command += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly"]
    command += ["--no-browser"] if args.no_browser else []
    command += [] if args.port is None else [f"--port={args.port}"]
    command += ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []  # as in a container
    if sys.platform == "win32":  # where exec would leave the server running behind a returned prompt
        return subprocess.call(command)
    sys.stdout.flush()
    os.execv(sys.executable, command)


def _copy_notebooks(folder: Path) -> str:
    """Copy those that `folder` lacks, and return the first one's name."""
    notebooks = sorted(shipped("notebooks").glob("*.ipynb"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from error
    missing = [notebook for notebook in notebooks if not os.path.lexists(folder / notebook.name)]
    for notebook in missing:
        write_bytes(folder / notebook.name, notebook.read_bytes())
    kept = len(notebooks) - len(missing)
    more = f"; kept your {kept} (delete one to get it afresh)" if kept else ""
    print(printable(f"Copied {count(len(missing), 'notebook')} to {folder}{more}."))
    return notebooks[0].name
