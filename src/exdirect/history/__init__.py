"""Finished trials: the trial log, and trials known before a run."""
