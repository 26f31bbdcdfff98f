"""The formats of polytopes and models."""
