from functools import cache

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.studies.papers import jacobi, l2, tables_of

table = cache(fd.reproduce)
ERRORS = ["err_x", "err_y"]


def ratios(paper, number):
    return table(paper, number).computed / table(paper, number).printed


def within(values, low, high):
    return low <= np.min(values) and np.max(values) <= high


def test_every_table_has_its_verdict():
    verdicts = {
        paper: [table(paper, number).verdict for number in tables_of(paper)]
        for paper in ("jacobi", "legendre")
    }
    yes, near, no = "reproduced", "same decay", "not reproduced"
    assert verdicts == {
        "jacobi": [near, yes, yes, near],
        "legendre": [no, near, no, near, yes, near, no],
    }


@pytest.mark.parametrize(
    ("factors", "verdict"),
    [
        (1.05, "reproduced"),
        (3, "same decay"),
        (50, "not reproduced"),
        ([0.1] + [5] * 7, "not reproduced"),
    ],
)
def test_the_verdict_follows_the_numbers(factors, verdict):
    printed = table("jacobi", "2").printed
    assert l2.compare("", printed, printed.mul(factors, axis=0), "").verdict == verdict


def test_jacobi_table_1_has_the_printed_decay():
    ratio = ratios("jacobi", "1")
    ratio.loc[16, "err_z"] /= 10  # a misprint
    assert within(ratio.err_x, 0.8, 1.1)
    assert within(ratio.err_y, 0.25, 0.8)
    assert within(ratio.err_z, 1.0, 1.15)


def test_the_variational_iteration_matches_at_first_and_then_does_not_stall():
    ratio, ours = ratios("jacobi", "1").filter(like="vim"), table("jacobi", "1").computed
    assert within(ratio.loc[4], 0.995, 1.005)
    assert within(ratio.loc[8], 0.94, 1.06)
    assert within(ratio.loc[12], 1 / 2.5, 2.5)
    assert within(ratio.loc[16:], 0, 1)
    assert all(ours.loc[24, f"err_{name}_vim"] < ours.loc[24, f"err_{name}"] for name in "xyz")


def test_jacobi_table_2_is_reproduced():
    assert within(ratios("jacobi", "2"), 0.985, 1.015)


def test_jacobi_table_3_is_reproduced():
    result = table("jacobi", "3")
    assert within(result.computed - result.printed, -1e-6, 1e-6)


def test_adomians_series_is_exact_at_order_one_half_and_ruined_by_rounding_at_a_tenth():
    t = np.linspace(0, 1, 11)
    exact = {alpha: fd.examples.get("jacobi4", alpha=alpha).exact(t) for alpha in (0.5, 0.1)}
    # The terms alternate, and their sizes add up to about 150.
    assert jacobi.adomian_sums(t, 0.5, 100)[-1] == pytest.approx(exact[0.5], abs=150 * 2.3e-16)
    # In exact arithmetic the error at t = 1 would be 0.002.
    assert abs(jacobi.adomian_sums(t, 0.1, 100)[-1] - exact[0.1])[0, -1] > 0.1


def test_jacobi_table_4_has_the_printed_decay():
    ratio = ratios("jacobi", "4").loc[:8]
    ratio.loc[2, "err_iL"] *= 10  # a misprint
    assert within(ratio[["err_VC", "err_VL"]], 0.65, 0.75)
    assert within(ratio[["err_VR", "err_iL"]], 1.05, 1.2)
    assert within(table("jacobi", "4").computed.loc[10], 0, 1e-13)


def test_legendre_table_5_1_converges_faster_than_printed():
    ours = table("legendre", "5.1").computed
    assert within(ratios("legendre", "5.1")[ERRORS], 0, 0.4)
    assert list(ours.err_x) == pytest.approx([8.0e-2, 3.3e-2, 1.2e-2, 4.0e-3, 1.2e-3], rel=0.04)
    assert ours.order_x[2] == pytest.approx(np.log2(ours.err_x[2] / ours.err_x[4]))


def test_legendre_table_5_2_has_the_printed_decay():
    assert within(ratios("legendre", "5.2").loc[:8, ERRORS], 0.05, 0.7)
    assert within(table("legendre", "5.2").computed.loc[16:, ERRORS], 0, 1e-14)


def test_legendre_table_5_3_is_not_monotone():
    ours = table("legendre", "5.3").computed
    assert list(ours.err_x) == pytest.approx([0.11, 0.24, 1.8, 0.39, 0.083], rel=0.04)
    assert within(ours.loc[32, ERRORS], 0, 0.1)


def test_legendre_table_5_4_has_the_printed_decay():
    assert within(ratios("legendre", "5.4").loc[:16, ERRORS], 0.1, 3)
    assert within(table("legendre", "5.4").computed.loc[32, ERRORS], 0, 5e-12)


def test_legendre_table_5_5_is_reproduced():
    gap = abs(ratios("legendre", "5.5") - 1)
    allowed = 0 * gap + 0.01
    allowed.loc[16, ["err_x_alpha_0.2", "err_y_alpha_0.2"]] = 0.07
    allowed.loc[32, "err_y_alpha_0.6"] = 0.04
    assert (gap <= allowed).all(axis=None)


def test_the_last_row_of_table_5_5_is_twice_as_large_against_degree_64():
    problem = fd.examples.get("legendre3", alpha=0.6)
    pair = [l2.solve_at(problem, "legendre", N, q=1, form="differential") for N in (32, 64)]
    printed = table("legendre", "5.5").printed.loc[32, "err_x_alpha_0.6"]
    assert within(l2.distance(*pair)[0] / printed, 2.05, 2.25)


def test_legendre_table_5_6_has_the_printed_decay():
    assert within(ratios("legendre", "5.6").loc[:16], 0.07, 2)
    assert within(table("legendre", "5.6").computed.loc[32], 0, 5e-13)


def test_legendre_table_5_7_has_the_printed_decay_only_after_regularization():
    ratio = ratios("legendre", "5.7")
    assert within(ratio.filter(like="after"), 1, 10)
    assert within(ratio.filter(like="before").loc[30], 0, 0.6)
    assert within(ratio.filter(like="before").loc[40:], 0, 0.01)
    assert "'same decay'" in table("legendre", "5.7").reason
