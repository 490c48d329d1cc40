"""What a suite is: its targets, budget and protocol, and what is known of its problems."""
