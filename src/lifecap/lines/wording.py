"""Counts in sentences."""


def count_of(count: int, noun: str) -> str:
    """Of a noun whose plural ends in s."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
