"""Cures for what other notations allow, and ours writes differently."""

from .operators import FUNCTIONS

BOUNDARY = (
    "Only initial values are supported, not conditions at a later time. To meet one, make an "
    "initial value a parameter and fit it."
)
BOTH = "For two conditions write (1 < t < 2), or multiply them: (t > 1)*(x < 2)."
EITHER = "For either of two conditions write max(t < 1, t > 2)."
EVENT = "An event is written `when x > 1: x = 0`, `at 2, 4: x = x + 1` or `every 2: x = x + 1`."
_STOP = "To end the solve, begin the line with it: `stop when x > 1`."
_FORGET = "`forget` is an action of its own, in its event's line: `when x > 1: x = 0, forget`."
# For words in an event that are no names of the model.
IN_CONDITIONS = {
    "and": "An event has one condition. For x > 1 and y < 2, write `when min(x - 1, 2 - y) > 0`.",
    "or": "An event has one condition. Write a line for each, with the same actions.",
    "then": f"Write a colon in place of `then`. {EVENT}",
    "stop": _STOP,
    "forget": _FORGET,
}
IN_ACTIONS = {
    "and": "Put a comma between actions, as in `when x > 1: x = 0, y = y + 1`.",
    "stop": _STOP,
    "forget": _FORGET,
}
VARIABLE_DELAY = "Delays that vary with the time or with an unknown are not supported yet."
_CASES = "Write cases as a sum, as in a*(t < 1) + b*(t >= 1)."

_WORDS = {"and": BOTH, "or": EITHER, "not": "Write 1 - (t < 1), or (t >= 1)."}
_WORDS |= dict.fromkeys(("if", "else", "ifelse", "where", "piecewise"), _CASES)
_STEP = "A step at t = 1 is written (t >= 1)."
_CALLS = {
    "heaviside step unitstep": _STEP,
    "dirac impulse": "Write an impulse as a short pulse of area 1, such as 100*(1 < t < 1.01).",
    "rect pulse square": "A pulse is written (1 < t < 2), and a train of them (mod(t, 2) < 1).",
    "ramp relu": "A ramp from t = 1 is written max(0, t - 1).",
    "floor int": "Write floor(t) as (t - mod(t, 1)).",
    "ceil": "Write ceil(t) as (t + mod(-t, 1)).",
    "round": "Write round(t) as (t + 0.5 - mod(t + 0.5, 1)).",
    "pow power": "Write a power as x^2.",
    "sgn": "Write sign(x).",
    "arcsin arccos arctan": "The inverse functions are asin, acos and atan.",
}
_CALL_CURES = {name: cure for names, cure in _CALLS.items() for name in names.split()}
_STEP_LETTERS = ("H", "u", "U", "theta", "θ", "Theta", "Θ")


def foreign(name: str, is_called: bool) -> str:
    """What to write for a word or function that models do not have; "" if it is none we know."""
    if name in FUNCTIONS:
        return function_form(name)
    if is_called and name.lower() in FUNCTIONS:
        return f"Write {name.lower()}, in small letters."
    return _WORDS.get(name.lower()) or _CALL_CURES.get(name.lower(), "") * is_called


def function_form(name: str) -> str:
    return f"The function needs brackets right after its name, as in {name}(t) or {name}(t)^2."


def unknown_call(name: str) -> str:
    """For an undefined name before a bracket, which may be meant in several ways."""
    hint = _STEP if name in _STEP_LETTERS else f"The functions are {', '.join(FUNCTIONS)}."
    return (
        f"{hint}\nOtherwise define it, as an input (`{name} := sin(t)`), a factor (`{name} = 1`) "
        "or an unknown."
    )


def known_input(name: str) -> str:
    """For the derivative of something whose course is given."""
    return (
        f"Give a known input by its slope: `{name}' = cos(t); {name}(0) = 0` for sin(t), or "
        f"`{name}' = 0; {name}(0) = 1` for a constant.\nIf it jumps, even at the start, gather the "
        f"derivatives: for `D^a x - D^a {name} = …`, write `D^a w = …; w = x - {name}; w(0) = 0`."
    )
