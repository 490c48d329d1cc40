"""The parts of the report that only this project's own article has."""
