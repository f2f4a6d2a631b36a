"""The return's summary, chart, levels and proofs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from lifecap.lines.capital_return import Chart, Declaration, Figure, Form, Level, Proof
from lifecap.lines.dates import long_date
from lifecap.lines.expression import line
from lifecap.lines.graph import Row
from lifecap.regimes.regime import Context
from lifecap.regimes.us_rbc.classification import SQL, is_indicative, list_bound_parameters
from lifecap.regimes.us_rbc.elections import Elections
from lifecap.regimes.us_rbc.notes import open_points, readings, years_missing
from lifecap.regimes.us_rbc.requirement import COMPONENTS


def form(context: Context[Elections], amounts: Mapping[str, float]) -> Form:
    list_bound_parameters(context)
    return Form(
        summary=_summary(indicative=context.once(is_indicative)),
        components=[code for code in (*COMPONENTS, "ag48") if amounts[code]] + ["operational"],
        levels=levels(amounts),
        readings=list(readings(context, amounts)),
        open_points=list(open_points(context, amounts)),
        declarations=list(_declarations(context)),
        proofs=list(_proofs(context)),
        charts=_charts(),
        indicative=context.once(is_indicative),
    )


def levels(amounts: Mapping[str, float]) -> list[Level]:
    """A ratio in the trend test's band that fails the test drops through to the Company Action Level."""
    trend = (("trend.capital", "trend.threshold"),) if "trend.capital" in amounts else ()
    in_band = Level("no_action", "No action: the trend test is passed", "level.company_action", trend)
    if years_missing(amounts):
        in_band = Level("trend_test_not_run", "The trend test is due, and was not run", "level.company_action", trend)
    return [
        Level("no_action", "No action", "level.trend_test"),
        in_band,
        Level("company_action", "Company Action Level: a plan is due in 45 days", "level.regulatory_action"),
        Level("regulatory_action", "Regulatory Action Level: a corrective order follows", "level.authorized_control"),
        Level("authorized_control", "Authorized Control Level: the regulator may take over", "level.mandatory_control"),
        Level("mandatory_control", "Mandatory Control Level: the regulator must take over"),
    ]


def _summary(*, indicative: bool) -> list[Row]:
    def rows(*codes: str) -> list[Row]:
        return [Row("", code) for code in codes]

    return [
        *([Row("INDICATIVE: the ledger is not on the US statutory basis")] if indicative else []),
        Row("Capital available"),
        *rows("surplus", "capital.before_notes", "capital.notes"),
        Row("", "available", total=True),
        Row("Capital required, after tax"),
        *rows(*COMPONENTS),
        Row("", "after_covariance", total=True),
        *rows("operational", "ag48", "total_rbc"),
        Row("", "required", total=True),
        Row("Ratios"),
        Row("", "ratio", total=True),
        *rows("cal_ratio", "ex_dta_ratio", "tax_sensitivity.ratio"),
    ]


def _charts() -> list[Chart]:
    names = ("mandatory_control", "authorized_control", "regulatory_action", "company_action", "trend_test")
    bars = [(name.replace("_", " ").capitalize(), Figure(line(f"level.{name}.amount"))) for name in names]
    return [
        Chart(
            "Total Adjusted Capital against the levels of action",
            [*bars, ("TAC", Figure(line("available")))],
            muted=tuple(label for label, _ in bars),
        ),
        Chart(
            "Components after tax, before covariance",
            [(label, Figure(line(code))) for code, (label, _) in COMPONENTS.items()],
            horizontal=True,
        ),
    ]


def _declarations(context: Context[Elections]) -> Iterator[Declaration]:
    """In our own words: the NAIC's filing has its own attestation, LR001."""
    settings, day = context.settings, context.settings.valuation_date
    text = f"I have reviewed the risk-based capital of {settings.name} as at {long_date(day)}, with its notes."
    for office in ("President", "Treasurer", "Appointed Actuary"):
        yield Declaration(f"Review by the {office}", text, f"Signature of the {office}")


def _proofs(context: Context[Elections]) -> Iterator[Proof]:
    for label, expected, found in context.warehouse.rows(SQL / "proofs.sql"):
        yield Proof.to_the_cent(label, expected, found)
