from .exercise import check_answer as check_answer
from .explorers import explore_cuts as explore_cuts
from .explorers import explore_design as explore_design
from .explorers import explore_polytope as explore_polytope
from .live import solve_live as solve_live
from .theorem_explorer import explore_theorem as explore_theorem
