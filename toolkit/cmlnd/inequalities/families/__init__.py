"""One module for each family, with its separation."""
