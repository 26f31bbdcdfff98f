"""The method "heuristic", whose annealing also finds designs for the exact methods."""
