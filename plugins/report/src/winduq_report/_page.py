"""The `html` report."""

import math
import numbers
from collections.abc import Sequence
from importlib import resources
from typing import Any

import attrs
import jinja2

from winduq.findings import Figure, Heatmap, Line, Page, Panel, Rule, Table
from winduq_report import _pictures
from winduq_report._marks import colours


@attrs.frozen(kw_only=True)
class Html:
    """A page with no script and no link to another file: findings and warnings first, then each step's plots."""

    def render(self, page: Page) -> str:
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
        environment.filters |= {"cell": _cell, "drawn": _drawn}
        environment.tests |= {
            "figure": lambda item: isinstance(item, Figure),
            "table": lambda item: isinstance(item, Table),
        }
        template = resources.files(__package__).joinpath("page.html.jinja").read_text(encoding="utf-8")
        return environment.from_string(template).render(page=page)


def _drawn(figure: Figure) -> dict[str, Any]:
    """The figure's pictures. Panels that agree on their legends share one."""
    panels = [panel for panel in figure.panels if panel is not None]
    legends = [_legend(panel) for panel in panels]
    merged = list(dict.fromkeys(entry for legend in legends for entry in legend))
    agree = len({label for label, _, _ in merged}) == len(merged) == len({entry[1:] for entry in merged})
    if figure.columns and figure.columns > 1 and panels:
        picture = {
            "title": "",
            "legend": [],
            "about": figure.title,
            "address": _pictures.grid(figure.panels, figure.columns),
        }
        return {"layout": "grid", "legend": merged, "pictures": [picture]}
    wide = len(panels) == 1 or figure.columns == 1
    pictures = [
        {
            "title": panel.title,
            "legend": [] if agree else legend,
            "about": " against ".join(filter(None, (panel.y, panel.x))) or figure.title,
            "address": _pictures.single(panel, wide),
        }
        for panel, legend in zip(panels, legends, strict=True)
    ]
    return {"layout": "wide" if wide else "flow", "legend": merged if agree else [], "pictures": pictures}


def _legend(panel: Panel) -> Sequence[tuple[str, str, str]]:
    """(label, colour, shape) of each labelled mark."""
    return [
        (
            mark.label,
            colour,
            "dashed"
            if isinstance(mark, Rule) or (isinstance(mark, Line) and mark.dashed)
            else type(mark).__name__.lower(),
        )
        for mark, colour in zip(panel.marks, colours(panel.marks), strict=True)
        if mark.label and not isinstance(mark, Heatmap)
    ]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None or math.isnan(value):
        return "–"
    whole = isinstance(value, numbers.Integral) or 1e3 <= abs(value) < 1e9
    return (f"{value:,.0f}" if whole else f"{value:.4g}").replace("-", "−")
