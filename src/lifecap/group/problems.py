"""What can be wrong with a group file, judged from the file alone."""

from __future__ import annotations

from collections.abc import Iterator

from lifecap.close.findings import suggestion
from lifecap.close.settings import folder_name
from lifecap.group.ownership import ownership_problems
from lifecap.group.settings import Entity, GroupSettings, Holding, Keys, Link, Problem

_OF_ANY = {"kind", "owners", "controlled", "inside", "non_transferable"}
_STATED = {"currency", "available"}
# What each kind of entity must give, and what else it may.
_KEYS = {
    "close": ({"regime"}, {"outside"}),
    "insurer": ({*_STATED, "regime", "required"}, {"name"}),
    "bank": ({*_STATED, "required"}, {"name"}),
    "holding": (_STATED, {"name", "required"}),
    "financial": (_STATED, {"name", "required", "revenue", "risk"}),
    "non_financial": (_STATED, {"name"}),
}


def file_problems(settings: GroupSettings) -> Iterator[Problem]:
    entities = settings.entities
    for name, entity in entities.items():
        yield from _entity_problems(name, entity)
    for keys, name in _mentions(settings):
        if name not in entities:
            hint = suggestion(name, entities) or " Give it a table under [entities]."
            yield keys, name, f"is not an entity of the group.{hint}"
        elif company := entities[name].inside:
            yield keys, name, f"is inside {company}, and is not counted by itself. Name {company} instead."
    yield from ownership_problems(entities)
    for link in settings.links():
        if link.holder in entities and link.issuer in entities:
            yield from _link_problems(link, entities[link.holder], entities[link.issuer])
    for name, debt in settings.debt.items():
        if debt.issuer in entities and entities[debt.issuer].kind in ("insurer", "bank"):
            message = "is regulated, so its own capital has the debt that qualifies. List only other companies' debt."
            yield ("debt", name, "issuer"), debt.issuer, message
    if settings.rates.get(settings.currency, 1) != 1:
        yield ("rates", settings.currency), settings.rates[settings.currency], "is the group's currency. Remove it."
    if "us_rbc" in settings.naic_gcc.scalars:
        yield ("naic_gcc", "scalars", "us_rbc"), None, "a scalar restates a foreign requirement in US terms. Remove it."


def _mentions(settings: GroupSettings) -> Iterator[tuple[Keys, str]]:
    for name, entity in settings.entities.items():
        yield from ((("entities", name, "owners", owner), owner) for owner in entity.owners)
        if entity.inside is not None:
            yield ("entities", name, "inside"), entity.inside
    for name, holding in settings.holdings.items():
        yield ("holdings", name, "holder"), holding.holder
        yield ("holdings", name, "issuer"), holding.issuer
    yield from ((("debt", name, "issuer"), debt.issuer) for name, debt in settings.debt.items())
    for method in ("solvency2_group", "bermuda_group"):
        for key in ("local_rules", "deducted", "limited_liability"):
            yield from (((method, key), name) for name in getattr(getattr(settings, method), key))


def _entity_problems(name: str, entity: Entity) -> Iterator[Problem]:
    keys, given = ("entities", name), entity.model_fields_set
    needed, optional = _KEYS["close" if entity.has_close else entity.kind]
    what = "an insurer with a close" if entity.has_close else f'an entity of kind "{entity.kind}" with stated figures'
    for key in sorted(needed - given):
        yield (*keys, key), None, f"is missing, and {what} needs it. Add it."
    for key in sorted(given - needed - optional - _OF_ANY):
        other = ", or state its figures, with available" if entity.has_close else ""
        yield (*keys, key), getattr(entity, key), f"has no meaning for {what}. Remove it{other}."
    if entity.inside:
        for key in sorted(given & {"owners", "controlled", "outside", "non_transferable"}):
            yield (*keys, key), None, f"has no meaning for an entity that is inside {entity.inside}. Remove it."
    if entity.has_close:
        if entity.regime == "other":
            yield (*keys, "regime"), "other", "is only for stated figures. Name the regime of its close."
        try:
            folder_name(name)
        except ValueError:
            yield keys, name, "can't be the name of a close. Use the entity of its close.toml."


def _link_problems(link: Link, holder: Entity, issuer: Entity) -> Iterator[Problem]:
    claim, keys = link.claim, link.keys
    if holder.has_close:
        if (claim.security_id or claim.account) and claim.value is not None:
            message = f"can't be stated, since {link.holder} has a close. Give only the security_id or account there."
            yield (*keys, "value"), f"{claim.value:.15g}", message
    else:
        for key in sorted(claim.model_fields_set & {"security_id", "account", "portion"}):
            yield (*keys, key), None, f"{link.holder} has stated figures, and so no rows. Give the value instead."
        if claim.value is None:
            yield (
                (*keys, "value"),
                None,
                f"is missing. Add what the capital of {link.holder} counts for it, in that holder's currency.",
            )
    if claim.charge is not None and (holder.has_close or holder.kind not in ("insurer", "bank")):
        yield (
            (*keys, "charge"),
            f"{claim.charge:.15g}",
            "is only for an insurer or bank with stated figures. Remove it.",
        )
    if not isinstance(claim, Holding):
        return
    if link.holder == link.issuer:
        yield (*keys, "issuer"), link.issuer, "is the holder too. Name the other entity."
    if link.kind == "loan" and claim.owed is None:
        yield (
            (*keys, "owed"),
            None,
            f"is missing. Add the liability that {link.issuer} carries for it, in its own currency.",
        )
    in_a_close = link.kind == "capital" and issuer.has_close
    if in_a_close and claim.instrument is None:
        yield (*keys, "instrument"), None, f"is missing. Add its instrument_id in the close of {link.issuer}."
    if not in_a_close and claim.instrument is not None:
        yield (*keys, "instrument"), claim.instrument, "is only for capital whose issuer has a close. Remove it."
    if link.kind == "capital" and not issuer.has_close and claim.owed is not None:
        message = f'has no meaning for what {link.issuer} counts as capital. Remove it, or make the kind "loan".'
        yield (*keys, "owed"), f"{claim.owed:.15g}", message
