"""The formats of networks and demands, one module each."""
