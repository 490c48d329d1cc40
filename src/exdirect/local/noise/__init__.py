"""Noise in the objective: noticing it, and searching on through it by regression."""
