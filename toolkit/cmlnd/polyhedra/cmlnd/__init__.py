"""The polytope of (2)–(8): its points, projections, symmetries and known facets."""
