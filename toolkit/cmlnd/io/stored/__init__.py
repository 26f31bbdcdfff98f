"""Our own files of results and of evidence, which are checked when they are read."""
