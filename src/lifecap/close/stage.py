"""A step of the close, as a plain function with declared inputs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

VALIDATION = "validation"
TEMPLATES = "templates"  # the check that a return's templates add up, and the topic of its findings


@dataclass(frozen=True)
class Outcome:
    """What a stage made. It is kept, so that a stage that is skipped can still report it."""

    figures: dict[str, Any] = field(default_factory=dict)
    rows: int | None = None
    columns: list[tuple[str, str]] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # name: SHA-256
    checks: dict[str, bool | None] = field(default_factory=dict)  # None: it could not run


@dataclass(frozen=True)
class Stage:
    """`run` and `inputs` take the close. `inputs` gives all that the result depends on, beyond `deps` and the code."""

    name: str
    group: str
    about: str
    run: Callable[[Any], Outcome]
    deps: tuple[str, ...] = ()
    inputs: Callable[[Any], Any] = lambda close: None
    regime: str | None = None  # the regime whose return it computes
    has_templates: bool = False
    needs_valid_data: bool = True
    skippable: bool = True
    runs_ahead: bool = False  # whether it may begin before its turn, on a connection of its own
