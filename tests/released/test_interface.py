"""A program written against release 0.1 keeps working. Later releases may only add to this."""

import ast
import inspect
import subprocess
import sys
from importlib.resources import files
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from traitlets.config import Config

import fdae_nb as fd
from fdae_nb.cli import main
from tests.released import facts

SIGNATURES = {
    "Problem": "fun, t_span, y0, alpha, *, algebraic=(), mass=None, dy0=None, delays=(), "
    "history=None, breakpoints=(), params=None, ranges=None, names=None, jac=None, "
    "vectorized=False, exact=None, title='', source='', equations=''",
    "LinearProblem": "P, Q, R=None, f=None, *, t_span, y0, alpha, delay=None",
    "Solution.__call__": "self, t",
    "Solution.to_frame": "self, t=None",
    "SolverError": "message, partial=None",
    "convergence": "problem, method='adaptive', *, t=None, progress=True",
    "explore": "problem, method='adaptive', *, names=None, logx=False, logy=False, phase=None, "
    "data=None, columns=None, vary=None",
    "fit": "problem, data, vary, *, columns=None, weights=None, starts=1, method='adaptive', "
    "progress=True",
    "load": "path",
    "mittag_leffler": "z, alpha, beta=1",
    "parse": "text",
    "plot": "result, *, ax=None",
    "reproduce": "paper, table",
    "solve": "problem, method='adaptive', *, progress=True",
    "sweep": "problem, grid, executor=None, *, method='adaptive', progress=True",
    "examples.data": "name",
    "examples.get": "name, /",
    "examples.names": "",
    **{
        f"bases.{basis}{member}": arguments
        for basis in ("Triangular", "Hybrid", "BlockPulse")
        for member, arguments in {
            "": "m, T=1",
            ".matrices": "self, alpha",
            ".integrate": "self, coefficients, alpha",
        }.items()
    },
    **{
        f"bases.{basis}.{member}": arguments
        for basis in ("Triangular", "Hybrid", "BlockPulse", "Jacobi", "Legendre")
        for member, arguments in {
            "__call__": "self, t",
            "expand": "self, f",
            "evaluate": "self, coefficients, t",
        }.items()
    },
    "bases.Triangular.error_bound": "self, alpha, curvature",
    "bases.Hybrid.error_bound": "self, alpha, curvature",
    "bases.Jacobi": "N, alpha, T=1",
    "bases.Jacobi.integration_matrix": "self",
    "bases.Legendre": "N, q=1, T=1",
    "bases.Legendre.integration_matrix": "self, alpha",
    **{f"lessons.{name}": "" for name in facts.recorded("lessons.json")},
    "lessons.jacobi_galerkin": "example='jacobi4', N=16",
    "lessons.jacobi_rivals": "example='jacobi4', N=8",
    "lessons.legendre_collocation": "example='legendre3', N=8, q=None",
    "lessons.legendre_power": "example='legendre3', N=16",
    "lessons.method_race": "problem=None",
    "lessons.operational_matrices": "basis='triangular'",
    "cli:main": "argv=None",
    "methods.waveform:spectral_radii": "problem",
    "views.controls:slider": "label, value, low, high, step=None",
    "views.controls:steps": "label, options, value",
    "views.explorer:Explorer": "controls, draw",
    "views.scene:Panel": "title, xlabel, ylabel, curves, xlog=False, ylog=False, xlim=None, "
    "ylim=None, message=''",
    "views.scene:Scene": "panels, status='', solution=None, error=None, code=''",
    "views.scene:styled": "index, x, y, label, markers=False",
}

# Each method's options with their defaults, its counts in `stats`, and its `details`.
METHODS = {
    "adaptive": (
        {"rtol": 1e-6, "atol": 1e-9, "max_step": None, "max_steps": 200_000},
        "steps rejected nlu",
        "",
    ),
    "triangular": ({"m": 1000}, "steps iterations nlu", "C D"),
    "hybrid": ({"m": 1000}, "steps iterations nlu", "C D"),
    "grunwald": ({"m": 1000}, "steps iterations nlu", ""),
    "jacobi": ({"N": 64}, "N iterations nlu", "coefficients nodes q tail"),
    "legendre": (
        {"N": 64, "q": None, "form": "integral"},
        "N iterations nlu",
        "coefficients nodes q tail",
    ),
    "waveform": (
        {"m": 1000, "splitting": "gauss-seidel", "omega": 1.0, "window": None, "tol": 1e-8}
        | {"max_sweeps": 500, "iterates": False},
        "steps sweeps",
        "radii windows sweeps",
    ),
    "series": ({"terms": 300}, "terms", "converged_until powers coefficients"),
    "picard": ({"iterations": 100}, "iterations", "converged_until updates"),
}
STORED = facts.recorded("pickles.json")
EXAMPLES = [name.removeprefix("problem_example_") for name in STORED if "_example_" in name]
BOUNDS = {"alpha": (0.1, 1), "k": (0, 20), "c0": (0, 20)}


@pytest.fixture(scope="module")
def circuit():
    return fd.examples.get("supercapacitor", t_span=0.5)


@pytest.fixture(scope="module")
def drug():
    return fd.examples.get("indomethacin"), fd.examples.data("indomethacin")


def test_the_names_are_all_there():
    assert {*facts.PICKLED_BY_NAME, "bases", "examples", "lessons"} <= set(fd.__all__)
    assert set(fd.__all__) <= set(dir(fd))
    assert set(facts.recorded("lessons.json")) <= set(dir(fd.lessons))
    assert set(EXAMPLES) <= set(fd.examples.names())
    assert isinstance(fd.__version__, str)


def test_classes_keep_their_bases():
    assert issubclass(fd.ProblemError, ValueError)
    assert issubclass(fd.SolverError, RuntimeError)
    assert issubclass(fd.AccuracyWarning, UserWarning)
    assert issubclass(fd.LinearProblem, fd.Problem)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_places_and_defaults(name):
    found = inspect.signature(resolve_name(f"fdae_nb{'.' if ':' in name else ':'}{name}"))
    old = ast.parse(f"lambda {SIGNATURES[name]}: 0", mode="eval").body.args
    in_place = [slot.arg for slot in old.posonlyargs + old.args]
    by_name = [slot.arg for slot in old.args + old.kwonlyargs if slot.arg != "self"]
    defaults = dict(zip(in_place[::-1], old.defaults[::-1], strict=False))
    defaults |= {s.arg: d for s, d in zip(old.kwonlyargs, old.kw_defaults, strict=True) if d}

    bound = found.bind_partial(*in_place).arguments
    assert all(bound[slot] == slot for slot in by_name if slot in in_place)
    for slot in by_name:
        assert found.parameters[slot].kind is not inspect.Parameter.POSITIONAL_ONLY
    for slot, default in defaults.items():
        assert found.parameters[slot].default == ast.literal_eval(default), slot
    found.bind(*in_place, **{slot.arg: 0 for slot in old.kwonlyargs})  # no more is required


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.filterwarnings("ignore::fdae_nb.AccuracyWarning")
def test_a_method_keeps_its_options_and_results(method, circuit):
    options, counts, details = METHODS[method]
    sol = fd.solve(circuit, method)
    assert np.array_equal(sol.y, fd.solve(circuit, method=method, progress=False, **options).y)
    assert sol.stats.keys() >= {"nfev", "njev", "seconds", *counts.split()}
    assert sol.details.keys() >= set(details.split())
    assert (sol.method, sol.names) == (method, ("v", "i"))
    assert sol.y.shape == (2, len(sol.t)) == (2, *sol.residual.shape)
    assert np.array_equal(sol["i"], sol[1])
    assert list(sol.to_frame(t=[0.5])) == ["t", "v", "i"]
    assert sol(0.5) == pytest.approx(circuit.exact(0.5), abs=1e-3)


def test_waveform_relaxation_keeps_its_imports_and_splittings():
    from fdae_nb.examples.waveform_paper import SPLITTINGS
    from fdae_nb.methods.waveform import spectral_radii

    assert SPLITTINGS.keys() >= {"waveform1", "waveform2"}
    problem = fd.examples.get("waveform2")
    for splitting in ("jacobi", "gauss-seidel", "sor", SPLITTINGS["waveform2"]):
        options = {"m": 40, "splitting": splitting} | ({"omega": 0.9} if splitting == "sor" else {})
        radii = spectral_radii(problem, **options)
        details = fd.solve(problem, "waveform", window=10, iterates=True, **options).details
        assert (radii.exact, radii.limit) == (details["radii"].exact, details["radii"].limit)
        assert len(details["iterates"]) == len(details["updates"]) == len(details["sweeps"]) == 4
    found = facts.of(spectral_radii(problem, m=40, splitting="jacobi"))
    facts.assert_same(found, STORED["radii"])


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_stays_the_same_problem(name):
    facts.assert_same(facts.of(fd.examples.get(name)), STORED[f"problem_example_{name}"])


def test_a_problem_shows_its_fields():
    def fun(t, y, lag, k):
        return -k * lag[0]

    shown = {"title": "A", "source": "B", "equations": "C", "vectorized": False, "fun": fun}
    fields = {"delays": ["tau"], "history": [2], "breakpoints": [1], "ranges": {"k": (0, 3)}}
    problem = fd.Problem(t_span=2, y0=1, alpha=0.5, params={"k": 1, "tau": 1}, **fields, **shown)
    expected = shown | {"t_span": (0, 2), "alpha": 0.5, "algebraic": (), "delays": (1,), "n": 1}
    expected |= {"breakpoints": (1,), "names": ("y",), "ranges": {"k": (0, 3)}}
    expected |= dict.fromkeys(["mass", "dy0", "jac", "exact"]) | {"params": {"k": 1, "tau": 1}}
    assert {name: getattr(problem, name) for name in expected} == expected
    assert [problem.y0.tolist(), problem.orders.tolist()] == [[1], [0.5]]
    assert problem.history(-1).tolist() == [2]
    assert problem._repr_latex_() == "$$C$$"
    assert problem.replace(params={"k": 2}, tau=0.5).params == {"k": 2, "tau": 0.5}
    with pytest.raises(AttributeError):
        problem.alpha = 1


def test_the_function_of_a_text_can_be_called():
    problem = fd.parse("D^0.5 x = t - k*x; x(0) = 1; k = 2; t in [0, 1]")
    assert np.ravel(problem.fun(1.0, np.array([3.0]))).tolist() == [-5]
    assert np.ravel(problem.fun(1.0, np.array([3.0]), k=3)).tolist() == [-8]
    assert np.ravel(problem.jac(1.0, np.array([3.0]))).tolist() == [-2]


def test_plots_keep_their_options(circuit):
    sol = fd.solve(circuit)
    options = {"logx": True, "logy": True, "separate": True, "phase": ("v", "i"), "title": "A"}
    assert len(fd.plot(sol, names=["v", "i"], **options).axes) == 3
    assert len(sol.plot(names=["v", "i"], **options).axes) == 3
    for several in ([sol, sol], {"a": sol, "b": sol}):
        assert len(fd.plot(several, "v").axes[0].lines) == 2
    figure = Figure()
    assert sol.plot("v", ax=figure.subplots()) is figure


def test_a_fit_keeps_its_members(drug):
    problem, data = drug
    fit = fd.fit(problem, data.rename(columns={"c": "L"}), BOUNDS, columns={"c": "L"}, rtol=1e-8)
    assert fit.params == pytest.approx({"alpha": 0.8004, "k": 2.179, "c0": 4.657}, rel=1e-3)
    assert fit.stderr == pytest.approx({"alpha": 0.0138, "k": 0.151, "c0": 0.280}, rel=1e-2)
    assert (fit.rss, fit.aic) == pytest.approx((0.006967, -41.8), rel=2e-3)
    assert fit.correlations.at["k", "c0"] == pytest.approx(0.988, abs=1e-3)
    assert fit.problem.params["k"] == fit.params["k"]
    assert (fit.solution.names, fit.notes, fit.stats["failed"]) == (("c",), (), 0)
    assert fit.stats["solves"] > 0
    assert list(fit.to_frame()) == ["t", "unknown", "measured", "fitted", "residual", "weight"]
    assert fit.plot(names="c", logx=True, logy=True).axes[0].get_yscale() == "log"
    assert "Kwan" in data.attrs["source"]


def test_a_sweep_keeps_its_members(drug):
    grid = {"alpha": [0.6, 1.0], "k": [1, 2]}
    sweep = fd.sweep(drug[0], grid, method="hybrid", m=50)
    assert (sweep.grid, sweep.points[1], len(sweep.solutions)) == (grid, {"alpha": 0.6, "k": 2}, 4)
    table = sweep.to_frame(t=[1, 8], lowest=lambda sol: sol["c"].min())
    assert list(table) == ["alpha", "k", "t", "c", "lowest", "status", "reason"]
    assert set(table["status"]) == {"solved"}
    assert len(sweep.plot(names="c", logx=True, logy=True).axes[0].lines) == 4
    assert fd.plot(sweep, quantity=lambda sol: sol(1)[0], label="c at 1 h").axes


def test_a_convergence_study_keeps_its_table(circuit):
    study = fd.convergence(circuit, "triangular", m=[200, 400], t=0.5)
    assert list(study.table) == ["m", "error", "order", "seconds", "note"]
    assert study.table["order"][1] == pytest.approx(1.5, abs=0.05)
    assert fd.plot(study).axes


@pytest.mark.parametrize(
    ("paper", "table"),
    [("triangular", 1), ("hybrid", 5), ("jacobi", "2"), ("legendre", 5.5), ("waveform", 2)],
)
def test_a_comparison_keeps_its_members(paper, table):
    comparison = fd.reproduce(paper, table)
    assert isinstance(comparison.printed, pd.DataFrame)
    assert comparison.computed.shape == comparison.printed.shape
    assert comparison.verdict == "reproduced"
    assert comparison.reason


def test_operational_matrices_keep_their_names():
    assert list(fd.bases.Triangular(2).matrices(1)) == ["P1", "P2", "P3", "P4"]
    assert list(fd.bases.Hybrid(2).matrices(1)) == ["Pss", "Pst", "Pts", "Ptt"]
    assert list(fd.bases.BlockPulse(2).matrices(1)) == ["F"]


def test_an_explorer_keeps_its_controls_and_members(drug):
    explorer = fd.explore(drug[0], "hybrid", data=drug[1], vary=["k"], m=100)
    names = "alpha k c0 method rtol atol m N q form splitting omega window tol terms iterations "
    names += "unknowns logx logy phase phase_x phase_y pin fit reset"
    assert explorer.controls.keys() >= set(names.split())
    opening = explorer.solution(0)[0]
    explorer.controls["c0"].value = 2
    assert explorer.solution(0)[0] == 2
    explorer.set(c0=3, method="adaptive")
    assert (explorer.solution(0)[0], explorer.solution.method) == (3, "adaptive")
    explorer.reset()
    assert (explorer.solution(0)[0], explorer.error) == (opening, None)
    assert fd.plot(explorer).axes


def test_a_control_gives_way_to_a_parameter_of_its_name():
    explorer = fd.explore(fd.parse("x' = -m*x(t - 1); x(0) = 1; m = 0.5; t in [0, 1]"))
    assert explorer.controls.keys() >= {"m", "m_", "delay"}
    assert explorer.controls["m"].value == 0.5


@pytest.mark.parametrize(("name", "controls"), facts.recorded("lessons.json").items())
def test_a_lesson_keeps_its_controls(name, controls):
    explorer = getattr(fd.lessons, name)()
    assert explorer.controls.keys() >= set(controls)


def test_a_users_own_explorer_still_runs(circuit):
    from fdae_nb.views import controls
    from fdae_nb.views.explorer import Explorer
    from fdae_nb.views.scene import Panel, Scene, styled

    def draw(alpha, m):
        sol = fd.solve(circuit.replace(alpha=alpha), "hybrid", m=m)
        curve = styled(0, sol.t, sol["v"], "hybrid", markers=True)
        return Scene([Panel("Charging", "t", "v", [curve])], "A status", sol)

    sliders = {"alpha": controls.slider("α", 0.5, 0.05, 1.0), "m": controls.steps("m", [5, 20], 5)}
    explorer = Explorer(sliders, draw)
    explorer.set(alpha=0.8, m=20)
    assert (explorer.error, len(explorer.solution.t)) == (None, 21)


def test_the_cell_magic_keeps_its_name(tmp_path):
    config = Config({"HistoryManager": {"enabled": False}})
    shell = InteractiveShell(config=config, ipython_dir=str(tmp_path))
    try:
        shell.run_line_magic("load_ext", "fdae_nb")
        shell.run_cell("%%fdae decay\nx' = -x; x(0) = 1; t in [0, 1]").raise_error()
        assert shell.user_ns["decay"].names == ("x",)
    finally:
        shell.restore_sys_module_state()


def test_the_extension_keeps_the_ids_that_shortcuts_and_settings_name():
    script = (files("fdae_nb") / "jupyter/labextension/extension.js").read_text(encoding="utf-8")
    for name in ("fdae-nb:new-model", "fdae-nb:open-tutorial", "fdae-nb:plugin", "fdae-nb-menu"):
        assert f"'{name}'" in script


def test_the_command_line_keeps_the_flags_of_solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.fdae").write_text("D^alpha x = k; x(0) = 0; alpha = 0.5; k = 1; t in [0, 1]")
    words = "solve a.fdae --set alpha=1 k=2 --method hybrid --option m=10 --csv a.csv --points 3"
    assert main([*words.split(), "--plot", "a.png"]) == 0
    assert pd.read_csv("a.csv").to_dict("list") == {"t": [0, 0.5, 1], "x": pytest.approx([0, 1, 2])}
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert [main(words.split()), main([*words.split(), "--force"])] == [1, 0]
    with pytest.raises(SystemExit, match="2"):
        main(["solve", "a.fdae", "--no-such-flag"])


def test_the_command_line_keeps_the_flags_of_fit(drug, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    drug[1].set_axis(["t", "Level"], axis=1).assign(w=1).to_excel("d.xlsx", sheet_name="S")
    words = "fit indomethacin d.xlsx --vary k=0:20 --vary c0 --column c=Level --sheet S --weights w"
    words += " --starts 2 --set alpha=0.8004 --method adaptive --option rtol=1e-7"
    assert main([*words.split(), "--plot", "fit.svg", "--force"]) == 0
    assert "c0  4.657" in capsys.readouterr().out
    assert (tmp_path / "fit.svg").exists()


def test_the_command_line_keeps_lab_and_examples(tmp_path, monkeypatch, capsys):
    launches = []
    monkeypatch.setattr(
        "jupyterlab.labapp.LabApp.launch_instance", lambda argv: launches.extend(argv)
    )
    assert main(["lab", str(tmp_path), "--port", "9000"]) == 0
    assert launches[-2:] == ["--port", "9000"]
    assert (tmp_path / "00_start_here.ipynb").exists()
    assert main(["examples"]) == 0
    assert "akzo" in capsys.readouterr().out


def test_the_command_line_runs_as_a_module():
    command = [sys.executable, "-m", "fdae_nb.cli", "--version"]
    assert subprocess.check_output(command, text=True).startswith("fdae-nb ")
