"""Listing the topologies that have few lightpaths, which `auto` does beside its tree."""
