"""The arrays that pass between Python and the kernel."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifecap.valuation.curves import Floats

# Steps are counted from issue or, for a claim, from disablement, unless a comment says otherwise.
_COUNTS = (
    "row",  # its place in the results
    "life",  # risk class and sex
    "age",  # at issue
    "second_life",  # -1 if there is none
    "second_age",
    "start",  # steps from the valuation date until it is issued
    "done",
    "steps",  # still to run
    "term",  # the steps of a decreasing sum
    "premium_steps",
    "frequency",  # 0 if none is given
    "past_due",  # whether the first step began before the valuation date
    "deferral",
    "guarantee_end",
    "in_arrears",
    "first_claim",  # the row of a claim that begins at the end of its first step
    "like_the_last",  # whether it differs from the point before only in its units, cash value and reinsurance
)
_AMOUNTS = (
    "count",
    # The policy is this many times the point's benefits, and this many times its premium.
    "benefit_units",
    "premium_units",
    "rating",
    "sum_assured",
    "premium",
    "income",
    "cash_value",
    "account_value",
    "guaranteed_growth",  # over one step
    "escalation",
    "survivor_share",
    # Reinsurance, summed over its treaties.
    "coinsured",
    "expenses_ceded",
    "allowance",
    "risk_ceded",
    "risk_price",
)
POINT = np.dtype([(name, np.int32) for name in _COUNTS] + [(name, np.float64) for name in _AMOUNTS], align=True)

# Cash flows. The first four fall at a step's start, the next two when claims are paid, and the rest at its end.
ITEMS = (
    "premiums",
    "commission",
    "expenses",
    "income_in_advance",
    "death_claims",
    "health_claims",
    "income_in_arrears",
    "dividends",
    "surrenders",
    "maturities",
)
PREMIUMS, COMMISSION, EXPENSES, IN_ADVANCE, DEATH_CLAIMS, HEALTH_CLAIMS, IN_ARREARS = range(7)
DIVIDENDS, SURRENDERS, MATURITIES = range(7, len(ITEMS))

# Present values of one policy. A treaty's value is a sum of multiples of these.
VALUES, PLAIN_VALUES = 5, 2  # only a treaty with a price of its own needs more than the first two
LIABILITY, BENEFITS, PREMIUM_VALUE, RISK_CLAIMS, RISK_COST = range(VALUES)

# Columns of `Rates.by_step`, which is by steps from the valuation date.
BY_STEP = 4
DISCOUNT, CLAIM_DISCOUNT, EXPENSE, GROWTH = range(BY_STEP)

# Columns of `Rates.by_year`, which is by years from the valuation date.
BY_YEAR = 9
EXPENSE_SHARE, PREMIUM_LEVEL, CHARGE_LEVEL, FEE_LEVEL, DIVIDEND_LEVEL, BENEFIT_LEVEL = range(6)
LOSS_RATIO, EXTRA_DEATHS, FUND_LEVEL = range(6, BY_YEAR)

# Columns of `Terms.by_policy_year`.
BY_POLICY_YEAR = ("premium_scale", "commission", "surrender_value", "dividends", "bonus", "premium_charge")
PREMIUM_SCALE, COMMISSION_RATE, SURRENDER_SCALE, DIVIDEND_SCALE, BONUS_RATE, PREMIUM_CHARGE = range(6)
SURRENDER_CHARGE, ACQUISITION = 6, 7

# Columns of `Work.rates`, and rows of `Work.cohorts`.
DEATH, INCIDENCE, SECOND_DEATH = range(3)

# One policy's steps. The first three are at a step's start. A column that a product has no use for stays nil.
TRACED = (
    "in_force",
    "first_life",
    "second_life",
    "death_rate",
    "second_death_rate",
    "incidence_rate",
    "lapse_rate",
    "death_benefit",
    "surrender_value",
    "account_value",
    "insured",  # on death or a critical illness
    "at_risk",  # the part of that which yearly renewable terms cover
    "death_claims",  # per policy in force
    "persistency",
    # Per policy in force, discounted to the valuation date.
    "benefit_outgo",
    "premium_outgo",  # commission and the expenses on premiums, less premiums
    "upkeep",
)
IN_FORCE, FIRST_LIFE, SECOND_LIFE, DEATH_RATE, SECOND_DEATH_RATE, INCIDENCE_RATE, LAPSE_RATE = range(7)
DEATH_BENEFIT, SURRENDER_VALUE, ACCOUNT_VALUE, INSURED, AT_RISK, DEATH_OUTGO = range(7, 13)
PERSISTENCY, BENEFIT_OUTGO, PREMIUM_OUTGO, UPKEEP = range(13, len(TRACED))

# Rows of `Record.ahead`: each outgo from a step on, and the surrender value at its end, discounted likewise.
AHEAD = 4
BENEFITS_AHEAD, PREMIUMS_AHEAD, UPKEEP_AHEAD, SURRENDER_AHEAD = range(AHEAD)

# What is in force at each anniversary of the valuation date.
EXPOSURES = ("policies", "sum_assured", "amount_at_risk", "surrender_strain")
POLICIES, SUM_ASSURED, AMOUNT_AT_RISK, SURRENDER_STRAIN = range(4)


class Terms(NamedTuple):
    """A product's terms, which no shock changes."""

    steps_per_year: int
    year_of: NDArray[np.int64]  # by step, since a division is slow
    by_policy_year: Floats
    instalments: Floats  # the share of a yearly amount that is due, by [frequency, step of the policy year]
    matures: bool


class Features(NamedTuple):
    """What plain life insurance lacks. Given None for it, numba compiles a kernel without them, which is far faster."""

    decreases: bool
    outstanding: Floats  # a decreasing sum, by the steps left
    pays_on_death: bool
    participates: bool
    has_incidence: bool
    claim_pays_income: bool
    claim_ends_cover: bool
    by_loss_ratio: bool
    has_risk_treaty: bool


class Account(NamedTuple):
    """Of universal life or unit-linked insurance. Given None for it, numba compiles a kernel without one."""

    on_top: bool  # of the sum assured, on death
    lapses_when_empty: bool
    policy_fee: float  # a step's
    cost_of_insurance: float
    fund_kept: float  # after a step's charge


class Decrement(NamedTuple):
    published: Floats  # by [life x ages + issue age, policy year]
    scales: Floats  # by life
    factors: Floats  # improvement times the shock, by [sex x its ages + attained age, projection year]
    additions: Floats  # by [projection year, 0]
    margin: float = 0.0  # is divided by the curtate expectation of life, and added


class Rates(NamedTuple):
    """What shocks change. Each table has a last axis of lanes, unless it is of one shock."""

    by_step: Floats
    by_year: Floats
    lapses: Floats  # by [policy year, 4 x projection year + 2 x costly on the valuation date + costly at this step]
    deaths: Decrement  # for a claim, its termination
    incidence: Decrement
    lapses_have_direction: bool  # whether any of them depend on where a lapse is costly


class Work(NamedTuple):
    """One block's own space."""

    rates: Floats  # a cohort's decrements over one step, by [2 x projection year + after the anniversary, which]
    cohorts: Floats  # whose they are
    costly: NDArray[np.uint8]  # by [policy, step]; see `Rates.lapses`
    claims: Floats  # the value today of a claim of 1 a year, by [claim, 0]


class Record(NamedTuple):
    """What is kept of the best estimate. Flows and exposures are sums over the block's policies."""

    flows: Floats  # by [step, item]
    ceded_flows: Floats
    exposures: Floats  # by [year, exposure]
    net_exposures: Floats
    next_year_claims: Floats  # by [row, gross or net]
    new_claims: Floats  # yearly incomes, by [claim, gross or ceded]
    trace: Floats  # of the last walk
    ahead: Floats  # likewise, by [row, step]
    finds_direction: bool  # whether this run fills `Work.costly`
