"""The lines under an explorer's plots."""

import re
from collections.abc import Iterable

from ..errors import Advice, Message, brief
from .controls import text_html
from .scene import Scene

Line = tuple[str, str]  # the text, and its kind: failure, doubt or status


def worded(message: str) -> str:
    """A message with the advice that suits an explorer."""
    return "".join(p.explorer if isinstance(p, Advice) else p for p in Message(message).parts)


def lines(scene: Scene, doubts: Iterable[str], seconds: float) -> list[Line]:
    took = f"{seconds:.1f} s" if seconds >= 1 else f"{1e3 * seconds:.0f} ms"
    found = [(worded(brief(scene.error)), "failure")] if scene.error else []
    found += [(worded(doubt), "doubt") for doubt in dict.fromkeys(doubts)]
    if scene.status or not scene.error:
        first, *rest = scene.status.split("\n")
        found += [(text, "status") for text in (f"{first} ({took})".strip(), *rest)]
    return found


def html(found: Iterable[Line], code: str) -> str:
    text = "".join(text_html(text, f"fdae-{kind}") for text, kind in found)
    text = re.sub(r"`([^`<\n]+)`", r"<code>\1</code>", text)
    text = re.sub(r"\n    (.*)\n    ( *\^+)", r'<div class="fdae-excerpt">\1\n\2</div>', text)
    return text + (text_html(code, "fdae-code") if code else "")
