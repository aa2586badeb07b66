"""The package's structure, read from its source.

Every import statement counts, in a function or under TYPE_CHECKING too. A package's `__init__` is
a module like any other. `import_module` is not followed: it loads on demand what a table names.
"""

import ast
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import fdae_nb

# Imports point up this list, or stay within a line. "" is the package's own `__init__`.
LAYERS = (
    ("errors", "_pickles"),
    ("_base",),
    ("numerics",),
    ("readers",),
    ("solution",),
    ("problem",),
    ("system",),
    ("methods", "bases"),
    ("equations",),
    ("examples",),
    ("studies",),
    ("views",),
    ("jupyter",),
    ("",),
    ("cli",),
)
RANK = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}


class Package:
    def __init__(self, sources):
        """`sources` maps paths such as "fdae_nb/errors.py" to their text."""
        self.trees, self.folders = {}, {}
        for path, text in sources.items():
            *folder, stem = Path(path).with_suffix("").parts
            module = ".".join(folder if stem == "__init__" else [*folder, stem])
            self.trees[module], self.folders[module] = ast.parse(text), folder

    def imports(self, module):
        """(module of the package, name taken from it or "") for all that `module` imports."""
        for node in ast.walk(self.trees[module]):
            if isinstance(node, ast.Import):
                yield from ((alias.name, "") for alias in node.names if alias.name in self.trees)
            elif isinstance(node, ast.ImportFrom):
                folder = self.folders[module]
                above = folder[: len(folder) + 1 - node.level] if node.level else []
                source = ".".join(filter(None, [*above, node.module]))
                for alias in node.names:
                    if f"{source}.{alias.name}" in self.trees:
                        yield f"{source}.{alias.name}", ""
                    elif source in self.trees:
                        yield source, alias.name

    def graph(self):
        return {module: {source for source, _ in self.imports(module)} for module in self.trees}

    def downward_imports(self):
        return sorted(
            f"{module} imports {source}"
            for module, sources in self.graph().items()
            for source in sources
            if RANK[part_of(source)] > RANK[part_of(module)]
        )

    def cycles(self):
        graph, found = self.graph(), []
        while True:
            try:
                TopologicalSorter(graph).prepare()
            except CycleError as error:
                cycle = error.args[1][::-1]
                found.append(" imports ".join(cycle))
                graph[cycle[0]].remove(cycle[1])
            else:
                return found

    def private_uses(self):
        """Private names that a module imports, or reads although only others define them."""
        defined = {module: set(definitions(tree)) for module, tree in self.trees.items()}
        ours = set().union(*defined.values())  # and not a library's, such as `sys._getframe`
        found = set()
        for module, tree in self.trees.items():
            imported = {name for _, name in self.imports(module)}
            foreign = (set(attributes(tree)) & ours) - defined[module]
            found |= {f"{module} uses {name}" for name in imported | foreign if is_private(name)}
        return sorted(found)


def part_of(module):
    return f"{module}.".split(".")[1]


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def definitions(tree):
    for node in ast.walk(tree):
        match node:
            case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Name(name, ast.Store()):
                yield name
            case ast.Attribute(ast.Name("self" | "cls"), name, ast.Store()):
                yield name
            case ast.Call(ast.Attribute(_, "__setattr__"), [_, ast.Constant(name), _]):
                yield name


def attributes(tree):
    for node in ast.walk(tree):
        match node:
            case ast.Attribute(ast.Name("self" | "cls") | ast.Call(ast.Name("super")), _):
                pass  # a subclass may call its base's methods
            case ast.Attribute(_, name):
                yield name
            case ast.Call(ast.Name("getattr" | "hasattr" | "setattr"), [_, ast.Constant(name), *_]):
                yield name


@pytest.fixture(scope="module")
def package():
    root = Path(fdae_nb.__file__).parent
    paths = (path for path in root.rglob("*.py") if ".ipynb_checkpoints" not in path.parts)
    return Package({p.relative_to(root.parent): p.read_text(encoding="utf-8") for p in paths})


def test_every_part_has_its_layer(package):
    assert set(map(part_of, package.trees)) == RANK.keys()


def test_imports_point_up_the_layers(package):
    assert package.downward_imports() == []


def test_there_is_no_import_cycle(package):
    assert package.cycles() == []


def test_no_module_uses_anothers_private_names(package):
    assert package.private_uses() == []


def test_each_kind_of_fault_is_found():
    faulty = Package(
        {
            "fdae_nb/errors.py": "if TYPE_CHECKING:\n from .views.plot import _draw",
            "fdae_nb/views/plot.py": "def _draw(a):\n a._size, getattr(a, '_kind'), a._other",
            "fdae_nb/methods/__init__.py": "from . import grid\n_kind = 1",
            "fdae_nb/methods/grid.py": "def f(self):\n from . import NAMES\n self._size = 1",
        }
    )
    assert faulty.downward_imports() == ["fdae_nb.errors imports fdae_nb.views.plot"]
    (cycle,) = faulty.cycles()
    assert set(cycle.split(" imports ")) == {"fdae_nb.methods", "fdae_nb.methods.grid"}
    assert faulty.private_uses() == [
        "fdae_nb.errors uses _draw",
        "fdae_nb.views.plot uses _kind",
        "fdae_nb.views.plot uses _size",
    ]
