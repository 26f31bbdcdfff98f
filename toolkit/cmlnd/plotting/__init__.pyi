from .comparison import plot_performance_profile as plot_performance_profile
from .comparison import plot_root_gaps as plot_root_gaps
from .comparison import plot_solved as plot_solved
from .design import plot_design as plot_design
from .design import plot_instance as plot_instance
from .design import plot_loads as plot_loads
from .design import plot_occupancy as plot_occupancy
from .export.composing import to_matplotlib as to_matplotlib
from .export.paper import paper_style as paper_style
from .export.saving import save_figure as save_figure
from .figure import figure_data as figure_data
from .gap import plot_gap as plot_gap
from .point import plot_point as plot_point
from .polytope import plot_polytope as plot_polytope
from .search import plot_bounds as plot_bounds
from .search import plot_tree as plot_tree

def __getattr__(name: str) -> object: ...  # the widgets
