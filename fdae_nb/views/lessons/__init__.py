"""The explorers of the tutorial notebooks, as `fd.lessons.NAME()`.

Each module here lists its explorers in `__all__`. Users keep copies of the notebooks, so these
names and their arguments are public.
"""

from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def _lessons() -> dict[str, Any]:
    modules = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
    return {name: getattr(m, name) for m in modules for name in getattr(m, "__all__", ())}


def __getattr__(name: str) -> Any:
    # Importing a module of this package asks for its name here first.
    submodule = any(found.name == name for found in iter_modules(__path__))
    if not submodule and not name.startswith("_") and name in (lessons := _lessons()):
        return lessons[name]
    raise AttributeError(f"There is no lesson called {name!r}.")


def __dir__() -> list[str]:
    return sorted(_lessons())
