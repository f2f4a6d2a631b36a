"""Regulatory capital returns for life insurers.

The names in `__all__`, the command line and the files that it reads and writes are the public interface. Modules below
this one are internal.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lifecap.pipelines.api import LifecapError, Results, WhatIf, explain, open_results, run, whatif

__version__ = "0.1.0"

__all__ = ["LifecapError", "Results", "WhatIf", "__version__", "explain", "open_results", "run", "whatif"]

if not TYPE_CHECKING:  # hidden, or a type checker would accept any name

    def __getattr__(name: str) -> object:
        """The API is imported on first use, since every command imports this module."""
        if name not in __all__:
            raise AttributeError(f"module 'lifecap' has no attribute {name!r}")
        from lifecap.pipelines import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return list(__all__)
