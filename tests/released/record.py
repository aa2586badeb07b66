"""Write what these tests compare with. Only release 0.1 may run this:

    PYTHONPATH=FOLDER_OF_0.1:. python -P -m tests.released.record

Files that exist are the record. Run it only to add cases, and keep the old ones as they are.
"""

import json
import pickle
import warnings
from pathlib import Path

import pandas as pd

import fdae_nb as fd
from fdae_nb import knobs
from fdae_nb.methods.waveform import spectral_radii
from fdae_nb.views.scene import Panel, Scene, styled
from tests.released import facts, functions
from tests.released.texts import CHANGES, TEXTS

HERE = Path(__file__).parent


class Pickler(pickle.Pickler):
    """Writes pandas' tables as calls of their constructors, which any version of it can read."""

    def reducer_override(self, value):
        if isinstance(value, pd.DataFrame):
            return pd.DataFrame, (value.to_dict("list"), value.index)
        if isinstance(value, pd.Index):
            return pd.Index, (value.tolist(), None, False, value.name)
        return NotImplemented


def text(name, **changes):
    return fd.parse(TEXTS[name]).replace(**changes)


def python_problem():
    return fd.Problem(
        functions.decay,
        t_span=2,
        y0="c0",
        alpha=1,
        params={"k": 2.0, "c0": 4},
        ranges={"k": (0, 5)},
        names=["c"],
        jac=functions.decay_slope,
        exact=functions.decay_at_order_one,
        title="Decay",
        source="A textbook",
        equations="c' = -kc",
    )


def linear_problem():
    P, Q, R = [[1, 0], [0, 0]], [[1, -1], [1, 2]], [[0.5, 0], [0, 0]]
    fields = {"t_span": 2, "y0": [2, -1], "alpha": 0.7, "delay": 0.5, "params": {"w": 2.0}}
    return fd.LinearProblem(P, Q, R, functions.forcing, **fields)


def failure(method, **options):
    try:
        fd.solve(fd.parse("D^0.5 y = y^2; y(0) = 1; t in [0, 1]"), method, **options)
    except fd.SolverError as error:
        return error
    raise AssertionError("The solution must blow up.")


def interrupting():
    def fun(t, y, k):
        if k == 2:
            raise KeyboardInterrupt
        return -y

    return fd.Problem(fun, 1, 1, 0.5, params={"k": 1})


def solutions():
    circuit = fd.examples.get("supercapacitor", t_span=0.5)
    options = {
        "adaptive": {"rtol": 1e-2, "atol": 1e-2},
        "triangular": {"m": 8},
        "hybrid": {"m": 8},
        "grunwald": {"m": 8},
        "jacobi": {"N": 6},
        "legendre": {"N": 6},
        "waveform": {"m": 8, "window": 4, "iterates": True, "tol": 1e-3},
        "series": {"terms": 20},
        "picard": {"iterations": 20},
    }
    for method, chosen in options.items():
        yield method, fd.solve(circuit, method, **chosen)
    for name, label in (
        ("singular mass matrix", "mass"),
        ("order above 1", "high_order"),
        ("moving start", "late_start"),
    ):
        for method in ("adaptive", "hybrid", "legendre"):
            yield f"{label}_{method}", fd.solve(text(name), method, **options[method])
    yield "switched", fd.solve(text("step"), **options["adaptive"])
    yield "differential_form", fd.solve(circuit, "legendre", N=6, form="differential")


def problems():
    yield "text", text("constraint")
    yield "text_chained", text("chain of parameters")
    yield "text_delayed", text("history")
    yield "text_delays", text("several delays")
    yield "text_mass", text("mass matrix")
    yield "text_high_order", text("order above 1")
    yield "text_orders", text("orders as expressions")
    yield "text_switched", text("pulses")
    yield "text_keyword", text("parameter lambda")
    yield "text_field_names", text("parameters named like fields")
    yield "text_replaced", text("constraint", k=2, alpha=0.8, t_span=0.5, title="Changed")
    yield "text_replaced_start", text("step", y0=3, alpha=0.9, t_on=1.2)
    yield "text_replaced_order", text("two orders", alpha_x=0.9)
    yield "text_replaced_delay", text("delay", delay=0.4, history=[2.0])
    yield "text_without_jac", text("constraint", jac=None)
    yield "text_implicit", text("nonlinear derivative")
    yield "text_file", fd.examples.get("battery", t_span=2, alpha1=0.6)
    yield "text_other_fun", text("parameter lambda", fun=functions.cubic, jac=None)
    parsed = text("Greek")
    yield "text_borrowed", fd.Problem(parsed.fun, 2, 3, 0.4, params=parsed.params, jac=parsed.jac)
    yield "python", python_problem()
    yield "python_subclass", functions.Decay(2.0)
    fields = {"algebraic": [1], "delays": [0.5, "k"], "breakpoints": [1], "params": {"k": 0.8}}
    delayed = fd.Problem(functions.delayed, 2, [1, None], 0.9, history=functions.past, **fields)
    yield "python_delayed", delayed
    yield "linear", linear_problem()
    yield "linear_replaced", linear_problem().replace(Q=[[2, -1], [1, 2]], w=1, alpha=0.9)
    for name in fd.examples.names():
        yield f"example_{name}", fd.examples.get(name)


def everything():
    yield from ((f"solution_{name}", value) for name, value in solutions())
    yield from ((f"problem_{name}", value) for name, value in problems())
    drug, data = fd.examples.get("indomethacin"), fd.examples.data("indomethacin")
    vary = {"k": (0, 20), "c0": (0, 20)}
    yield "fit", fd.fit(drug, data, vary, weights=1 / data.c, method="legendre", N=12)
    growth = fd.parse("D^0.5 y = k*y^2; y(0) = 1; k = -1; t in [0, 1]")
    yield "sweep", fd.sweep(growth, {"alpha": [0.5, 1], "k": [-1, 5]}, method="hybrid", m=8)
    yield "sweep_interrupted", fd.sweep(interrupting(), {"k": [1, 2]}, method="hybrid", m=8)
    yield "convergence", fd.convergence(python_problem(), "hybrid", m=[10, 20, 40])
    yield "comparison", fd.reproduce("jacobi", 2)
    yield "basis_triangular", fd.bases.Triangular(4, T=2)
    yield "basis_hybrid", fd.bases.Hybrid(4)
    yield "basis_block_pulse", fd.bases.BlockPulse(4)
    yield "basis_jacobi", fd.bases.Jacobi(4, 0.5, T=2)
    yield "basis_legendre", fd.bases.Legendre(4, q=2)
    yield "solver_error", failure("grunwald", m=100)
    yield "solver_error_adaptive", failure("adaptive", max_steps=3)
    yield "problem_error", fd.ProblemError("A message.")
    yield "radii", spectral_radii(fd.examples.get("waveform2"), m=40, splitting="jacobi")
    curve = styled(0, [0, 1], [1, 2], "a line")
    yield "scene", Scene([Panel("A title", "t", "y", [curve])], "A status")
    yield "function_exact", python_problem().exact
    yield "function_history", text("history").history
    yield "names", [getattr(fd, name) for name in facts.PICKLED_BY_NAME]


def text_facts(name, changes):
    problem = text(name, **changes)
    sliders = {knob.name: knob.value for knob in knobs.knobs(problem).values()}
    return facts.of(problem) | {"sliders": sliders}


def write(name, records):
    lines = (
        f"{json.dumps(key, ensure_ascii=False)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in records.items()
    )
    (HERE / name).write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def main():
    assert fd.__version__ == "0.1.0"
    warnings.simplefilter("ignore", fd.AccuracyWarning)  # sizes are small, to keep the files so
    records = {}
    for name in TEXTS:
        records[name] = text_facts(name, {})
        if name in CHANGES:
            records[f"{name}, replaced"] = text_facts(name, CHANGES[name])
    write("texts.json", records)

    records = {}
    for name, value in everything():
        path = facts.FOLDER / f"{name}.pickle"
        if not path.exists():
            with path.open("wb") as file:
                Pickler(file, protocol=4).dump(value)
        records[name] = facts.of(facts.stored(name))
    write("pickles.json", records)

    records = {}
    for name in dir(fd.lessons):
        records[name] = list(getattr(fd.lessons, name)().controls)
    write("lessons.json", records)


if __name__ == "__main__":
    main()
