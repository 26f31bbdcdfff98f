"""Draw the README's figures again: `python docs/images/make.py`."""

from pathlib import Path

import cmlnd

result = cmlnd.solve(cmlnd.sndlib("polska", demands=14, seed=1))
x, y, _ = cmlnd.symbols()
axes = {"demands on A:B": x[1, "A:B"] + x[2, "A:B"] + x[3, "A:B"], "subbands on A:B": y["A:B"]}
projection = cmlnd.Polytope(cmlnd.small_instance("three-fours-triangle"), "single").project(axes)

paper = cmlnd.solve(cmlnd.sndlib("polska", demands=12, seed=2), method="paper")
cut = cmlnd.plot_polytope(projection, cmlnd.MinSetI(("A", "B"), {1, 2, 3}))
half = {"width_mm": 100, "height_mm": 105}
figures = {
    "design": cmlnd.paper_style(cmlnd.plot_design(result), width_mm=200),
    "gap": cmlnd.paper_style(cmlnd.plot_gap(paper), **half, title="The paper's branch-and-cut on polska"),
    "polytope": cmlnd.paper_style(cut, **half, title="A Min Set I inequality cuts the LP relaxation"),
}
for name, figure in figures.items():
    print(cmlnd.save_figure(figure, Path(__file__).with_name(f"{name}.png"), dpi=180))
