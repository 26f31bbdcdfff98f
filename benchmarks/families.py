"""What each family buys `paper`, added one after another, on the instances of Table 4.

python benchmarks/families.py FOLDER [--most-demands K] [--most-nodes N] [--time-limit S]
"""

import argparse
from statistics import geometric_mean

from cmlnd import experiments
from cmlnd.inequalities import NEW_FAMILIES, PAPER_FAMILIES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", help="where the runs are stored")
    parser.add_argument("--most-demands", type=int, default=14)
    parser.add_argument("--most-nodes", type=int, default=14)
    parser.add_argument("--time-limit", type=float, default=300)
    args = parser.parse_args()
    table4 = experiments.preset("table4", size="full")
    instances = [i for i in table4.instances if len(i.demands) <= args.most_demands and len(i.nodes) <= args.most_nodes]
    batch = table4.replace(instances=instances, methods="paper", seeds=[0, 1, 2], time_limit=args.time_limit)
    names = [family.family for family in (*PAPER_FAMILIES, *NEW_FAMILIES)]
    print("| Added | Solved | Root gap | Tree nodes | Seconds, median | Seconds, worst | Of which separation |")
    for number, name in enumerate(["none", *names]):
        runs = experiments.run(batch.replace(families=[names[:number]]), out=args.folder)
        by_instance = runs.groupby("instance")
        nodes = geometric_mean(by_instance.tree_nodes.median())
        median, worst = (geometric_mean(by_instance.seconds.agg(how)) for how in ("median", "max"))
        separation = runs.filter(like="separation:").sum().sum() / runs.seconds.sum()
        print(
            f"| {name} | {(runs.status == 'optimal').sum()} of {len(runs)} | {runs.root_gap.mean():.1%} | {nodes:.0f} "
            f"| {median:.1f} | {worst:.1f} | {separation:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
