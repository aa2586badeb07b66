import pickle
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import curve_fit

import fdae_nb as fd
from fdae_nb.errors import collected_warnings
from fdae_nb.studies import search
from tests.known import delayed_decay, ml

MODEL, DATA = fd.examples.get("indomethacin"), fd.examples.data("indomethacin")
VARY = {"alpha": (0.1, 1), "k": (0, 20), "c0": (0, 20)}
T = np.linspace(0, 1, 20)


def closed_form(t, alpha, k, c0):
    return c0 * ml(t, alpha, k)


def values(mapping):
    return np.array(list(mapping.values()))


@pytest.fixture(scope="module")
def result():
    return fd.fit(MODEL, DATA, VARY)


def test_indomethacin_gives_the_values_of_the_closed_form(result):
    best, covariance = curve_fit(closed_form, DATA.t, DATA.c, [0.8, 2, 4], xtol=1e-12, ftol=1e-12)
    errors = np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(values(result.params), best, rtol=2e-5)
    np.testing.assert_allclose(values(result.stderr), errors, rtol=1e-4)
    np.testing.assert_allclose(result.correlations, covariance / np.outer(errors, errors), 1e-4)
    assert result.rss == pytest.approx(0.006967, abs=5e-7)
    assert result.notes == ()
    assert result.stats["solves"] < 80


def test_the_summary_shows_values_to_the_digits_that_matter(result):
    assert [line.split() for line in str(result).splitlines()[2:5]] == [
        ["alpha", "0.8004", "0.0138"],
        ["k", "2.179", "0.151"],
        ["c0", "4.657", "0.280"],
    ]
    assert "Residual sum of squares 0.006967" in str(result)


def test_one_exponential_fits_indomethacin_far_worse():
    classical = fd.fit(MODEL.replace(alpha=1), DATA, {"k": (0, np.inf), "c0": (0, np.inf)})
    assert classical.rss == pytest.approx(0.1749, abs=5e-5)


def test_the_result_holds_the_fitted_problem_and_survives_pickling(result):
    copy = pickle.loads(pickle.dumps(result))
    assert copy.problem.alpha == result.params["alpha"]
    frame = copy.to_frame()
    np.testing.assert_allclose(frame.fitted, closed_form(DATA.t, **result.params), rtol=1e-7)
    np.testing.assert_allclose(frame.residual, DATA.c - copy.solution(DATA.t)[0])


def test_a_spreadsheet_export_gives_the_same_fit(result, tmp_path):
    saved = DATA[::-1].rename(columns={"t": "Time (h)", "c": " C (µg/ml)"})
    path = tmp_path / "export.csv"
    path.write_text("Subject 6\n\n" + saved.to_csv(sep=";", decimal=",", index=False), "utf-16")
    *summary, used = str(fd.fit(MODEL, path, VARY)).splitlines()
    assert summary == str(result).splitlines()[:-1]
    assert used == "Columns used: t from 'Time (h)', c from 'C (µg/ml)'."


def test_weights_are_inverse_variances_and_aic_is_of_the_likelihood():
    weighted = fd.fit(MODEL, DATA, VARY, weights=1 / DATA.c**2)
    best, covariance = curve_fit(closed_form, DATA.t, DATA.c, [0.8, 2, 4], DATA.c, ftol=1e-12)
    np.testing.assert_allclose(values(weighted.params), best, rtol=2e-5)
    np.testing.assert_allclose(values(weighted.stderr), np.sqrt(np.diag(covariance)), rtol=1e-4)
    sigma = DATA.c * np.sqrt(weighted.rss / 11)
    likelihood = stats.norm.logpdf(DATA.c, closed_form(DATA.t, *best), sigma).sum()
    assert weighted.aic == pytest.approx(2 * 4 - 2 * likelihood, abs=1e-5)


def test_repeated_times_each_count(result):
    twice = fd.fit(MODEL, pd.concat([DATA, DATA]), VARY)
    assert twice.rss == pytest.approx(2 * result.rss)
    assert twice.stderr["k"] == pytest.approx(result.stderr["k"] * np.sqrt(8 / 19), rel=1e-4)


@pytest.mark.parametrize(
    ("start", "unit"),
    [
        ({"alpha": 1}, 1),
        ({"alpha": 0.1, "k": 5, "c0": 10}, 1),
        ({"k": 0, "c0": 0}, 1),
        ({"k": 100}, 1),
        ({"c0": 1e-12}, 1e-12),
        ({}, 1e9),
    ],
)
def test_neither_the_start_nor_the_unit_changes_the_answer(result, start, unit):
    vary = VARY | {"c0": (0, np.inf)}
    other = fd.fit(MODEL.replace(**start), DATA.assign(c=unit * DATA.c), vary)
    for found, known in ((other.params, result.params), (other.stderr, result.stderr)):
        np.testing.assert_allclose(values(found) / [1, 1, unit], values(known), rtol=1e-4)


def test_names_alone_take_the_ranges_of_their_sliders_and_any_method(result):
    other = fd.fit(MODEL, DATA, ["alpha", "k", "c0"], method="legendre", N=32)
    assert other.solution.method == "legendre"
    np.testing.assert_allclose(values(other.params), values(result.params), rtol=1e-3)


@settings(max_examples=8)
@given(st.floats(0.2, 0.95), st.floats(0.3, 5), st.floats(0.5, 9))
def test_exact_data_give_back_their_parameters(alpha, k, c0):
    found = fd.fit(MODEL, {"t": DATA.t, "c": closed_form(DATA.t, alpha, k, c0)}, VARY)
    np.testing.assert_allclose(values(found.params), [alpha, k, c0], rtol=1e-5)


def assert_recovers(found, truth, within):
    """Within three standard errors, which must themselves be small."""
    for name, value in truth.items():
        assert abs(found.params[name] - value) < 3 * found.stderr[name] < within * value, found


def battery_data():
    p = fd.examples.get("battery").params
    t = np.concatenate([np.geomspace(1e-3, 0.99, 60), p["t_off"] + np.geomspace(1e-3, 9, 60)])

    def step_response(t):
        cells = [(p[f"alpha{i}"], p[f"R{i}"], p[f"C{i}"]) for i in (1, 2)]
        charged = sum(R * (1 - ml(np.maximum(t, 0), alpha, 1 / (R * C))) for alpha, R, C in cells)
        return p["I0"] * (p["R0"] * (t > 0) + charged)

    noise = 1e-3 * np.random.default_rng(1).standard_normal(t.size)
    return {"t": t, "V": step_response(t) - step_response(t - p["t_off"]) + noise}


def test_the_battery_is_recovered_from_its_terminal_voltage_alone():
    battery = fd.examples.get("battery")
    start = {"alpha1": 0.6, "alpha2": 0.7, "C1": 2.0, "C2": 5.0, "R0": 0.3, "R1": 0.5}
    found = fd.fit(battery.replace(**start), battery_data(), list(start))
    assert_recovers(found, {name: battery.params[name] for name in start}, within=0.3)
    assert found.rss == pytest.approx(114e-6, rel=0.4)


def test_a_switching_time_does_not_trap_the_search():
    start = fd.examples.get("battery", alpha1=0.6, C1=2, R0=0.3, R1=0.5)
    found = fd.fit(start, battery_data(), ["alpha1", "C1", "R0", "R1", "t_off"], rtol=1e-6)
    assert_recovers(found, {"alpha1": 0.8, "t_off": 1}, within=0.01)


def test_a_delay_is_recovered_with_its_order_and_rate():
    t = np.linspace(0.1, 6, 60)
    y = delayed_decay(t, 0.6, 0.7) + 0.01 * np.random.default_rng(2).standard_normal(60)
    problem = fd.Problem(lambda t, y, lag, k: -k * lag[0], 6, 1, 0.8, delays=0.4, params={"k": 0.7})
    found = fd.fit(problem, {"t": t, "y": y}, {"alpha": (0.1, 1), "delay": (0, 2), "k": (0, 5)})
    assert_recovers(found, {"alpha": 0.6, "delay": 0.7, "k": 1}, within=0.03)


def test_an_order_for_each_unknown_is_fitted_from_columns_with_gaps():
    problem = fd.Problem(lambda t, y: -y, 1, [1, 1], [0.5, 0.5], names=["x", "z"])
    data = {"t": T, "x": np.where(T < 0.5, ml(T, 0.3), np.nan), "z": ml(T, 0.9)}
    found = fd.fit(problem, data, ["alpha_x", "alpha_z"])
    assert found.params == pytest.approx({"alpha_x": 0.3, "alpha_z": 0.9}, abs=1e-6)


def test_a_measured_unknown_is_followed_by_name_when_an_order_adds_others():
    problem = fd.parse("D^alpha y + D^0.5 y = 1\ny(0) = 0\ny'(0) = 0\nalpha = 0.9\nt in [0, 1]")
    data = {"t": T, "y": T**1.4 * ml(T, 0.9, beta=2.4)}
    assert fd.fit(problem, data, {"alpha": (0.6, 2)}).params["alpha"] == pytest.approx(1.4)


def blow_up(k):
    return fd.Problem(lambda t, y, k: k * y**2, 1, 1, 1, params={"k": k})


@pytest.mark.parametrize("start", [0.1, 3.0])
def test_failed_trial_solves_do_not_end_the_fit(start):
    found = fd.fit(blow_up(start), {"t": T, "y": 1 / (1 - 0.95 * T)}, {"k": (0, 5)})
    assert found.params["k"] == pytest.approx(0.95)
    assert f"{found.stats['failed']} of {found.stats['solves']} trial solves failed" in str(found)


def test_a_problem_that_fails_everywhere_raises_with_the_reason():
    with pytest.raises(fd.SolverError, match=r"other points within the bounds.*blows up") as caught:
        fd.fit(blow_up(3.0), {"t": T, "y": T}, {"k": (2, 5)}, rtol=1e-3)
    assert caught.value.partial.t[-1] == pytest.approx(1 / 3, rel=1e-2)


def doubted(message, *arguments, **options):
    with collected_warnings() as doubts:
        found = fd.fit(*arguments, **options)
    assert re.search(message, "\n".join(doubts))
    assert all(doubt in str(found) for doubt in doubts)
    return found


def test_a_value_on_a_bound_is_reported_and_held():
    found = doubted(
        "alpha ended on its lower bound, 0.85", MODEL, DATA, VARY | {"alpha": (0.85, 1)}
    )
    fixed = fd.fit(MODEL.replace(alpha=0.85), DATA, ["k", "c0"])
    assert found.params == pytest.approx({"alpha": 0.85, **fixed.params}, rel=1e-4)
    assert np.isnan(found.stderr["alpha"])


def test_exponential_data_end_exactly_on_order_one():
    found = doubted("upper bound, 1,", MODEL, {"t": 8 * T, "c": 2 * np.exp(-8 * T)}, VARY)
    assert found.params["alpha"] == 1


PRODUCT = fd.Problem(
    lambda t, y, a, b, idle: -a * b * y,
    8,
    "c0",
    0.9,
    params={"a": 1.0, "b": 2.0, "c0": 3.0, "idle": 1.0},
    names="c",
    vectorized=True,
)


def test_factors_of_a_product_cannot_be_told_apart_but_the_rest_is_known(result):
    found = doubted("cannot tell a and b apart", PRODUCT, DATA, ["alpha", "a", "b", "c0"])
    assert found.stderr["a"] == found.stderr["b"] == np.inf
    assert found.correlations.at["a", "b"] == pytest.approx(-1)
    assert found.params["a"] * found.params["b"] == pytest.approx(result.params["k"], rel=1e-4)
    assert found.stderr["alpha"] == pytest.approx(result.stderr["alpha"] * (8 / 7) ** 0.5, rel=1e-3)


def test_a_parameter_with_no_effect_is_reported():
    assert doubted("nothing about idle", PRODUCT, DATA, ["a", "idle"]).stderr["idle"] == np.inf


def test_late_data_can_hardly_tell_the_rate_from_the_dose():
    t = np.linspace(4, 8, 12)
    c = closed_form(t, 0.5, 2, 4) * (1 + 0.02 * np.random.default_rng(0).standard_normal(12))
    vary = {"k": (0, 100), "c0": (0, 200)}
    doubted("hardly tell k and c0 apart", MODEL.replace(alpha=0.5), {"t": t, "c": c}, vary)


def test_a_search_stopped_by_failing_solves_says_so():
    problem = fd.Problem(lambda t, y, k: 0 * np.sqrt(1 - k) - k * y, 1, 1, 1, params={"k": 0.1})
    doubted("did not converge.*solves fail", problem, {"t": T, "y": np.exp(-2 * T)}, {"k": (0, 5)})


def test_a_search_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(search, "MAX_TRIALS", 2)
    doubted("did not converge", MODEL, DATA, VARY)


def test_as_many_values_as_measurements_give_no_errors():
    assert np.isnan(doubted("no errors can be estimated", MODEL, DATA[:1], ["c0"]).stderr["c0"])


def test_more_starts_escape_a_local_minimum(result):
    far = MODEL.replace(alpha=0.8, k=19, c0=50)
    vary = VARY | {"c0": (0, 100)}
    assert doubted("k ended on its upper bound", far, DATA, vary).rss > 5 * result.rss
    assert fd.fit(far, DATA, vary, starts=5).rss == pytest.approx(result.rss)


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "Name what to fit"),
        (None, {}, "Name what to fit"),
        ({"alpah": (0, 1)}, {}, "Did you mean 'alpha'"),
        ({"c": (0, 1)}, {}, "through a parameter"),
        ({"k": 2}, {}, r"Give a pair \(low, high\)"),
        ({"k": (2, 1)}, {}, "low < high"),
        ({"k": (np.nan, 1)}, {}, "low < high"),
        ({"alpha": (-1, 1)}, {}, "no order is negative"),
        ({"alpha": (0.1, 1.5)}, {}, r"needs the initial value c.\(0\)"),
        (["k"], {"starts": 0}, "`starts` is 0"),
        (["k"], {"rtol": -1}, "`rtol` is -1"),
        (["k"], {"method": "hybrid", "m": 0}, "`m` is 0"),
        (["k"], {"m": 10}, "Unknown adaptive option"),
    ],
)
def test_bad_input_is_refused_with_the_cause(vary, options, message):
    with pytest.raises(fd.ProblemError, match=message):
        fd.fit(MODEL, DATA, vary, **options)


def test_too_few_measurements_are_refused():
    with pytest.raises(fd.ProblemError, match="2 measurements cannot determine 3 values"):
        fd.fit(MODEL, DATA[:2], VARY)


def test_a_header_stays_text_in_the_summary():
    html = fd.fit(MODEL, DATA.assign(**{"<img src=x>": 1}), ["k"])._repr_html_()
    assert "&lt;img src=x&gt;" in html
    assert "<img" not in html


def test_the_shipped_data_carry_their_credit():
    assert DATA.shape == (11, 2)
    assert "Kwan, Breault, Umbenhauer, McMahon and Duggan (1976)" in DATA.attrs["source"]
    with pytest.raises(fd.ProblemError, match="Did you mean 'indomethacin'"):
        fd.examples.data("indometh")


def test_an_order_in_a_chain_may_be_fitted_past_one():
    plate = fd.examples.get("bagley_torvik", t_span=5)
    data = fd.solve(plate.replace(alpha=1.3), rtol=1e-9).to_frame(np.linspace(0.5, 5, 10))[
        ["t", "y"]
    ]
    result = fd.fit(plate.replace(alpha=0.5), data, {"alpha": (0.1, 1.9)})
    assert result.params["alpha"] == pytest.approx(1.3, abs=1e-5)


def test_a_series_is_matched_to_the_rows_by_its_index():
    weights, shuffled = 1 / DATA.c**2, DATA.sort_values("c")

    def weights_of(data, series):
        frame = fd.fit(MODEL, data, ["c0"], weights=series).to_frame()
        np.testing.assert_array_equal(frame.measured, DATA.set_index("t").c[frame.t])
        return (frame.weight * frame.measured**2).to_numpy()

    for data, series in [
        (shuffled, weights),
        (shuffled, {"c": weights.to_frame()}),
        (shuffled.iloc[2:], weights),
        (shuffled.set_index("t"), weights.set_axis(DATA.t)),
        ({"t": shuffled.t, "c": DATA.c}, weights),
        (shuffled, 1 / shuffled.c.to_numpy() ** 2),
    ]:
        assert weights_of(data, series) == pytest.approx(1)
    for data, series in [(DATA, weights[1:]), (DATA.to_dict("list"), weights[::-1])]:
        with pytest.raises(fd.ProblemError, match="index of `weights`"):
            weights_of(data, series)


def test_a_fit_to_the_error_of_a_coarse_method_is_doubted(result):
    found = doubted("own error rivals the residuals", MODEL, DATA, VARY, method="hybrid", m=20)
    truth = np.sum((closed_form(DATA.t, **found.params) - DATA.c) ** 2)
    assert found.rss < result.rss < truth
    assert f"{truth:.4g}" in found.notes[0]
    assert fd.fit(result.problem, DATA, ["c0"], method="hybrid", m=4000).notes == ()


def test_a_greek_name_is_varied_in_either_spelling():
    problem = fd.parse("x' = -σ*x; x(0) = 1; σ = 1; t in [0, 1]")
    found = fd.fit(problem, {"t": T, "x": np.exp(-5 * T)}, {"sigma": (0, 9)})
    assert found.params == {"σ": pytest.approx(5)}
    assert fd.sweep(problem, {"sigma": [2]}).to_frame().x[0] == pytest.approx(np.exp(-2))
    with pytest.raises(fd.ProblemError, match="named twice"):
        fd.sweep(problem, {"sigma": [2], "σ": [3]})


DECAY = fd.parse("c' = -k*c; c(0) = c0; k = 1; c0 = 4; t in [0, 8]")
FREE = {"k": (0, np.inf), "c0": (0, np.inf)}


@pytest.mark.parametrize(
    ("rows", "code"), [([3], 9.9e37), ([3], -9.9e37), ([0], 9999), ([0, 1, 2, 3, 4], 9.9e37)]
)
def test_an_overrange_reading_is_named(rows, code):
    t = np.arange(8.0)
    c = 5 * np.exp(-0.4 * t)
    c[rows] = code
    with collected_warnings() as warnings:
        fd.fit(DECAY, {"t": t, "c": c}, FREE)
    assert f"c = {code:g} at t={rows[0]}" in warnings[0]
    c[rows] = np.nan
    assert fd.fit(DECAY, {"t": t, "c": c}, FREE).params == pytest.approx({"k": 0.4, "c0": 5})


def test_a_real_gap_between_measurements_is_no_overrange():
    t = np.array([0, 0.1, 7.5, 8])
    assert fd.fit(DECAY, {"t": t, "c": 5 * np.exp(-1.1 * t)}, FREE).notes == ()


def test_a_time_on_a_late_clock_is_fitted_and_shown_to_the_place_of_its_error():
    t0, t = 1_700_000_000, np.arange(1.0, 11)
    text = f"x' = (t > on); x({t0}) = 0; on = {t0 + 2}; t in [{t0}, {t0 + 10}]"
    x = np.maximum(t - 2.6, 0) + 0.01 * (-1) ** t
    result = fd.fit(fd.parse(text), {"t": t0 + t, "x": x}, {"on": (t0, t0 + 10)})
    assert str(result).splitlines()[2].split() == ["on", "1700000002.60000", "0.00373"]
