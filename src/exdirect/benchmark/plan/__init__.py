"""The runs that a study asks for, their problems, and their grouping into jobs."""
