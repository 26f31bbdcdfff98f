"""The exceptions that the toolkit raises on purpose."""

from linecache import getline
from traceback import walk_tb


class CmlndError(Exception):
    """The root of the toolkit's exceptions."""


class InputError(CmlndError, ValueError):
    """An instance, file or argument is wrong. The message is one line and names the cause."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows in place of the traceback: the user's own lines, and the message."""
        steps = [
            (frame.f_code, number)
            for frame, number in walk_tb(self.__traceback__)
            if frame.f_globals.get("__name__") == "__main__"
        ]
        lines = [
            f"Line {number}{'' if code.co_name.startswith('<') else f' in {code.co_name}'}: "
            + getline(code.co_filename, number).strip()
            for code, number in steps
        ]
        return [*lines, f"\x1b[31m{type(self).__name__}\x1b[0m: {self}", *getattr(self, "__notes__", ())]


class LimitError(InputError):
    """The job is past a stated limit."""


class SolverError(CmlndError):
    """A solver failed, or returned something that the exact check rejects."""
