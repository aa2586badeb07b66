"""Sliders with a box to type in. The value is exact: the track only offers round ones."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import ipywidgets as w
import numpy as np
import traitlets

from ..errors import ProblemError

Stop = tuple[str, Any]  # a label and its value
_MOST_STOPS = 400  # a track has fewer pixels
_LOG_RATIO = 100  # of the ends, from which a track is logarithmic
_FACTOR = r"(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|pi)"


def typed_number(text: str) -> float:
    """The value of text such as 0.993, 1e-3, 2/3, 2*pi or 0,5."""
    plain = re.sub(r"\s*([*/])\s*", r"\1", text.strip().lower())
    plain = plain.replace("−", "-").replace("π", "pi")
    if re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", plain):
        raise ProblemError(f"The comma in {text!r} could be a decimal one or not. Leave it out.")
    plain = plain.replace(",", ".")
    if not re.fullmatch(rf"[-+]?{_FACTOR}(?:[*/]{_FACTOR})*", plain):
        raise ProblemError(f"{text!r} is not a number such as 0.25, 1e-3 or 2/3.")
    value = 1.0
    for sign, word in re.findall(r"([*/]?)([^*/]+)", plain):
        factor = float(word.replace("pi", repr(math.pi)))
        value = value * factor if sign != "/" else value / factor if factor else math.inf
    if not math.isfinite(value):
        raise ProblemError(f"{text!r} is not a finite number.")
    return value


def describe(value: object) -> str:
    """A control's value in words."""
    if value is None:
        return "auto"
    if not isinstance(value, float):
        return str(value)
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.5g}")


def literal(label: str) -> str:
    """Descriptions are typeset, and a dollar sign would start a formula."""
    return label.replace("$", "＄")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | np.number)


def _whole(value: float, text: str) -> int:
    if value != int(value):
        raise ProblemError(f"{text!r} is not a whole number.")
    return int(value)


class Slider(w.HBox, w.ValueWidget):
    """A track with stops, and a box. `refusal` says why the last text typed was not taken.

    ipywidgets' own readout misreads what is typed, and its number sliders send a value back
    rounded to their step. A track that knows only the index of a stop can do neither.
    """

    value = traitlets.Any(None, allow_none=True)
    refusal = traitlets.Unicode()
    description = traitlets.Unicode().tag(sync=True)
    disabled = traitlets.Bool().tag(sync=True)
    continuous_update = traitlets.Bool(True).tag(sync=True)

    def __init__(self, label: str) -> None:
        self.track = w.SelectionSlider(options=[""], tooltip=label)
        self.style = self.track.style
        self.box = w.Text(continuous_update=False, tooltip=f"Type a value of {label}")
        self._stops: list[Stop] = []
        self._showing = False
        self._typed: str | None = None
        super().__init__([self.track, self.box], description=literal(label))
        for name in ("description", "disabled", "continuous_update"):
            traitlets.link((self, name), (self.track, name))
        traitlets.link((self, "disabled"), (self.box, "disabled"))
        self.add_class("fdae-slider")
        self.track.observe(self._dragged, "index")
        self.box.observe(self._entered, "value")

    @property
    def label(self) -> str:
        """The value as it is shown."""
        labels = (label for label, value in self._stops if value == self.value)
        return next(labels, None) or describe(self.value)

    def narrow(self) -> None:
        """Take back what typed values have added to the track."""
        raise NotImplementedError

    def close(self) -> None:
        for part in getattr(self, "children", ()):
            part.close()
        super().close()

    def _read(self, text: str) -> object:
        raise NotImplementedError

    def _dragged(self, change: Any) -> None:
        if not self._showing:
            self.value = self._stops[change["new"]][1]

    def _entered(self, change: Any) -> None:
        if self._showing:
            return
        try:
            value = self._read(change["new"])
        except ProblemError as error:
            self._show(self._stops)
            self.refusal = f"{self.description} stays {self.label}. {error}"
            self.refusal = ""  # so that the same mistake is reported again
            return
        # The box keeps 2/3, and all digits; 0,5 is shown as it was understood.
        self._typed = None if "," in change["new"] else change["new"]
        try:
            self.value = value
            self._show(self._stops)
        finally:
            self._typed = None

    def _show(self, stops: list[Stop]) -> None:
        """Bring the track and the box in line with the value."""
        self._showing = True
        try:
            if stops is not self._stops and stops != self._stops:
                # The browser moves the handle before it lengthens the track, so send these apart.
                with self.track.hold_sync():
                    index = min(self.track.index, len(stops) - 1)
                    self.track.options = [(label, i) for i, (label, _) in enumerate(stops)]
                    self.track.index = index
                self._stops = stops
            self.track.index = self._nearest(stops)
            self.box.value = self._typed or self.label
        finally:
            self._showing = False

    def _nearest(self, stops: Sequence[Stop]) -> int:
        def distance(stop: object) -> float:
            if _is_number(stop) and _is_number(self.value):
                return abs(stop - self.value)
            return 0 if stop == self.value else math.inf

        values = [value for _, value in stops]
        return values.index(self.value if self.value in values else min(values, key=distance))


class Range(Slider):
    """Over the numbers from `min` to `max`, which give way to a value outside them."""

    # The browser draws none of these, but `jslink` needs them there.
    value = traitlets.Any(None, allow_none=True).tag(sync=True)
    min = traitlets.Any(0).tag(sync=True)
    max = traitlets.Any(1).tag(sync=True)

    def __init__(
        self, label: str, value: float, low: float, high: float, step: float | None
    ) -> None:
        super().__init__(label)
        self._whole = all(isinstance(number, int) for number in (value, low, high, step or 1))
        self._step = step or (1 if self._whole else None)
        self.declare(value, low, high)

    @property
    def step(self) -> float:
        """From one stop to the next, near the value."""
        i = min(self._nearest(self._stops), len(self._stops) - 2)
        return self._step or self._stops[i + 1][1] - self._stops[i][1]

    @step.setter
    def step(self, step: float) -> None:
        self._step = step
        self._show(self._make_stops())

    @property
    def logarithmic(self) -> bool:
        return not self._step and 0 < _LOG_RATIO * self.min <= self.max

    def declare(self, value: float, low: float, high: float) -> None:
        """Open anew, at this value and with these ends."""
        self._declared = (value, low, high)
        self._set_ends(min(low, value), max(high, value), value)

    def narrow(self) -> None:
        _, low, high = self._declared
        self._set_ends(min(low, self.value), max(high, self.value), self.value)

    def _set_ends(self, low: float, high: float, value: float) -> None:
        with self.hold_trait_notifications():
            self.min, self.max, self.value = low, high, value
        self._show(self._make_stops())

    @traitlets.validate("value")
    def _checked(self, proposal: Any) -> float:
        value = proposal["value"]
        if not _is_number(value) or not math.isfinite(value):
            raise ProblemError(f"{self.description} needs a finite number, not {value!r}.")
        return _whole(value, str(value)) if self._whole else float(value)

    @traitlets.observe("value")
    def _moved(self, _: object) -> None:
        if self.min <= self.value <= self.max and self._stops:
            self._show(self._stops)
        else:
            self._set_ends(min(self.min, self.value), max(self.max, self.value), self.value)

    @traitlets.validate("min", "max")
    def _checked_end(self, proposal: Any) -> float:
        ends = {"min": self.min, "max": self.max, proposal["trait"].name: proposal["value"]}
        if not ends["min"] <= ends["max"]:
            raise ProblemError(
                f"{self.description} cannot run from {ends['min']} to {ends['max']}."
            )
        return proposal["value"]

    @traitlets.observe("min", "max")
    def _ends_moved(self, _: object) -> None:
        self.value = min(max(self.value, self.min), self.max)
        self._show(self._make_stops())

    def _read(self, text: str) -> float:
        return _whole(typed_number(text), text) if self._whole else typed_number(text)

    def _make_stops(self) -> list[Stop]:
        low, high = self.min, self.max
        if self.logarithmic:
            values = [float(f"{x:.2g}") for x in np.geomspace(low, high, 150)]
        else:
            step, width = self._step, high / 2 - low / 2 or 1.0
            if not step or width > step * _MOST_STOPS / 2:
                unit = 10.0 ** math.floor(math.log10(width / 45))
                step = max(unit * f for f in (1, 2, 5) if unit * f <= 1.0001 * width / 45)
            origin = self._declared[1] if step == self._step else 0
            first = math.ceil((low - origin) / step)
            counts = range(first, first + int(2 * (width / step)) + 1)
            values = [float(f"{origin + count * step:.13g}") for count in counts]
        kind = int if self._whole else float
        inside = {kind(x) for x in (*values, low, high, self._declared[0]) if low <= x <= high}
        return [(describe(value), value) for value in sorted(inside)]


class Steps(Slider):
    """Over a few `options`, such as m = 5, 10, 20, 50. Any other number joins them."""

    index = traitlets.Int().tag(sync=True)

    def __init__(self, label: str, options: Sequence[Stop], value: object) -> None:
        super().__init__(label)
        self.offer(options, value)
        self.index = self.track.index
        self.track.observe(lambda _: self.set_trait("index", self.track.index), "index")
        self.observe(lambda _: self.track.set_trait("index", self.index), "index")

    @property
    def options(self) -> list[Stop]:
        return self._stops

    @options.setter
    def options(self, options: Iterable[Any]) -> None:
        given = options.items() if isinstance(options, Mapping) else options
        stops = [item if isinstance(item, tuple) else (describe(item), item) for item in given]
        values = [value for _, value in stops]
        self.offer(stops, self.value if self.value in values else values[0])

    def offer(self, options: Sequence[Stop], value: object) -> None:
        self._declared = list(options)
        with self.hold_trait_notifications():
            self.value = value
        self.narrow()

    def narrow(self) -> None:
        self._show(self._with_value(self._declared))

    @traitlets.validate("value")
    def _checked(self, proposal: Any) -> object:
        value = proposal["value"]
        if not _is_number(value) and value not in [option for _, option in self._declared]:
            labels = ", ".join(label for label, _ in self._declared)
            raise ProblemError(f"{self.description} cannot be {value!r}. Choose from: {labels}.")
        return value

    @traitlets.observe("value")
    def _moved(self, _: object) -> None:
        self._show(self._with_value(self._stops or self._declared))

    def _with_value(self, stops: list[Stop]) -> list[Stop]:
        if self.value in [value for _, value in stops]:
            return stops
        numbers = [value for _, value in stops if _is_number(value)]
        at = len(stops)
        if numbers and _is_number(self.value):
            at = self._nearest(stops)
            at += (self.value > stops[at][1]) == (numbers[0] <= numbers[-1])
        return [*stops[:at], (describe(self.value), self.value), *stops[at:]]

    def _read(self, text: str) -> object:
        for label, value in self._stops:
            if label.casefold() == text.strip().casefold():
                return value
        numbers = [value for _, value in self._declared if _is_number(value)]
        if not numbers:
            raise ProblemError(f"Type one of: {', '.join(label for label, _ in self._stops)}.")
        whole = all(isinstance(number, int) for number in numbers)
        return _whole(typed_number(text), text) if whole else typed_number(text)
