"""Draw the README's figures again: `python docs/images/make.py`. It needs Chrome or Chromium."""

from pathlib import Path

import cmlnd

result = cmlnd.solve(cmlnd.sndlib("polska", demands=14, seed=1))
x, y, _ = cmlnd.symbols()
axes = {"demands on A:B": x[1, "A:B"] + x[2, "A:B"] + x[3, "A:B"], "subbands on A:B": y["A:B"]}
projection = cmlnd.Polytope(cmlnd.small_instance("three-fours-triangle"), "single").project(axes)

figures = {
    "design": (cmlnd.plot_design(result), 900, 500),
    "gap": (cmlnd.plot_gap(cmlnd.solve(cmlnd.sndlib("polska", demands=14))), 520, 500),
    "polytope": (cmlnd.plot_polytope(projection, cmlnd.MinSetI(("A", "B"), {1, 2, 3})), 520, 500),
}
figures["polytope"][0].update_layout(title_text="A Min Set I inequality cuts the LP relaxation")
for name, (figure, width, height) in figures.items():
    figure.update_layout(width=width, height=height)
    print(cmlnd.save_figure(figure, Path(__file__).with_name(f"{name}.png"), dpi=120))
