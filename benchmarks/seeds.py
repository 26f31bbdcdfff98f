"""A method on the benchmark's suites under several seeds: medians, with the worst case in brackets.

The early bound is the one after a third of the time limit.

python benchmarks/seeds.py SUITE [SUITE …] [--seeds N] [--time-limit S] [--gap-limit G] [--method M]
"""

import argparse
from statistics import geometric_mean, mean, median

import cmlnd
from cmlnd.experiments.suites import SUITES, suite


def bound_at(run: cmlnd.Result, seconds: float) -> float:
    return max((event.lower_bound or 0 for event in run.history if event.seconds <= seconds), default=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="+", choices=SUITES)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=20)
    parser.add_argument("--gap-limit", type=float, default=0)
    parser.add_argument("--method", default="auto")
    args = parser.parse_args()
    options = {"method": args.method, "time_limit": args.time_limit, "gap_limit": args.gap_limit, "progress": False}
    for name in args.suites:
        print("| Instance | Nodes | Proved | Cost | Early bound | Bound | Gap, % | Seconds |")
        middles = []
        for instance in suite(name):
            runs = [cmlnd.solve(instance, seed=seed, **options) for seed in range(args.seeds)]
            costs, bounds, gaps, seconds = zip(*((r.objective, r.lower_bound, 100 * r.gap, r.seconds) for r in runs))
            early = median(bound_at(run, args.time_limit / 3) for run in runs)
            print(
                f"| {instance.name} | {len(instance.nodes)} | {sum(run.status == 'optimal' for run in runs)} "
                f"| {median(costs):,g} ({max(costs):,g}) | {early:,g} | {median(bounds):,g} ({min(bounds):,g}) "
                f"| {median(gaps):.1f} ({max(gaps):.1f}) | {median(seconds):.2f} ({max(seconds):.2f}) |",
                flush=True,
            )
            middles.append((median(gaps), median(seconds)))
        gaps, seconds = zip(*middles)
        print(f"{name}: mean gap {mean(gaps):.1f}%, geometric mean {geometric_mean(seconds):.3f} s")


if __name__ == "__main__":
    main()
