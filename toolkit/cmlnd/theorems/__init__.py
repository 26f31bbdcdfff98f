"""The paper's statements and ours, the cases that they are tried on, and their trials."""
