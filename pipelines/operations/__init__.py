"""Keeping closes running: what has landed, what was tried, where each close stands and what to run next."""
