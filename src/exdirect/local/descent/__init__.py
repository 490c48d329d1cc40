"""One local search: a trust-region loop on models of the objective and of each constraint."""
