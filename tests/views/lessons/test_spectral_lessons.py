import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import eval_jacobi, gamma

import fdae_nb as fd
from fdae_nb.studies.papers.l2 import errors, solve_at
from fdae_nb.views import controls
from tests.sweeping import assert_result_or_message, drawn, every_position


def settings(explorer):
    values = {name: getattr(widget, "value", None) for name, widget in explorer.controls.items()}
    return fd.examples.get(values.get("example", "jacobi5"), alpha=values["alpha"]), values["N"]


def assert_drawn(explorer, label, function, panel=0):
    x, y = drawn(explorer, label, panel)
    assert y == pytest.approx(function(x), abs=1e-9)


def error_at(explorer, label, panel, size):
    sizes, values = drawn(explorer, label, panel)
    return values[sizes == size].item()


def test_the_basis_and_its_derivatives_are_those_of_the_definitions():
    explorer = fd.lessons.jacobi_basis()
    for _ in every_position(explorer):
        assert len(explorer.panels[0].marks) == explorer.controls["N"].value + 1
    explorer.set(alpha=0.3, N=2)
    assert_drawn(explorer, "k = 2", lambda t: (2 * t) ** 0.3 * eval_jacobi(2, 0, 0.3, 2 * t - 1))

    def slope_over_its_power(s):  # φ₁ = 2^α t^α ((α + 2) t − α − 1)
        return 2**0.3 * 1.3 * (2.3 * s - 0.3)

    t, values = drawn(explorer, "k = 1", 1)
    caputo = quad(slope_over_its_power, 0, t[300], weight="alg", wvar=(-0.7, -0.3))[0] / gamma(0.7)
    assert values[300] == pytest.approx(caputo, abs=1e-9)


def test_the_galerkin_explorer_draws_a_direct_solve_at_every_position():
    explorer = fd.lessons.jacobi_galerkin()
    for _ in every_position(explorer):
        problem, N = settings(explorer)
        direct = solve_at(problem, "jacobi", N)
        first = problem.names[0]
        assert_drawn(explorer, first, lambda t, direct=direct: direct(t)[0])
        sizes = abs(direct.details["coefficients"][0])
        assert drawn(explorer, first, 2)[1] == pytest.approx(sizes, abs=1e-12)
        if problem.exact:
            t, shown = drawn(explorer, first, 1)
            assert shown == pytest.approx(abs(direct(t) - problem.exact(t))[0], abs=1e-12)
            expected = errors(problem, "jacobi", [N]).max()
            assert error_at(explorer, "worst unknown", 3, N) == pytest.approx(expected, abs=1e-14)


def test_the_galerkin_explorer_shows_the_algebraic_slope_and_too_small_a_degree():
    explorer = fd.lessons.jacobi_galerkin(N=128)
    assert explorer.panels[3].marks[0].labels == ["slope −2.9"]
    assert "too small" not in explorer.status
    explorer.set(N=4)
    assert "N=4 is too small" in explorer.status


def test_the_rivals_are_drawn_beside_a_direct_solve_at_every_position():
    explorer = fd.lessons.jacobi_rivals()
    for _ in every_position(explorer):
        problem, N = settings(explorer)
        direct = solve_at(problem, "jacobi", N)
        assert_drawn(explorer, f"Galerkin, N = {N}", lambda t, direct=direct: direct(t)[0])
    explorer.set(N=100)
    assert_drawn(explorer, "ADM, 100 terms", lambda t: fd.examples.get("jacobi4").exact(t)[0])
    explorer.set(example="jacobi2")
    assert error_at(explorer, "VIM", 1, 4) == pytest.approx(4.92e-2, rel=0.005)  # as printed


def test_the_circuit_closes_in_on_the_classical_one():
    explorer = fd.lessons.jacobi_circuit()
    for _ in every_position(explorer):
        problem, N = settings(explorer)
        direct = solve_at(problem, "jacobi", N)
        assert_drawn(explorer, f"α = {problem.alpha:.2f}", lambda t, direct=direct: direct(t)[3], 1)
    explorer.set(alpha=1.0)
    assert_drawn(explorer, "α = 1.00", np.sin, 1)


@pytest.mark.parametrize(("example", "N"), [("legendre3", 8), ("legendre4", 32)])
def test_the_collocation_explorer_draws_a_direct_solve_on_both_clocks(example, N):
    explorer = fd.lessons.legendre_collocation(example, N)
    for _ in every_position(explorer):
        problem, N = settings(explorer)
        chosen = explorer.controls["q"].value
        direct = solve_at(problem, "legendre", N, q=None if chosen == "auto" else chosen)
        T, q = problem.t_span[1], direct.details["q"]
        t, values = drawn(explorer, "x", 0)
        assert values == pytest.approx(direct(t)[0], abs=1e-9)
        u, values = drawn(explorer, "x", 1)
        assert values == pytest.approx(direct(T * u**q)[0], abs=1e-9)
        gauss = (np.polynomial.legendre.leggauss(N + 1)[0] + 1) / 2
        assert drawn(explorer, "nodes", 1)[0][: N + 1] == pytest.approx(gauss, abs=1e-13)
        for label, power in {"before: q = 1": 1, f"after: q = {q}": q}.items():
            if label != "after: q = 1":
                expected = errors(problem, "legendre", [N], q=power).max()
                assert error_at(explorer, label, 2, N) == pytest.approx(expected, abs=1e-14)


def test_the_power_explorer_draws_the_error_of_each_q():
    explorer = fd.lessons.legendre_power()
    for _ in every_position(explorer):
        problem, N = settings(explorer)
        expected = errors(problem, "legendre", [N], q=3).max()
        assert error_at(explorer, f"N = {N}", 0, 3) == pytest.approx(expected, abs=1e-14)
    assert "the best here is q = 2" in explorer.status


@pytest.mark.parametrize(
    "lesson", ["jacobi_galerkin", "jacobi_rivals", "legendre_collocation", "legendre_power"]
)
def test_every_example_gives_a_result_at_both_ends_of_the_order(lesson):
    explorer = getattr(fd.lessons, lesson)(N=1)
    for example in controls.values_of(explorer.controls["example"]):
        for alpha in (0.05, 1.0):
            explorer.set(example=example, alpha=alpha)
            assert_result_or_message(explorer, f"{example} at {alpha}")
            assert explorer.error is None


def test_an_example_of_another_paper_is_refused_by_name():
    with pytest.raises(fd.ProblemError, match="Choose from: legendre1"):
        fd.lessons.legendre_collocation("akzo")
