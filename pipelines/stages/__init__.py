"""The stages of a close, each after those that it reads."""

from __future__ import annotations

from lifecap.pipelines.stages import (
    allocation,
    analyses,
    earlier,
    exposures,
    extracts,
    filings,
    publishing,
    regimes,
    validation,
    valuation,
    valuation_filing,
)

STAGES = {
    stage.name: stage
    for module in (
        extracts,
        earlier,
        validation,
        exposures,
        valuation,
        regimes,
        analyses,
        allocation,
        filings,
        valuation_filing,
        publishing,
    )
    for stage in module.STAGES
}
