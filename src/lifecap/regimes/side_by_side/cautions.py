"""Where the columns are not like for like."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from lifecap.lines.capital_return import CapitalReturn, Note
from lifecap.lines.side_by_side import Column
from lifecap.regimes.side_by_side.book import Book
from lifecap.regimes.side_by_side.column import Entry

_ALWAYS = (
    Note(
        "Levels",
        "The supervisors aim at different levels of safety, and act differently when a target is missed. A lower "
        "requirement is not a lower risk.",
    ),
    Note(
        "Home rules",
        "Each regime treats the insurer as one of its own, with this close's reporting currency. Its favours to its "
        "own government, reinsurers and markets are lost on a foreign book.",
    ),
    Note(
        "Deductions",
        "What a regime deducts from available capital, such as goodwill, subsidiaries or negative reserves, lowers "
        "free capital but is in no charge. An asset class with no charge may be deducted whole.",
    ),
    Note(
        "Kinds of risk",
        "The regimes draw the lines differently, and offset risks within a kind to different degrees, which is not "
        "shown as diversification. Interest rate and currency risk belong to no one asset class or product.",
    ),
)


def _named(headings: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(headings[:-1]), headings[-1])))


def cautions(
    book: Book, entries: Sequence[Entry], columns: Sequence[Column], returns: Mapping[str, CapitalReturn | str]
) -> Iterator[Note]:
    headings = {each.regime: each.heading for each in columns}
    for name, made in returns.items():
        if isinstance(made, str):
            yield Note("Left out", f"{name} is not here, since its return is {made}.")
    if drafts := [each.heading for each in columns if each.status == "draft"]:
        yield Note("Drafts", f"Open points keep these returns drafts: {_named(drafts)}. See their notes.")
    for each in entries:
        texts = (each.standing.indicative, *each.standing.cautions)
        yield from (Note(each.standing.heading, text) for text in filter(None, texts))
    yield from _of_liabilities(book, entries, columns, headings)
    if len({each.standing.assets_at for each in entries}) > 1 and abs(gains := book.booked["unbooked_gains"]) >= 0.5:
        yield Note(
            "Asset values",
            f"The investments' market value is {abs(gains):,.0f} {'above' if gains > 0 else 'below'} their book value. "
            "The total requirements are met from assets on different bases, so compare free capital too.",
        )
    yield from _ALWAYS


def _of_liabilities(
    book: Book, entries: Sequence[Entry], columns: Sequence[Column], headings: Mapping[str, str]
) -> Iterator[Note]:
    as_booked = [each for each in entries if not each.standing.provisions]
    if as_booked:
        yield Note(
            "Booked reserves",
            f"The ledger's reserves stand for {_named([each.standing.heading for each in as_booked])}. They are on "
            "one accounting basis, and would be restated for a filing with a regulator that sets another.",
        )
    for each in as_booked:
        under, heading = book.projected_under(each.filed.regime), each.standing.heading
        if under is None and book.has_policies:
            yield Note("Best estimates", f"No regime projects the policies, so the margins of {heading} are not shown.")
        elif under and under != each.filed.regime:
            yield Note("Best estimates", f"{heading} projects nothing, and takes that of {headings[under]}.")
    if len({round(each.amounts["best_estimate"]) for each in columns}) > 1:
        yield Note(
            "Best estimates",
            "Each is on its regime's own curve. The economic ones also allow for reinsurers' default, and take a "
            "reconciling reserve at its economic value.",
        )
