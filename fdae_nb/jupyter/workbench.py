"""The kernel's end of the panel beside a model file. The other end is labextension/kernel.js."""

from collections.abc import Callable
from functools import cache
from typing import Any

import comm

from ..equations import parse
from ..equations.editing import edits_for
from ..equations.source import place_of
from ..errors import brief, collected_warnings
from ..views.call import call
from ..views.explore import explore
from ..views.problem_explorer import ProblemExplorer


class Workbench:
    """One explorer, which follows a model's text. `moved` is called when a control updates it."""

    def __init__(self) -> None:
        self.explorer: ProblemExplorer | None = None
        self.moved: Callable[[], None] = lambda: None
        self._text: str | None = None  # that of the explorer's problem
        self._equations: list[str] = []
        self._doubts: list[str] = []

    def show(self, text: str) -> dict[str, Any]:
        """Show the model in `text` if it is one, and give an account for the panel.

        With `stale`, the explorer still shows an earlier text, and `error` says why. `edits` would
        put the sliders' values into the text, except for those named in `unwritten`. `changed`
        names all the moved sliders, and `solve` is the call for the chosen method.
        """
        # `parse` would drop these, and the places in the text would shift.
        text = text.replace("\ufeff", " ").replace("\r", "\n")
        error: BaseException | None
        try:
            explorer = self._showing(text)
            error = explorer.error
            edits, unwritten = edits_for(text, explorer.changes())
            stale = False
        except (Exception, KeyboardInterrupt) as failure:  # in a callback, nobody would see it
            error, edits, unwritten, stale = failure, [], [], True
        method, options = self.explorer.method() if self.explorer else ("adaptive", {})
        named = [] if method == "adaptive" else [repr(method)]
        return {
            "explorer": self.explorer and self.explorer.model_id,
            "equations": self._equations,
            "doubts": self._doubts,
            "stale": stale,
            "error": _described(error, text) if error else None,
            "edits": [
                {"from": _offset(text, start), "to": _offset(text, end), "insert": new}
                for start, end, new in edits
            ],
            "unwritten": unwritten,
            "changed": list(self.explorer.changes()) if self.explorer else [],
            "solve": call("fd.solve", "problem", *named, **options),
        }

    def _showing(self, text: str) -> ProblemExplorer:
        if self.explorer and text == self._text:
            return self.explorer
        with collected_warnings() as doubts:
            problem = parse(text)
        self._text = None  # an interrupt may leave the explorer between two texts
        if self.explorer is None:
            self.explorer = explore(problem)
            self.explorer.observe(lambda _: self._text is None or self.moved(), "scene")
        else:
            self.explorer.show(problem)
        self._text, self._equations, self._doubts = text, _rows(problem.equations), doubts
        return self.explorer


def _rows(aligned: str) -> list[str]:
    """The rows of a typeset model, which side by side leave the plots more of the height."""
    inside = aligned.removeprefix(r"\begin{aligned}").removesuffix(r"\end{aligned}")
    return [row.replace("&", "").strip() for row in inside.split(r"\\[2pt]")]


def _offset(text: str, index: int) -> int:
    """An index as JavaScript counts it, for which a PDF's italic letter is two characters."""
    return len(text[:index].encode("utf-16-le", "surrogatepass")) // 2


def _described(error: BaseException, text: str) -> dict[str, Any]:
    if not isinstance(error, Exception):
        return {"message": "The solve was stopped. Change the text to solve again."}
    if not (place := place_of(error)):
        return {"message": str(brief(error))}
    start, end, message = place
    line = text.count("\n", 0, start) + 1
    where = {"line": line, "start": _offset(text, start), "end": _offset(text, end)}
    return {"message": message, **where}


@cache
def register() -> None:
    """Listen for the panel. After a reload of its page, it finds the sliders where they were."""
    bench = Workbench()

    def connect(channel: Any, _: object) -> None:
        bench.moved = lambda: channel.send({"moved": True})
        channel.on_msg(lambda message: channel.send(bench.show(message["content"]["data"]["text"])))

    comm.get_comm_manager().register_target("fdae-nb", connect)
