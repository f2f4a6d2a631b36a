"""Bermuda's lapse and expense risks, reinsurance and risk margin. Rates are 0% and nobody dies before 100."""

import openpyxl
import pytest
from pytest import approx

from lifecap.filings.pack import Evidence
from lifecap.filings.workbook import write_workbook

from bermuda_books import bermuda, computed

HEAD = "first_filing = true\n"


@pytest.fixture(scope="module")
def stressed(tmp_path_factory):
    """Two-year policies, so only the first year's lapses matter: those who stay pay or cost 1,000 in the second."""
    books = bermuda(
        tmp_path_factory.mktemp("stressed"),
        HEAD
        + """amount_at_risk = "reserve"
        [bermuda_bscr.products]
        PENSION = { group_pension = true }
        STICKY = { lapse_category = "D.R" }
        [bermuda_bscr.reinsurers]
        "A Re" = { letter_of_credit_rating = 2 }
        "B Re" = { standing = "supervised" }
        "C Re" = { standing = "bermuda_affiliate" }
        [parameters.bermuda_bscr.expected_default]
        rating_0 = 0
        rating_4 = 0
        rating_7 = 0.2
        rating_8 = 0""",
    )
    books.product("TERM", extra="lapse = 0.02").product("STICKY", extra="lapse = 0.1").product(
        "PENSION", extra="lapse = 0.5"
    )
    books.product("END", "endowment", "lapse = 0.05\nsurrender_value = 0")
    for product, country in (("TERM", "US"), ("STICKY", "US"), ("TERM", "JP"), ("TERM", "GB"), ("PENSION", "DE")):
        books.policy(product, term_years=2, annual_premium=1000, issue_country=country, sum_assured=1)
    for country in ("US", "DE"):
        books.policy("END", term_years=2, sum_assured=1000, issue_country=country)
    books.product("COSTLY", "payout_annuity", "expense_per_policy = 100")
    for country in ("CH", "CA", "AU", "BS"):
        books.policy("COSTLY", term_years=3, annual_benefit=1e-9, issue_country=country)
    books.product("GIC", "guaranteed_investment").reserve("GIC", "reserve", 900, duration=0, cash_value=1000)
    books.product("CEDED", "payout_annuity").policy("CEDED", term_years=1, annual_benefit=10000)
    for name, share in (("A", 0.4), ("B", 0.2), ("C", 0.1)):
        books.treaty(name, "quota_share", share, "CEDED")
    books.reinsurer(
        "A Re", 100, rating="CCC", receivable=100, funds_withheld=600, pledged_assets=1000, letters_of_credit=500
    )
    books.reinsurer("B Re", rating="").reinsurer("C Re", rating="")
    # What is owed to a reinsurer that has no name is not set off against a cedant that has none.
    books.product("OWING").policy("OWING", term_years=1, annual_premium=1000, ceded_share=0.5, sum_assured=2)
    books.account("deposits_to_cedants", 300, account="cedant")
    books.derivative("swap", "interest_rate_swap", 1, market_value=10, counterparty="Dealer")
    return computed(books)


def expenses(rise, inflation):
    return 100 * (1 + rise) * sum((1 + inflation) ** year for year in range(3)) - 300


@pytest.mark.parametrize(
    ("line", "amount"),
    [
        ("mortality.fixed.at_risk", 6 * 1 + 2 * (1000 - 950)),  # the endowments', less their reserves
        ("lapse.up.other", 1000 * 0.4 * (0.02 + 0.1)),
        ("lapse.up.japan", 1000 * 0.2 * 0.02),
        ("lapse.up.europe", 1000 * 0.5 * (0.02 + 0.5)),
        ("lapse.down.other", 1000 * 0.4 * 0.05),
        ("lapse.down.europe", 1000 * 0.5 * 0.05),
        # Term goes to its floor of 15%, and the other to three times its rate. The endowment's 20% is a gain.
        ("lapse.mass.other.no_offset", 130 + 200 + 0.6 * 100),
        ("lapse.mass.other", (390 + 390 - 150) / 2),
        ("lapse.mass.japan", 130),
        ("lapse.mass.europe.no_offset", 0.4 * 1980 + 0.7 * 1500),
        ("lapse", 315 + 130 + 1842),
        ("expense.europe", expenses(0.06, 0.01)),
        ("expense.developed", expenses(0.08, 0.02)),
        ("expense", 2 * expenses(0.06, 0.01) + expenses(0.08, 0.02) + expenses(0.08, 0.03)),
    ],
)
def test_stresses(stressed, line, amount):
    assert stressed.lines[f"long_term.{line}"] == approx(amount)


def test_reinsurers_are_charged_net_of_set_off_and_collateral(stressed):
    recoverable = 4000 * (1 - 0.5 * 0.2 / 0.8)
    exposure = recoverable + 100 - 600 - 0.98 * 1000
    charge = 500 * 0.015 + (exposure - 500) * 0.17 + 2000 * 0.07 + 1000 * 0 + 300 * 0.35
    assert stressed.lines["recoverables"] == approx(recoverable + 3000 - 500)
    assert stressed.lines["credit.reinsurers"] == approx(charge * (1 - 0.4 * (1 - exposure / (exposure + 3300))))
    assert "Reinsurers of rating 7" in stressed.open_points


def test_counterparties_with_no_rating_keep_the_return_a_draft(stressed):
    texts = {point.subject: point.text for point in stressed.filed.form.open_points if point.keeps_draft}
    assert ": cedant." in texts["Reinsurers"] and ": swap." in texts["Derivative counterparties"]


def test_europes_stresses_keep_the_return_a_draft(stressed):
    unconfirmed = [point for point in stressed.filed.form.open_points if point.subject == "Unconfirmed parameter"]
    assert len(unconfirmed) == 4 and all("lapse.europe" in point.text and point.keeps_draft for point in unconfirmed)


@pytest.fixture(scope="module")
def annuity(tmp_path_factory):
    """Three payments of 1,000 at 60, in a financial year that began in 2026."""
    books = bermuda(
        tmp_path_factory.mktemp("annuity"),
        HEAD + "alm_practices = []\nstatutory_capital = 450_000\ninstrument_tiers = { I0 = 2 }",
        "2027-03-31",
    )
    books.settings += '\nfinancial_year_start = "04-01"'
    books.curve = {1: 0.02}
    books.holding("equity", 7000, relationship="own_issue")
    books.product("ANN", "payout_annuity").policy("ANN", issue_age=60, term_years=3, annual_benefit=1000)
    books.account("cash_on_premises", 900_000).instrument(300_000, item="subordinated_debt").instrument(50_000)
    folder = books.write()
    with (folder / "curves.csv").open("a") as curves:
        curves.write("bermuda_bscr,BMD,1,0.05\n")
    books.write = lambda: folder
    return computed(books)


def test_the_risk_margin_runs_off_on_the_risk_free_curve_as_the_transition_goes_on(annuity):
    reserves = [1000 * sum(1.05**-year for year in range(left)) for left in (3, 2, 1)]
    old, new = (0.03**2 + 0.005**2 + 2 * 0.25 * 0.03 * 0.005) ** 0.5, 0.03
    current, legacy = (0.3 * new + 0.7 * old) * 1.01, (0.03**2 + 0.005**2) ** 0.5 * 1.01
    capital = [
        reserve * (weight * current + (1 - weight) * legacy)
        for reserve, weight in zip(reserves, (0.8, 0.9, 1), strict=True)
    ]
    assert annuity.lines["best_estimate"] == approx(reserves[0])
    assert annuity.lines["risk_margin"] == approx(
        0.06 * sum(each / 1.02 ** (year + 1) for year, each in enumerate(capital))
    )


def test_instruments_count_by_their_approved_tier(annuity):
    lines = annuity.lines
    assert lines["available"] == approx(900_000 - lines["technical_provisions"])
    assert lines["statutory.ledger_capital"] == approx(900_000 - 300_000)  # own shares count in neither
    assert (lines["tier2"], lines["tier1"]) == approx((300_000, lines["available"] - 350_000))
    # The ratio is well over the target, yet statutory Tier 1 of 100,000 lets only 25,000 of the debt count.
    assert lines["ratio"] > 1.7 and lines["eligible.msm"] == approx(125_000)
    assert annuity.filed.level.name == "below_msm"


def test_the_charts_are_the_workbooks_own_on_live_cells(annuity, tmp_path):
    path, filed = tmp_path / "return.xlsx", annuity.filed
    write_workbook(path, filed, {}, Evidence({}, [], [], [], ""))
    formulas, values = (openpyxl.load_workbook(path, data_only=only)["Charts"] for only in (False, True))
    ranges = [chart.series[0].val.numRef.f.partition("!")[2].replace("$", "") for chart in formulas._charts]
    assert all(cell.value.startswith("=") for cells in ranges for (cell,) in formulas[cells])
    levels, shares = ([cell.value for (cell,) in values[cells]] for cells in ranges)
    assert levels == approx([annuity.lines[line] for line in ("required", "target", "available")])
    assert sum(shares) == approx(1)
