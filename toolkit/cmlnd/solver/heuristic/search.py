"""The method "heuristic": a quick design, with no bound."""

from concurrent.futures import ThreadPoolExecutor

from cmlnd.solver.heuristic.annealer import Annealer
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

_MOVES = 1_000_000  # divided by what a move costs: this takes about a second
_COOLINGS = 3


def search(run: Run) -> None:
    """Cool a few times, or with a time limit again and again, each time more slowly."""
    network = Network(run.instance)

    def work(stream: int) -> None:
        annealer = Annealer(run, network, stream)
        moves = 1 + min(1_000 * len(run.instance.demands), int(_MOVES / annealer.move_cost)) // _COOLINGS
        for _ in range(_COOLINGS):
            annealer.cool(moves, run.solution)
        while run.settings.time_limit is not None and not run.over:
            moves *= 2
            annealer.cool(moves, run.solution)

    with ThreadPoolExecutor(run.settings.threads) as pool:
        list(pool.map(work, range(run.settings.threads)))
