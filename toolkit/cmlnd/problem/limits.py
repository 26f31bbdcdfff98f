"""The largest instance that the toolkit accepts."""

MAX_NODES = 10_000
MAX_LINKS = 200_000
MAX_DEMANDS = 1_000_000
MAX_SUBBANDS = 1_000
MAX_NAME_LENGTH = 200
