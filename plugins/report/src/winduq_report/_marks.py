"""Drawing a panel's marks on a pair of axes."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from winduq.findings import Bars, Heatmap, Histogram, Line, Mark, Points, Rule

# The Okabe–Ito colours, which stay apart for colour-blind readers, and three more.
_CYCLE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#999933", "#882255")
_NAMED = {"grey": "#8a9199", "black": "#1d2329", "alert": "#c62828"}
_SHADES = LinearSegmentedColormap.from_list("shades", ["#ffffff", "#9ecae1", "#2b7bba", "#08306b"])
# Beyond this many points, a picture is smaller than the shapes.
_MOST_SHAPES = 1500
_LONGEST_NAME = 34


def colours(marks: Sequence[Mark]) -> list[str]:
    turn = count()
    chosen = [
        mark.colour if mark.colour is not None else "black" if isinstance(mark, Rule | Heatmap) else next(turn)
        for mark in marks
    ]
    return [_NAMED[each] if isinstance(each, str) else _CYCLE[each % len(_CYCLE)] for each in chosen]


def row_names(marks: Sequence[Mark]) -> list[str]:
    """The names down the side of a panel, if it has any."""
    names = [str(name) for mark in marks if isinstance(mark, Bars) for name in mark.names]
    names += [
        str(name) for mark in marks if isinstance(mark, Heatmap) and is_text(mark.y) for name in np.asarray(mark.y)
    ]
    return list(dict.fromkeys(names))


def shortened(name: str) -> str:
    name = visible(name)
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME // 2]}…{name[1 - _LONGEST_NAME // 2 :]}"


def visible(text: str) -> str:
    """SVG cannot hold control characters."""
    return "".join(each if each.isprintable() else " " for each in text)


def is_text(values: Any) -> bool:
    return np.asarray(values).dtype.kind in "OUS"


def draw(axes: Axes, marks: Sequence[Mark]) -> None:
    bars = [mark for mark in marks if isinstance(mark, Bars)]
    for mark, colour in zip(marks, colours(marks), strict=True):
        match mark:
            case Line():
                _line(axes, mark, colour)
            case Points():
                _points(axes, mark, colour)
            case Bars():
                _bars(axes, mark, colour, bars)
            case Histogram():
                _histogram(axes, mark, colour)
            case Heatmap():
                _heatmap(axes, mark)
            case Rule():
                for position, rule in ((mark.x, axes.axvline), (mark.y, axes.axhline)):
                    if position is not None:
                        rule(position, color=colour, linestyle=(0, (4, 3)), linewidth=1)


def _line(axes: Axes, line: Line, colour: str) -> None:
    x, y = np.asarray(line.x), np.asarray(line.y)
    if line.low is not None and line.high is not None:
        axes.fill_between(
            x, line.low, line.high, color=colour, alpha=0.2, linewidth=0, rasterized=x.size > _MOST_SHAPES
        )
    bundle = y.ndim == 2 and y.shape[1] > 1
    axes.plot(
        x,
        y,
        color=colour,
        linestyle="--" if line.dashed else "-",
        linewidth=0.6 if bundle else 1.0 if x.size > 400 else 1.6,
        alpha=0.35 if bundle else 1,
        marker="o" if x.size == 1 else "",
        rasterized=y.size > 4 * _MOST_SHAPES,
    )


def _points(axes: Axes, points: Points, colour: str) -> None:
    x = np.atleast_1d(points.x)
    many = x.size > _MOST_SHAPES
    if points.low is not None and points.high is not None:
        axes.vlines(x, points.low, points.high, color=colour, linewidth=1, alpha=0.7, rasterized=many)
    size, alpha = (4.5, 1) if x.size <= 60 else (3, 0.6) if not many else (1.5, 0.4)
    axes.plot(x, points.y, "o", color=colour, markersize=size, markeredgewidth=0, alpha=alpha, rasterized=many)


def _bars(axes: Axes, bars: Bars, colour: str, group: list[Bars]) -> None:
    names = row_names(group)
    height = 0.76 / len(group)
    rows = np.array([names.index(str(name)) for name in bars.names]) + height * (group.index(bars) + 0.5) - 0.38
    axes.barh(rows, bars.values, height, color=colour, linewidth=0)
    if bars.low is not None and bars.high is not None:
        axes.hlines(rows, bars.low, bars.high, color=_NAMED["black"], linewidth=1)
    axes.set_yticks(range(len(names)), map(shortened, names))
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.grid(False, axis="y")


def _histogram(axes: Axes, histogram: Histogram, colour: str) -> None:
    samples = np.ravel(histogram.samples).astype(float)
    samples = samples[np.isfinite(samples)]
    if not samples.size:
        return
    if np.ptp(samples) <= 1e-10 * np.abs(samples).max():
        axes.axvline(samples[0], color=colour, linewidth=3)
        return
    axes.stairs(*np.histogram(samples, histogram.bins, density=True), fill=True, color=colour, alpha=0.6)


def _heatmap(axes: Axes, heatmap: Heatmap) -> None:
    x, y = (np.arange(np.size(each)) if is_text(each) else np.asarray(each) for each in (heatmap.x, heatmap.y))
    values = np.ma.masked_invalid(np.asarray(heatmap.values, dtype=float))
    shades: dict[str, Any] = {"cmap": _SHADES}
    if values.count() and values.min() < -0.05 * values.max() < 0:
        shades = {"cmap": "RdBu_r", "vmin": -np.abs(values).max(), "vmax": np.abs(values).max()}
    mesh = axes.pcolormesh(x, y, values, shading="nearest", rasterized=True, **shades)
    axes.grid(False)
    if is_text(heatmap.x):
        axes.set_xticks(x, [shortened(str(name)) for name in np.asarray(heatmap.x)], rotation=40, ha="right")
    if is_text(heatmap.y):
        axes.set_yticks(y, [shortened(str(name)) for name in np.asarray(heatmap.y)])
        axes.set_ylim(len(y) - 0.5, -0.5)
    if heatmap.label:
        bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=visible(heatmap.label))
        bar.outline.set_visible(False)  # type: ignore[operator]
