"""The Society of Actuaries' XTbML tables."""

from __future__ import annotations

from importlib.resources import files
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers import expat

from pymort import MortXML

from lifecap.valuation.rate_tables import PublishedRates, TableError

# Words of the content types that serve each use. The database spells them in several ways.
_CONTENT = {
    "mortality": ("mortality", "cso", "group life", "life table", "adb"),
    "incidence": ("claim incidence",),
    "termination": ("claim termination",),
    "improvement": ("projection scale",),
}


def soa_table_text(table_id: str) -> bytes:
    """One of the tables that pymort bundles."""
    file = files("pymort.table_xml") / f"t{table_id}.xml"
    if not table_id.isdecimal() or not file.is_file():
        raise TableError("is not the number of a table at mort.soa.org")
    return file.read_bytes()


def _refuse_entities(*_: object) -> None:
    raise TableError("has a DOCTYPE, which can declare XML entities and which XTbML doesn't use. Download it again")


def parse_xtbml(content: bytes, use: str) -> PublishedRates:
    screen = expat.ParserCreate()
    screen.StartDoctypeDeclHandler = _refuse_entities
    try:
        screen.Parse(content, True)
        document = MortXML(content)  # type: ignore[arg-type]  # given bytes, the XML parser finds the encoding
    except TableError:
        raise
    except (expat.ExpatError, ParseError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise TableError(f"is not a readable XTbML table ({error}). Download it again") from error
    holds = document.ContentClassification.ContentType or "unnamed"
    if not any(word in holds.lower() for word in _CONTENT[use]):
        raise TableError(f'is a table of the type "{holds}", not a table of {use} rates. Choose one that is')
    tables = document.Tables
    if any(table.MetaData.ScalingFactor for table in tables):
        raise TableError("has a scaling factor, which lifecap doesn't apply. Give its rates as an age,rate table")
    axes = [[(axis.AxisName or "").strip().lower() for axis in table.MetaData.AxisDefs] for table in tables]
    if axes not in ([["age"]], [["age", "duration"], ["age"]]):
        raise TableError("is neither an ultimate nor a select and ultimate table. Give its rates as an age,rate table")

    for table in tables:
        places = table.Values.index
        if places.nlevels != len(table.MetaData.AxisDefs):
            raise TableError("has rates that aren't laid out by its own axes. Download it again")
        if places.has_duplicates:
            raise TableError(f"has two rates for age {places[places.duplicated()].get_level_values(0)[0]}. Keep one")
    by_axes: list[dict[Any, float]] = [table.Values["vals"].to_dict() for table in tables]
    ultimate = by_axes[-1]
    if len(tables) == 1:
        return PublishedRates(ultimate)
    ages, durations = tables[0].MetaData.AxisDefs
    if ages.Increment != 1:
        raise TableError(f"has select rates only for every {ages.Increment} years of age. Choose one with every age")
    # A life with no select rates would go straight onto the ultimate ones.
    for level, axis in enumerate((ages, durations)):
        given = tables[0].Values.index.get_level_values(level)
        if (given.min(), given.max()) != (axis.MinScaleValue, axis.MaxScaleValue):
            raise TableError(
                f"has select rates for {('ages', 'durations')[level]} {given.min()} to {given.max()}, but says that "
                f"they run from {axis.MinScaleValue} to {axis.MaxScaleValue}. Download it again"
            )
    first = durations.MinScaleValue  # 0 in some tables and 1 in others
    select = {(age, duration - first): rate for (age, duration), rate in by_axes[0].items()}
    return PublishedRates(ultimate, select, durations.MaxScaleValue - first + 1)
