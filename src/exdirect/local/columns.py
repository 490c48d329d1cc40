"""Where the functions stand in every array that has an entry for each."""

OBJECTIVE = 0
FIRST_CONSTRAINT = 1
CONSTRAINTS = slice(FIRST_CONSTRAINT, None)
