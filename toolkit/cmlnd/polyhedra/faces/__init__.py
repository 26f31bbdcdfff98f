"""Faces of any polytope: validity, dimension, lifting and evidence."""
