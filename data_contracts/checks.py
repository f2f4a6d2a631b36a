"""Every check: its name and severity, what it needs, and which suite or rule carries it out."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from lifecap.close.findings import Severity
from lifecap.close.stage import VALIDATION

CONTRACT = "contract"  # the check of one file on its own
# These two need more than the tables, so the stages that have it carry them out.
FILES, HISTORY = "files_are_recognised", "history_agrees_with_the_ledger"
TRIAL_BALANCE = "trial_balance_balances"
SETTINGS, WAIVERS = "checks_are_set_properly", "waivers_are_in_use"
DRIFT, OWN = "close_follows_the_last", "own_expectations_hold"  # asset checks, each for a family
WHOLE = ("*",)  # in `needs`: every column

_LEDGER = {"ledger": ("account", "item", "balance", "currency"), "accounts": ("account", "item")}
_RATES = {"fx": ("currency", "rate")}
_RECONCILING = {"reconciling_items": ("item", "amount", "currency")}


@dataclass(frozen=True)
class Check:
    """`needs` lists, by extract, the columns that must be sound. On broken ones the check would only mislead."""

    name: str
    extract: str
    about: str
    needs: dict[str, tuple[str, ...]] = field(default_factory=dict)
    rule: str = ""  # a file of rules/ that selects the offending rows; without one, it is a suite
    ties: tuple[str, ...] = ()  # the ledger's control totals that it ties to `extract`
    severity: Severity = "error"
    locked: bool = False  # its errors are data that can't be read or valued, so they can't be lowered or waived
    measures: str = ""  # a file of rules/measures/ that gives figures and their limits
    limits: str = ""  # in words, with the thresholds' names in braces
    family: str = ""  # the asset check that it shares with others
    stage: str = VALIDATION

    @property
    def is_a_tie(self) -> bool:
        return bool(self.ties) or self.name == TRIAL_BALANCE


_LOCKED = (
    Check(FILES, "ledger", "No stray file looks like an absent extract, and no stale setting is carried over."),
    Check(HISTORY, "history", "Where the history covers the ledger's own period, it gives the same income."),
    Check("currencies_have_rates", "fx", "Each currency has an exchange rate.", {"fx": ("currency",)}),
    Check(
        "currencies_have_curves",
        "curves",
        "Each currency of policies or debt has a curve.",
        {"curves": ("curve", "currency")},
    ),
    Check("products_are_in_the_basis", "basis", "Each product is described in basis.toml.", {"basis": ()}),
    Check(
        "policies_can_be_valued", "policies", "Each policy is in force and has what its product needs.", rule="policies"
    ),
    Check("ages_are_in_the_tables", "policies", "Each life has a rate in each of its tables.", rule="rate_tables"),
    Check("treaties_can_be_applied", "treaties", "No risk is ceded twice, and each fits its product.", rule="treaties"),
    Check("holdings_are_coherent", "investments", "No short positions; funds and legs add up.", rule="holdings"),
    Check(
        "dates_and_signs_are_coherent", "ledger", "The smaller extracts agree with the close.", rule="other_extracts"
    ),
)

_TIES = (
    Check(TRIAL_BALANCE, "ledger", "Debits equal credits.", {"ledger": ("balance",)}),
    Check(
        "holdings_tie_to_the_ledger",
        "investments",
        "Book values and reconciling items add up to the ledger's investments.",
        _LEDGER | _RATES | _RECONCILING | {"investments": ("book_value", "accrued_interest", "currency")},
        ties=("investments",),
    ),
    Check(
        "reserves_tie_to_the_ledger",
        "policies",
        "Reserves and reconciling items add up to the ledger's policy liabilities, and loans to its policy loans.",
        _LEDGER | _RATES | _RECONCILING | {"policies": ("reserve", "policy_loan", "count", "currency")},
        ties=("policy_liabilities", "policy_loans"),
    ),
    Check(
        "derivatives_tie_to_the_ledger",
        "derivatives",
        "Market values add up to the ledger's derivatives.",
        _LEDGER | _RATES | {"derivatives": ("market_value", "currency")},
        ties=("derivatives",),
    ),
    Check(
        "instruments_tie_to_the_ledger",
        "capital_instruments",
        "Instruments add up to the ledger's preference shares and subordinated debt.",
        _LEDGER | _RATES | {"capital_instruments": ("item", "amount", "currency")},
        ties=("preference_shares", "subordinated_debt"),
    ),
)


def _plausible(
    extract: str, name: str, about: str, measures: str, limits: str = "", *, needs: tuple[str, ...] = WHOLE
) -> Check:
    family = {"investments": "holdings", "fx": "rates", "curves": "rates"}.get(extract, extract) + "_are_plausible"
    sound = {extract: needs} | ({"basis": WHOLE} if extract == "policies" else {})
    return Check(name, extract, about, sound, severity="warning", measures=measures, limits=limits, family=family)


def _drift(name: str, about: str, limits: str, measures: str = "drift") -> Check:
    needs: dict[str, tuple[str, ...]] = dict.fromkeys(("ledger", "accounts", "investments", "policies", "fx"), WHOLE)
    return Check(name, "ledger", about, needs, severity="warning", measures=measures, limits=limits, family=DRIFT)


_VALUES = ("asset_class", "market_value", "book_value", "par")
_AMOUNTS = ("sum_assured", "annual_premium", "annual_benefit", "account_value", "cash_value", "reserve")
_PLAUSIBLE = (
    _plausible(
        "investments", "holdings_are_not_repeated", "No holding repeats another, whatever its id.", "holding_twins"
    ),
    _plausible(
        "investments",
        "identifiers_have_their_check_digits",
        "Each ISIN and CUSIP has the right check digit.",
        "check_digits",
        needs=(),
    ),
    _plausible(
        "investments",
        "prices_are_near_par",
        "Performing debt has a plausible price.",
        "prices",
        "{lowest_price:%} to {highest_price:%} of par",
        needs=(*_VALUES, "coupon_rate", "days_overdue", "impaired"),
    ),
    _plausible(
        "investments",
        "book_values_are_near_market",
        "Book and market values are of one size.",
        "book_values",
        "A factor of {book_to_market}",
        needs=_VALUES,
    ),
    _plausible(
        "investments", "bonds_have_not_matured", "No performing debt is past its maturity.", "maturities", needs=()
    ),
    _plausible(
        "policies",
        "policies_are_not_repeated",
        "No more policies are the same but for their id than chance explains.",
        "policy_twins",
        "{twins_to_chance} times the number expected",
    ),
    _plausible(
        "policies",
        "ages_are_plausible",
        "No life is implausibly old.",
        "ages",
        "{oldest_issue_age} at issue, {oldest_age} now",
        needs=("issue_age", "issue_date"),
    ),
    _plausible(
        "policies",
        "premiums_are_plausible",
        "Premiums fit the sums assured.",
        "premiums",
        "{lowest_premium:%} to {highest_risk_premium:%} of the sum assured; {highest_savings_premium:%} with savings",
        needs=_AMOUNTS,
    ),
    _plausible(
        "policies",
        "reserves_are_plausible",
        "Reserves and cash values fit the benefits.",
        "reserves",
        "{lowest_reserve:%} to {highest_reserve:%} of the benefit; {lowest_annuity_factor} to "
        "{highest_annuity_factor} years of an annuity",
        needs=_AMOUNTS,
    ),
    _plausible(
        "fx",
        "exchange_rates_are_the_right_way_up",
        "Each rate fits the ledger, any peg, its order of magnitude and, if there is one, the last close.",
        "inverted_rates",
        "{peg_band:%} from a peg; {rate_move:%} from the last close",
    ),
    _plausible(
        "curves", "curves_are_whole", "No curve stops short of the last close's, or of the others.", "short_curves"
    ),
    replace(
        _drift("exchange_rates_are_fresh", "No floating rate is that of the last close.", "", "stale_rates"),
        needs={"fx": WHOLE},
    ),
    _drift("totals_follow_the_last_close", "Counts and totals are near the last close's.", "{total_move:%} a quarter"),
    _drift(
        "mix_follows_the_last_close",
        "The mix of classes, currencies and products is near the last close's.",
        "{mix_move:%} of the whole a quarter",
    ),
    _drift(
        "policies_follow_the_last_close",
        "Few policies are new, or gone before their term.",
        "{new_policies:%} new and {vanished_policies:%} gone a quarter",
    ),
    _drift(
        "policy_terms_are_unchanged",
        "Policies keep their product, sex, issue age, issue date and currency.",
        "{changed_policies:%} of them a quarter",
    ),
    _drift(
        "holdings_follow_the_last_close",
        "Little of the long-term portfolio is new, or gone before maturity.",
        "{holdings_turnover:%} of its value a quarter",
    ),
    _drift(
        "ratings_follow_the_last_close",
        "No holding has lost its investment grade or its rating, or moved far.",
        "{rating_notches} notches",
        "ratings",
    ),
)

_OF_THE_SETTINGS = (
    Check(SETTINGS, "ledger", "The settings under [checks] can be applied.", locked=True, family=OWN),
    Check(WAIVERS, "ledger", "Each waiver is in date and matches a finding.", severity="warning", family=OWN),
)

# What validation carries out.
CHECKS = (
    *(replace(check, locked=True) for check in _LOCKED),
    *(replace(check, limits="Its tolerance") for check in _TIES),
    Check(
        "accounts_are_not_totals",
        "ledger",
        "No parent account or subtotal is counted beside its own accounts.",
        {"ledger": ("account", "balance")},
        rule="ledger_totals",
    ),
    *_PLAUSIBLE,
    *_OF_THE_SETTINGS,
)

EVERY_CHECK = {
    check.name: check
    for check in (
        Check(CONTRACT, "", "Every cell of every file can be read, and meets its contract.", locked=True),
        *CHECKS,
        Check("complete", "", "Each regime has every fact that it needs.", locked=True),
        Check(
            "reserves",
            "policies",
            "Each product's best estimate is near its booked reserve.",
            severity="warning",
            limits="reserve_tolerance in basis.toml",
            stage="policy_results",
        ),
        Check(
            "model_results_used",
            "model_results",
            "Every result of the insurer's own model is used.",
            severity="warning",
            stage="policy_results",
        ),
        Check(
            "prices",
            "investments",
            "Each bond's price can be reached from its cash flows.",
            severity="warning",
            stage="holding_results",
        ),
    )
}
FAMILIES = {
    "holdings_are_plausible": "No repeats or matured bonds; check digits, prices and book values are plausible.",
    "policies_are_plausible": "No repeats; ages, premiums and reserves are plausible.",
    "rates_are_plausible": "No exchange rate is inverted or far off, and no curve has lost its last terms.",
    DRIFT: "Rates, totals, mix, policies, holdings and ratings follow from the last close. Skipped if there is none.",
    OWN: "The user's own expectations hold, and the settings under [checks] can be applied.",
}
