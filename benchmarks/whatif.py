"""An asset trade's what-if against the full close, at 100,000 policies, both from the command line.

Run it with `uv run python benchmarks/whatif.py`. Each close starts from an empty results folder, and each what-if reads
the close just published. The compiled kernel and the bytecode are cached, as they are after a user's first run.
"""

from __future__ import annotations

import os
import platform
import statistics
import sys
import sysconfig
import tempfile
from pathlib import Path

from small_close import seconds

from lifecap.pipelines.demo import write_close
from lifecap.pipelines.demo.insurers import BAHAMIAN, INSURERS

POLICIES, ROUNDS, BAR = 100_000, 3, 0.2
TRADE = """
[[action]]
type = "sell"
asset_class = "equity"
share = "25%"

[[action]]
type = "buy"
security_id = "NEW"
amount = 1_000_000
issuer = "New issuer"
asset_class = "corporate_bond"
country = "US"
currency = "USD"
coupon_rate = "5%"
coupon_frequency = 2
maturity_date = 2040-12-31
rating_sp = "A"
"""


def main() -> int:
    lifecap, ratios = Path(sysconfig.get_path("scripts")) / "lifecap", []
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}; median of {ROUNDS}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
            os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
        trade = folder / "trade.toml"
        trade.write_text(TRADE, encoding="utf-8")

        def both(extracts: Path, out: Path) -> tuple[float, float]:
            close = seconds(lifecap, "run", extracts, "--out", out)
            return close, seconds(lifecap, "whatif", out.joinpath(*extracts.parts[-2:]), trade)

        widest = max(INSURERS, key=lambda insurer: len(insurer.regimes))
        both(write_close(folder, "warm", 1_000, widest), folder / "results")
        for insurer in (widest, BAHAMIAN):
            extracts = write_close(folder, insurer.entity, POLICIES, insurer)
            rounds = [both(extracts, folder / f"{insurer.entity}_{number}") for number in range(ROUNDS)]
            closes, whatifs = zip(*rounds, strict=True)
            ratios.append(statistics.median(whatifs) / statistics.median(closes))
            print(f"{POLICIES:,} policies under {', '.join(insurer.regimes)}")
            for label, times in (("the full close", closes), ("a sale and a purchase", whatifs)):
                print(f"  {label:<24}{statistics.median(times):6.2f} s  ({min(times):.2f} to {max(times):.2f})")
            print(f"  {'ratio':<24}{ratios[-1]:6.3f}    (at most {BAR:g})")
    return int(max(ratios) > BAR)


if __name__ == "__main__":
    sys.exit(main())
