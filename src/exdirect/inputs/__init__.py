"""What a call is given: its variables, objective and constraints."""
