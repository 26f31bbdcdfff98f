"""The convex hull of any polytope: engines, facets, labels and classes."""
