"""Three more regulators' shocks as data, against figures that a separate calculation gave for their sample closes."""

import math
import re
import shutil

import pytest
from pytest import approx

from lifecap.valuation import projection
from lifecap.valuation.curves import Curve
from lifecap.valuation.runs import BASE_RUN, Run
from lifecap.valuation.shocks import Shock

from support import SHARED, needs_shared, read_csv, value

LIFE = ("TERM", "WL")


@pytest.fixture
def close_of(tmp_path):
    def copy(regime):
        folder = shutil.copytree(SHARED / "closes" / regime, tmp_path / regime, copy_function=shutil.copyfile)
        settings = re.split(r"regimes = ", (folder / "close.toml").read_text())[0]
        (folder / "close.toml").write_text(settings + 'regimes = ["bahamas"]')
        return folder, {row["line"]: float(row["amount"]) for row in read_csv(folder / "expected.csv")}

    return copy


def runs_of(shocks, **more):
    return [Run(BASE_RUN, **more), *(Run(name, Shock(**shock), **more) for name, shock in shocks.items())]


def everywhere(**change):
    return {"lapse_where_costly": change, "lapse_elsewhere": change}


def rises(result):
    totals = result.totals(by="(run, product)")
    return lambda run, products=(*LIFE, "ANN"): sum(totals[run, each] - totals[BASE_RUN, each] for each in products)


@needs_shared
def test_solvency_ii(close_of, ask_for):
    shocks = {
        "mortality": {"mortality": {"times": 1.15}},
        "longevity": {"mortality": {"times": 0.8}},
        "catastrophe": {"mortality": {"plus": [0.0015, 0]}},
        "expense": {"expenses": 1.1, "inflation": 0.01},
        "up": {"lapse_where_costly": {"times": 1.5}},
        "down": {"lapse_elsewhere": {"times": 0.5, "largest_fall": 0.2}},
        "mass": {"mass_lapse": 0.4},
    }
    ask_for(runs=lambda *_: runs_of(shocks))
    folder, expected = close_of("solvency2")
    result = value(folder)
    adverse = result.totals("adverse")
    found = {f"life.{risk}": adverse[risk] for risk in ("mortality", "longevity", "catastrophe", "expense")}
    found |= {"life.lapse": max(adverse[each] for each in ("up", "down", "mass"))}
    found |= {"best_estimate": result.totals()[BASE_RUN]}
    assert found == approx({line: expected[line] for line in found}, rel=1e-9)


@needs_shared
def test_jamaica(close_of, ask_for):
    shocks = {
        "level": {"mortality": {"times": 1.15}},
        "trend": {"mortality": {"trend": [0.25] * 25 + [0]}},
        "catastrophe": {"mortality": {"plus": [0.002, 0]}},
        "longevity level": {"mortality": {"times": 0.85}},
        "longevity trend": {"mortality": {"trend": 1.75}},
        "expense": {"expenses": [1.2, 1.1]},
        "lapse": {"lapse_where_costly": {"times": 1.3, "at_most": 0.975}, "lapse_elsewhere": {"times": 0.7}},
        "up": everywhere(times=1.3),
        "down": everywhere(times=0.7),
        "run": everywhere(plus=[0.2, 0], at_most=0.975),
        "stay": everywhere(times=[0.6, 1]),
    }
    ask_for(runs=lambda *_: runs_of(shocks))
    folder, expected = close_of("jamaica")
    rise = rises(value(folder))
    sensitive = [each for each in LIFE if rise("up", [each]) > rise("down", [each])]
    supported = [each for each in LIFE if each not in sensitive]
    found = {f"mortality.{part}": rise(part, LIFE) for part in ("level", "trend", "catastrophe")}
    found |= {
        "longevity": rise("longevity level", ["ANN"]) + rise("longevity trend", ["ANN"]),
        "expense": rise("expense"),
        "lapse_sensitive": max(rise("lapse", sensitive), rise("run", sensitive)),
        "lapse_supported": max(rise("lapse", supported), rise("stay", supported)),
    }
    assert found == approx({line: expected[line] for line in found}, rel=1e-9)


@needs_shared
def test_canada_whose_mortality_shock_is_sized_by_the_first_round(close_of, ask_for):
    flat = {"discount": Curve.flat(0.053), "base": "flat"}

    def at_flat_rate(shocks):
        return [Run(name, Shock(**shock), **flat) for name, shock in shocks.items()]

    def first(context, policies):
        shocks = {
            "flat": {},
            "trend": {"mortality": {"trend": [0.25] * 25 + [0]}},
            "lapse": {"lapse_where_costly": {"times": 1.3}, "lapse_elsewhere": {"times": 0.7}},
            "expense": {"expenses": [1.2, 1.1]},
        }
        return [Run(BASE_RUN, needs=("next_year_claims",)), *at_flat_rate(shocks)]

    def second(context, policies):
        sets = context.warehouse.rows(
            """select 2.7 * sqrt(sum(claims.net * (net_sum_assured - claims.net)))
                    * (1 - sum(value.net) / sum(net_sum_assured)),
                sum(claims.net)
            from net_amount_at_risk
            join (from policy_results where measure = 'next_year_claims') as claims using (source_row)
            join (from policy_results where measure = 'liability' and run = 'best_estimate') as value using (source_row)
            where product <> 'ANN' group by product"""
        )
        size = 1 + min(0.11 + 0.2 * math.hypot(*(each[0] for each in sets)) / sum(each[1] for each in sets), 0.25)
        return at_flat_rate(
            {"level": {"mortality": {"times": size}}, "first year": {"mortality": {"times": [size, 1]}}}
        )

    ask_for(runs=first, second_runs=second)
    folder, expected = close_of("canada_licat")
    totals = value(folder).totals(by="(run, product)")

    def total(run, products=LIFE):
        return sum(totals[run, each] - totals["flat", each] for each in products)

    found = {
        "mortality.level_trend": total("level") - total("first year") + total("trend"),
        "lapse_sensitive.level_trend": total("lapse"),
        "expense": total("expense", (*LIFE, "ANN")),
    }
    assert found == approx({line: expected[line] for line in found}, rel=1e-9)


def test_equal_shocks_share_a_lane_and_each_set_is_projected_once(books, ask_for, monkeypatch):
    calls, run = [], projection.value_insurance
    monkeypatch.setattr(projection, "value_insurance", lambda *given: calls.append(given[-1].shape) or run(*given))
    shocks = {f"run {each}": {"mortality": {"times": 1.1 + each % 8}, "fund_values": each / 30} for each in range(24)}
    ask_for(runs=lambda *_: runs_of(shocks))
    assert len(value(books.policy().write()).totals()) == 25
    assert calls == [(1, 2), (1, 2, 8)]


def test_a_run_must_be_measured_from_a_base_on_its_own_terms(books, ask_for):
    ask_for(runs=lambda *_: [Run(BASE_RUN), Run("flat", Shock(expenses=1.1), discount=Curve.flat(0.05))])
    with pytest.raises(ValueError, match="no unshocked best_estimate on the same terms"):
        value(books.policy().write())
