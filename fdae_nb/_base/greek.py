"""Greek letters in names, which may also be spelled out."""

from collections.abc import Collection

_SPELLED = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma "
    "tau upsilon phi chi psi omega"
)
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _SPELLED.split(), strict=True))
GREEK |= {letter.upper(): name.title() for letter, name in GREEK.items()}


def spelled(name: str) -> str:
    """`name` with its Greek letters spelled out."""
    return "".join(GREEK.get(letter, letter) for letter in name)


def spelling(name: str, known: Collection[str]) -> str:
    """The one of `known` that is `name` but for the spelling of Greek letters, or else `name`."""
    same = (other for other in known if spelled(other) == spelled(name))
    return name if name in known else next(same, name)
