"""The two jobs, and the tags of their runs."""

import dagster as dg

from lifecap.assets.groups import PUBLISHED_GROUP

JOB, GROUP_JOB = "quarterly_close", "group_close"
# Of a run that was launched for files that landed: their hash, and a hash of all that called for it.
FILES_TAG, OCCASION_TAG = "lifecap/files", "lifecap/occasion"
_OF_THE_GROUP = dg.AssetSelection.assets(PUBLISHED_GROUP)

close_job = dg.define_asset_job(
    JOB,
    dg.AssetSelection.all() - _OF_THE_GROUP,
    description="One entity's close, from its extracts to its published returns.",
)
group_job = dg.define_asset_job(GROUP_JOB, _OF_THE_GROUP, description="A group's capital, from its entities' closes.")
