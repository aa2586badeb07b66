"""How a problem's functions and fields receive its parameters."""

import inspect
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

from ..errors import ProblemError, unknown_name
from .signal import Signal, at_time, not_a_number, signals_in

_Kind = inspect.Parameter
_POSITIONAL = (_Kind.POSITIONAL_ONLY, _Kind.POSITIONAL_OR_KEYWORD)
_VARIADIC = (_Kind.VAR_POSITIONAL, _Kind.VAR_KEYWORD)


class Binder:
    """Hands each function the parameters that it names, and records which field reads which."""

    def __init__(self, params: Mapping[str, Any]) -> None:
        self.params = params
        self.fields: dict[str, Any] = {}  # `alpha` and `t_span`, on offer once they are known
        self.reads: dict[str, set[str]] = {}

    def bind(
        self,
        field: str,
        function: Any,
        arguments: tuple[str, ...],
        driven: bool = False,
        later: Collection[str] = (),
    ) -> Callable[..., Any]:
        """`function` with its parameters filled in, leaving `arguments` and the keywords `later`.

        If it may be `driven`, it gets each signal's value at its first argument, the time. One that
        declares `takes_signals` gets the signals themselves, and answers for them.
        """
        call = f"{field}({', '.join(arguments)})"
        if not callable(function):
            raise ProblemError(f"`{field}` must be a function {call}, not {function!r}.")
        try:
            slots = list(inspect.signature(function).parameters.values())
        except (TypeError, ValueError):  # built-ins have no signature
            return function
        positional = [slot for slot in slots if slot.kind in _POSITIONAL][: len(arguments)]
        kinds = {slot.kind for slot in slots}
        if len(positional) < len(arguments) and _Kind.VAR_POSITIONAL not in kinds:
            raise ProblemError(
                f"`{field}` takes {len(positional)} positional argument(s), but is called as "
                f"{call}. Give it these arguments, followed by any parameters."
            )
        if [slot.name for slot in positional[:2]] == ["y", "t"]:
            raise ProblemError(f"`{field}` takes (y, t), but is called as {call}. Swap the two.")
        values = dict(self.params) if _Kind.VAR_KEYWORD in kinds else {}
        for slot in slots[len(positional) :]:
            if slot.name in self.params:
                values[slot.name] = self.params[slot.name]
            elif (
                slot.default is slot.empty and slot.kind not in _VARIADIC and slot.name not in later
            ):
                values[slot.name] = self._implicit(field, slot.name)
        self.reads.setdefault(field, set()).update(values)
        if (signals := signals_in(values)) and not getattr(function, "takes_signals", False):
            if driven:
                return lambda t, *rest, **more: function(t, *rest, **at_time(values, t), **more)
            for name in signals.keys() & {slot.name for slot in slots}:
                raise not_a_number(name, f"`{field}`")
        return partial(function, **values) if values else function

    def called(self, field: str, value: Any) -> Any:
        """A field's value: a function of the parameters is called."""
        return self.bind(field, value, ())() if callable(value) else value

    def resolve(self, field: str, value: Any) -> Any:
        """As `called`, but for each entry of a list, and with parameters' names looked up."""
        if isinstance(value, str):
            if value not in self.params:
                raise unknown_name(f"parameter in `{field}`,", value, self.params)
            if isinstance(self.params[value], Signal):
                raise not_a_number(value, f"`{field}`")
            self.reads.setdefault(field, set()).add(value)
            return self.params[value]
        if isinstance(value, list | tuple):
            return [self.resolve(field, item) for item in value]
        return self.called(field, value)

    def _implicit(self, field: str, name: str) -> Any:
        if name in self.fields:
            return self.fields[name]
        if field == "delays" and name in ("t", "y"):
            raise ProblemError(
                f"`delays` is a function of {name}, but delays that vary with the time or with an "
                "unknown are not supported yet. Give numbers, or functions of the parameters."
            )
        if name == "lag":
            raise ProblemError(f"`{field}` takes `lag`, but there are no delays. Pass `delays`.")
        raise ProblemError(
            f"`{field}` needs the parameter {name!r}, which has no value. "
            f"Pass params={{{name!r}: ...}}."
        )
