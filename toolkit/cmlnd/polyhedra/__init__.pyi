from .cmlnd.polytope import Polytope as Polytope
from .cmlnd.polytope import Projection as Projection
from .hulls.engines import available_engines as available_engines
from .hulls.hull import FacetClass as FacetClass
from .hulls.hull import Hull as Hull
from .hulls.labels import Label as Label
from .pointset import PointSet as PointSet
from .system import LinearSystem as LinearSystem
