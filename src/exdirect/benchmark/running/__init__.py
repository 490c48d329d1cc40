"""Making runs: the meter that counts one, its process, and the jobs and replays of many."""
