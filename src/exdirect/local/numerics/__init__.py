"""Numerical routines that know nothing of the search's policy."""
