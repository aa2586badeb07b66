import re
from math import gamma

import numpy as np
import pytest
from scipy.integrate import quad

import fdae_nb as fd
from tests.sweeping import assert_result_or_message, drawn, every_position

FUNCTIONS = {
    "sin 6t": lambda t: np.sin(6 * t),
    "t": lambda t: t,
    "t³": lambda t: t**3,
    "√t": np.sqrt,
    "step at 0.37": lambda t: 1.0 * (t > 0.37),
}


def settings(explorer, *names):
    return [explorer.controls[name].value for name in names]


def test_the_integral_explorer_draws_the_bases_and_the_true_integral():
    explorer = fd.lessons.triangular_integral()
    for _ in every_position(explorer):
        alpha, m, name = settings(explorer, "alpha", "m", "function")
        f, triangles, pulses = FUNCTIONS[name], fd.bases.Triangular(m), fd.bases.BlockPulse(m)
        assert explorer.error is None
        np.testing.assert_allclose(drawn(explorer, "triangular")[1], f(triangles.t), atol=1e-14)
        ends = triangles.integrate(triangles.expand(f), alpha)[1]
        np.testing.assert_allclose(drawn(explorer, "triangular", 1)[1][1:], ends, atol=1e-14)
        levels = pulses.integrate(pulses.expand(f), alpha)
        np.testing.assert_allclose(drawn(explorer, "block pulses", 1)[1], levels.repeat(2))
        exact = quad(f, 0, 1, weight="alg", wvar=(0, alpha - 1))[0] / gamma(alpha)
        assert drawn(explorer, "exact", 1)[1][-1] == pytest.approx(exact, abs=1e-7)
        error = drawn(explorer, "triangular, at nodes", 2)[1]
        assert error[-1] == pytest.approx(abs(ends[-1] - exact), abs=1e-7)
        if name in ("sin 6t", "t³"):
            assert error.max() < drawn(explorer, "bound", 2)[1][0]


@pytest.mark.parametrize("basis", ["triangular", "hybrid"])
def test_the_heat_maps_are_the_operational_matrices(basis):
    explorer = fd.lessons.operational_matrices(basis)
    for _ in every_position(explorer):
        alpha, m = settings(explorer, "alpha", "m")
        expected = getattr(fd.bases, basis.title())(m).matrices(alpha)
        for live, panel in zip(explorer.panels, explorer.scene.panels, strict=True):
            np.testing.assert_array_equal(
                live.marks[0].color, expected.pop(panel.title.split(":")[0])
            )
        assert not expected


def test_an_unknown_basis_is_refused():
    with pytest.raises(fd.ProblemError, match="Did you mean 'hybrid'"):
        fd.lessons.operational_matrices("hybird")


def test_the_solution_explorer_draws_a_direct_solve():
    explorer = fd.lessons.triangular_solution()
    for _ in every_position(explorer):
        alpha, m, name = settings(explorer, "alpha", "m", "example")
        problem = fd.examples.get(name, alpha=alpha)
        direct = fd.solve(problem, "triangular", m=m)
        for unknown in problem.names:
            np.testing.assert_allclose(drawn(explorer, unknown), [direct.t, direct[unknown]])
        error = abs(direct.y - fd.solve(problem, rtol=1e-10)(direct.t))[0, 1:]
        np.testing.assert_allclose(drawn(explorer, problem.names[0], 1)[1], error, atol=1e-7)


@pytest.mark.parametrize(("example", "alpha", "order"), [(4, 1, 2), (4, 0.5, 1), (1, 0.5, 2)])
def test_the_observed_order_falls_to_twice_alpha(example, alpha, order):
    explorer = fd.lessons.triangular_solution()
    explorer.set(example=f"triangular{example}", alpha=alpha)
    m, errors = drawn(explorer, "largest", 2)
    assert np.log(errors[-2] / errors[-1]) / np.log(m[-1] / m[-2]) == pytest.approx(order, abs=0.05)
    assert float(re.search(r"order: (\S+)", explorer.status)[1]) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize("example", range(1, 6))
def test_the_coarsest_grid_at_the_smallest_order_gives_a_result_or_a_message(example):
    explorer = fd.lessons.triangular_solution()
    explorer.set(example=f"triangular{example}", alpha=0.1, m=2)
    assert_result_or_message(explorer)
    assert drawn(explorer, "true solution")[1].size
