"""One thread beside two, on instances of the frontier's kinds: medians over seeds, with the worst case in brackets.

python benchmarks/threads.py KIND-NETWORK-K [KIND-NETWORK-K …] [--seeds N]
"""

import argparse
from statistics import geometric_mean, median

import cmlnd
from cmlnd.experiments.suites import frontier_instance


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instances", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    print("| Instance | Optimum | One thread, s | Two threads, s | Ratio |")
    ratios = []
    for instance in map(frontier_instance, args.instances):
        runs = [cmlnd.solve(instance, seed=s, threads=n, progress=False) for s in range(args.seeds) for n in (1, 2)]
        (optimum,) = {run.objective for run in runs}
        one, two = ([run.seconds for run in runs[first::2]] for first in (0, 1))
        ratios.append(median(one) / median(two))
        print(
            f"| {instance.name} | {optimum:,g} | {median(one):.1f} ({max(one):.1f}) "
            f"| {median(two):.1f} ({max(two):.1f}) | {ratios[-1]:.1f} |",
            flush=True,
        )
    print(f"In geometric mean, two threads are {geometric_mean(ratios):.2f} times as fast.")


if __name__ == "__main__":
    main()
