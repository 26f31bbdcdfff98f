"""The methods that solve LPs on SCIP: "paper", "basic" and "compact", and the root LP alone."""
