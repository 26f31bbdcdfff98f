"""The method "heuristic": a quick design, with no bound."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

from cmlnd.solver.heuristic.annealer import Annealer
from cmlnd.solver.heuristic.wavelengths import Assigner
from cmlnd.solver.network import Network
from cmlnd.solver.run import Run

_EFFORT = 1_000_000  # microseconds
_COOLINGS = 10


def search(run: Run) -> None:
    """Cool a few times, or with a time limit again and again, each time more slowly."""
    network = Network(run.instance)

    def work(stream: int) -> None:
        annealer, assigner = Annealer(run, network, stream), Assigner(run, network, stream)
        annealer.cool(annealer.first_moves, run.solution)
        moves = 1 + min(3_000 * len(run.instance.demands), int(_EFFORT / annealer.move_cost)) // _COOLINGS
        for turn in count(1):
            annealer.reheat(moves)
            assigner.search(moves * annealer.move_cost / 4)
            if run.over or (turn == _COOLINGS and run.settings.time_limit is None):
                return
            if turn >= _COOLINGS:
                moves += 1 + moves // 10

    with ThreadPoolExecutor(run.settings.threads) as pool:
        list(pool.map(work, range(run.settings.threads)))
