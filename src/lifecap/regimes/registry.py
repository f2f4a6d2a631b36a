"""The regimes. Each is the constant of its name in capitals, in the folder of its name."""

from __future__ import annotations

from collections.abc import Iterator, MutableMapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lifecap.regimes.regime import Regime

CURRENT = ("bahamas", "jamaica", "canada_licat", "solvency2", "bermuda_bscr", "us_rbc")
OF_2008 = ("mccsr_2008", "us_rbc_2008", "qis4")


class _Regimes(MutableMapping[str, "Regime[Any]"]):
    """Imports each when it is first asked for, so that a command on one regime doesn't wait for the rest."""

    def __init__(self, *names: str) -> None:
        self._loaded: dict[str, Regime[Any] | None] = dict.fromkeys(names)

    def __getitem__(self, name: str) -> Regime[Any]:
        regime = self._loaded[name] or getattr(import_module(f"lifecap.regimes.{name}"), name.upper())
        self._loaded[name] = regime
        return regime

    def __setitem__(self, name: str, regime: Regime[Any]) -> None:
        self._loaded[name] = regime

    def __delitem__(self, name: str) -> None:
        del self._loaded[name]

    def __contains__(self, name: object) -> bool:
        return name in self._loaded

    def __iter__(self) -> Iterator[str]:
        return iter(self._loaded)

    def __len__(self) -> int:
        return len(self._loaded)


REGIMES = _Regimes(*CURRENT, *OF_2008)
