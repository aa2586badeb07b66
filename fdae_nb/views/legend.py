"""Legends as HTML, below a live figure and so clear of its curves."""

from html import escape

from .controls import text_html
from .figures import palette
from .scene import Curve, HeatPanel

_DASHES = {"solid": "none", "dashed": "7,4", "dash_dotted": "7,3,2,3", "dotted": "2,3"}
_GLYPHS = {
    "circle": "●",
    "square": "■",
    "diamond": "◆",
    "triangle-up": "▲",
    "triangle-down": "▼",
    "cross": "✚",
}


def color_bar(panel: HeatPanel) -> str:
    low, high, scheme = panel.colors()
    ramp = f"background: linear-gradient(to right, {', '.join(palette(scheme))})"
    bar = f'<span class="fdae-ramp" style="{ramp}"></span>'
    return f"<span>{text_html(panel.label)} {low:.3g} {bar} {high:.3g}</span>"


def entry(curve: Curve, is_drawn: bool) -> str:
    """A curve's sample and label. A click on it reports the curve's name."""
    color = escape(curve.color)
    shapes = ""
    if curve.line != "none":
        shapes += (
            f'<line x1="0" x2="26" y1="7" y2="7" stroke="{color}" stroke-width="{curve.width}" '
            f'stroke-dasharray="{_DASHES[curve.line]}"/>'
        )
    if curve.marker:
        shapes += (
            f'<text x="13" y="11" text-anchor="middle" font-size="11" fill="{color}">'
            f"{_GLYPHS[curve.marker]}</text>"
        )
    swatch = f'<svg width="26" height="14" opacity="{curve.opacity}">{shapes}</svg>'
    return (
        f'<button data-curve="{escape(curve.name or curve.label)}" title="Show or hide" '
        f'aria-pressed="{str(is_drawn).lower()}">{swatch}{text_html(curve.label)}</button>'
    )
