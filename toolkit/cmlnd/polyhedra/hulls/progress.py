"""The status line of a long hull."""

import sys
from threading import get_ident
from typing import Self

from tqdm import tqdm

from cmlnd.exact.budget import Budget

_QUIET_SECONDS = 2.0


class Progress(Budget):
    """A budget that shows `status` whenever it is asked for the time left, as every long loop does."""

    def __init__(self, time_limit: float | None, job: str, advice: str, shown: bool | None) -> None:
        super().__init__(time_limit, job, advice)
        notebook = "ipykernel" in sys.modules  # there, standard error leaves a pink box behind
        hidden = not (shown if shown is not None else notebook or sys.stderr.isatty())
        stream = sys.stdout if notebook else sys.stderr
        self._line = tqdm(
            bar_format="{desc}", file=stream, delay=_QUIET_SECONDS, leave=False, disable=hidden, miniters=1
        )
        self._thread, self.status = get_ident(), "listing the points"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._line.close()

    def left(self) -> float:
        if get_ident() == self._thread:
            self._line.set_description_str(f"{self.seconds:.0f} s: {self.status}", refresh=False)
            self._line.update()
        return super().left()
