"""Answers about a close that take running it again: what-ifs and the analysis of change."""
