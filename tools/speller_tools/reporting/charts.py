"""The report's figures, as SVG."""

import base64
import io
import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from speller_models.arrays import Floats
from speller_models.montage import position
from speller_tools.reporting.findings import Findings

_TARGET = "#c2410c"
_NONTARGET = "#1d4ed8"
_GREY = "#475569"
_STYLE = {
    "text.parse_math": False,  # a channel's name is text
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "svg.hashsalt": "speller",
}
_MOST_PANELS = 8
_FEWEST_TO_MAP = 3  # electrodes whose names give a place
_MOST_COMPONENTS = 3
_WINDOWS = ((0.1, 0.2), (0.2, 0.3), (0.3, 0.4), (0.4, 0.5), (0.5, 0.7))


def draw_charts(findings: Findings) -> dict[str, str]:
    """Each chart as a data URL for an `img`, by name. Those without data are left out."""
    mapped = len(_positions(findings.trained.data.channels)) >= _FEWEST_TO_MAP
    # For each: the function that draws it, its height in inches, and whether there is data for it.
    charts = {
        "responses": (_responses, 3.4 if len(findings.trained.data.channels) > 4 else 2, True),
        "r2": (_signed_r2, max(2.2, 0.7 + 0.14 * len(findings.trained.data.channels)), True),
        "scalp": (_scalp_maps, 1.8, mapped),
        "components": (_components, 3.6 if mapped else 2.2, findings.components),
        "accuracy": (_accuracy, 2.6, findings.curve.steps),
        "intervals": (_intervals, 2.6, findings.intervals),
        "detections": (_detections, 2.2, findings.detections),
        "history": (_history, 2.2, findings.history),
        "trend": (_trend, 2, len(findings.sessions) > 1),
    }
    addresses = {}
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about letters that the font lacks
        for name, (draw, height, wanted) in charts.items():
            if wanted:
                figure = Figure((8, height), layout="constrained")
                draw(figure, findings)
                svg = io.BytesIO()
                figure.savefig(svg, format="svg", metadata={"Date": None})
                encoded = base64.b64encode(svg.getvalue()).decode()
                addresses[name] = f"data:image/svg+xml;base64,{encoded}"
    return addresses


def _responses(figure: Any, findings: Findings) -> None:
    responses = findings.responses
    names = _labels(findings.trained.data.channels)
    best = sorted(np.argsort(-np.abs(responses.signed_r2).max(axis=0))[:_MOST_PANELS].tolist())
    shape = (math.ceil(len(best) / 4), min(4, len(best)))
    times = 1000 * responses.times
    grid = figure.subplots(*shape, sharex=True, sharey=True, squeeze=False)
    for axes, channel in zip(grid.flat, best, strict=False):
        axes.plot(times, responses.target[:, channel], color=_TARGET, label="Target")
        axes.plot(
            times, responses.nontarget[:, channel], "--", color=_NONTARGET, label="Non-target"
        )
        axes.set_title(names[channel])
    for axes in grid.flat[len(best) :]:
        axes.set_visible(False)
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    figure.supxlabel(_time_label(findings), size=9)
    figure.supylabel("µV", size=9)


def _signed_r2(figure: Any, findings: Findings) -> None:
    responses = findings.responses
    names = findings.trained.data.channels
    axes = figure.subplots()
    limit = max(0.01, np.abs(responses.signed_r2).max())
    extent = (0, 1000 * responses.times[-1], len(names) - 0.5, -0.5)
    colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit, "interpolation": "none"}
    image = axes.imshow(responses.signed_r2.T, aspect="auto", extent=extent, **colours)
    axes.set_yticks(range(len(names)), _labels(names))
    axes.set_xlabel(_time_label(findings))
    figure.colorbar(image, label="signed r²")


def _scalp_maps(figure: Any, findings: Findings) -> None:
    responses = findings.responses
    names = findings.trained.data.channels
    during = [(responses.times >= start) & (responses.times < end) for start, end in _WINDOWS]
    maps = np.array(
        [(responses.target - responses.nontarget)[rows].mean(axis=0) for rows in during]
    )
    heads = figure.subplots(1, len(maps))
    for axes, (start, end) in zip(heads, _WINDOWS, strict=True):
        axes.set_title(f"{1000 * start:.0f}–{1000 * end:.0f} ms")
    figure.colorbar(_draw_heads(heads, maps, names), label="µV", shrink=0.8)


def _draw_heads(heads: Any, maps: Floats, names: Sequence[str]) -> Any:
    """Draw `maps`, `(n_heads, n_channels)`, on one scale. Returns an image for the colour bar."""
    known = _positions(names)
    places = np.array(list(known.values()))
    maps = maps[:, list(known)]
    grid = np.stack(np.meshgrid(*[np.linspace(-1.2, 1.2, 48)] * 2), axis=-1)
    distances = np.linalg.norm(grid[:, :, None] - places, axis=-1)
    weights = 1 / (distances**2 + 0.02) ** 2
    limit = max(1e-6, np.abs(maps).max())
    fading = np.exp(-((distances.min(axis=-1) / 0.6) ** 4))  # nothing is known far from electrodes
    colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit, "interpolation": "bilinear"}
    for axes, values in zip(heads, maps, strict=True):
        field = fading * (weights @ values) / weights.sum(axis=-1)
        image = axes.imshow(field, origin="lower", extent=(-1.2, 1.2) * 2, **colours)
        image.set_clip_path(axes.add_patch(Circle((0, 0), 1.18, fill=False)))
        axes.plot([-0.15, 0, 0.15], [1.17, 1.35, 1.17], "k", linewidth=1)
        axes.plot(*places.T, "k.", markersize=2)
        axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.4))
        axes.axis("off")
    return image


def _components(figure: Any, findings: Findings) -> None:
    assert findings.components
    best = findings.components.ranked[:_MOST_COMPONENTS]
    names = findings.trained.data.channels
    times = 1000 * findings.responses.times
    mapped = len(_positions(names)) >= _FEWEST_TO_MAP
    grid = figure.subplots(2 if mapped else 1, len(best), squeeze=False)
    for rank, (axes, each) in enumerate(zip(grid[0], best, strict=True), 1):
        classes = (
            (each.target, "-", _TARGET, "Target"),
            (each.nontarget, "--", _NONTARGET, "Non-target"),
        )
        for (mean, spread), line, colour, label in classes:
            axes.plot(times, mean, line, color=colour, label=label)
            axes.fill_between(times, mean - spread, mean + spread, color=colour, alpha=0.15, lw=0)
        axes.set(title=f"Component {rank}", xlabel=_time_label(findings))
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    if mapped:
        _draw_heads(grid[1], np.array([each.pattern for each in best]), names)


def _accuracy(figure: Any, findings: Findings) -> None:
    sequences, _, accuracy, low, high, bits, practical = np.array(findings.curve.steps).T
    left, right = figure.subplots(1, 2)
    shade = {"color": _TARGET, "alpha": 0.15, "linewidth": 0}
    left.fill_between(sequences, 100 * low, 100 * high, label="95% interval", **shade)
    left.plot(sequences, 100 * accuracy, "o-", color=_TARGET, markersize=4)
    left.axhline(100 / findings.curve.n_keys, color=_GREY, linestyle=":", label="Chance")
    left.set(xlabel="Sequences", ylabel="% right", ylim=(0, 103))
    right.plot(sequences, bits, "--", color=_NONTARGET, label="Raw")
    right.plot(sequences, practical, "o-", color=_TARGET, markersize=4, label="Practical")
    right.set(xlabel="Sequences", ylabel="Bits a minute", ylim=(0, max(1, 1.1 * bits.max())))
    for axes in (left, right):
        axes.locator_params("x", integer=True)
        axes.legend()


def _intervals(figure: Any, findings: Findings) -> None:
    left, right = figure.subplots(1, 2)
    for each in findings.intervals:
        label = f"{1000 * each.seconds:.0f} ms"
        label, colour = (f"≥ {label}", "black") if each.snr_db is None else (label, None)
        left.plot(1000 * findings.responses.times, each.response, label=label, color=colour)
    left.set(xlabel=_time_label(findings), ylabel="Target less non-target, µV")
    left.legend(fontsize=7)
    gaps = [1000 * each.seconds for each in findings.intervals]
    alphas = [each.alpha for each in findings.intervals]
    right.plot(gaps, alphas, "o-", color=_TARGET)
    right.set(xlabel="ms since the last target", ylabel="α", ylim=(0, 1.1 * max(1, *alphas)))


def _detections(figure: Any, findings: Findings) -> None:
    axes = figure.subplots()
    seconds, _, _, targets, _, others = np.array(findings.detections, float).T
    axes.plot(1000 * seconds, 100 * targets, "o-", color=_TARGET, label="Targets")
    axes.plot(1000 * seconds, 100 * others, "s--", color=_NONTARGET, label="Non-targets")
    axes.axhline(50, color=_GREY, linestyle=":", label="Chance")
    axes.set(xlabel="ms since the last target", ylabel="% classed rightly", ylim=(0, 103))
    axes.legend(loc="lower right", ncols=3)


def _history(figure: Any, findings: Findings) -> None:
    assert findings.history
    axes = figure.subplots()
    seen = np.flatnonzero(findings.history.counts)
    axes.plot(seen, findings.history.target_means[seen], "o-", color=_TARGET, label="Targets")
    axes.axhline(0, color=_NONTARGET, linestyle="--", label="Non-targets")
    axes.set_xlabel("Flashes since the key was last lit (9: or more)")
    axes.set(ylabel="Mean score", xticks=range(10))
    axes.legend()


def _trend(figure: Any, findings: Findings) -> None:
    axes = figure.subplots()
    aucs = [session.auc for session in findings.sessions]
    axes.plot(range(1, len(aucs) + 1), aucs, "o-", color=_TARGET)
    axes.axhline(0.5, color=_GREY, linestyle=":")
    axes.set(xlabel="Recording", ylabel=findings.terms.auc, ylim=(min(0.45, *aucs), 1.02))
    axes.locator_params("x", integer=True)


def _time_label(findings: Findings) -> str:
    return f"ms after the {findings.terms.stimulus}"


def _positions(names: Sequence[str]) -> dict[int, tuple[float, float]]:
    """The position on the scalp, by column, of each channel whose name gives one."""
    return {column: place for column, name in enumerate(names) if (place := position(name))}


def _labels(names: Sequence[str]) -> list[str]:
    return ["".join(filter(str.isprintable, name))[:20] for name in names]
