"""Finished runs, and whether one still holds."""
