"""Charts, as SVG that needs no script and no network."""

from __future__ import annotations

from typing import Any

import altair as alt
import vl_convert

_WIDTH = 440


def svg(chart: Any) -> str:
    styled = chart.configure(font="Helvetica, Arial, sans-serif").configure_view(stroke=None)
    styled = styled.configure_axis(
        labelFontSize=12, labelLimit=280, domain=False, ticks=False, labelPadding=6, title=None
    )
    return vl_convert.vegalite_to_svg(styled.to_dict(validate=False), allowed_base_urls=[])


def bars(rows: list[dict[str, Any]]) -> str:
    base = alt.Chart({"values": rows}, width=_WIDTH, height=alt.Step(26)).encode(
        x=alt.X("amount:Q", axis=None), y=alt.Y("label:N", sort=None)
    )
    drawn = base.mark_bar(size=18).encode(color=alt.Color("colour:N", scale=None))
    return svg(drawn + base.mark_text(align="left", dx=5, fontSize=12).encode(text="text:N"))
