"""Quadratic models of each function, fitted to whatever trials lie near."""
