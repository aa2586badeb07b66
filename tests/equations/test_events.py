"""Events as text, against reference values and closed forms."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fdae_nb as fd
from fdae_nb.equations.source import place_of
from tests.known import ml

TIGHT = {"rtol": 1e-9, "atol": 1e-10}
NEURON = "D^0.7 y = 2 - y; y(0) = 0; t in [0, 8]; when y > 1: y = 0"
BALL = "x(0) = 1; x'(0) = 0; when x < 0: x' = -0.8 x'; t in [0, 3.5]\n"
CLOCK = "x' = 1; x(0) = 0; t in [0, 4]\n"


def solve(text, **changes):
    return fd.solve(fd.parse(text).replace(**changes), **TIGHT)


def test_a_neuron_keeps_its_memory_unless_it_is_told_to_forget():
    solution = solve(NEURON)
    assert_allclose(solution.t_events[0][:3], [0.6229995691, 1.629766833, 2.887642994], rtol=1e-8)
    assert_allclose(solution(8), 0.3419744282, rtol=1e-7)
    assert_allclose(solve(NEURON + ", forget").t_events[0], 0.6229995691 * np.arange(1, 13))


def test_a_slope_is_reset_in_a_chain():
    (impacts,) = solve(BALL + "x'' = -9.81 - 0.5 D^0.5 x").t_events
    assert_allclose(impacts[[0, 1, 9]], [0.4575606685, 1.167055846, 3.457140985], rtol=1e-8)


def test_a_slope_is_read_and_reset_in_a_plain_model():
    solution = solve(BALL + "x'' = -2; when x' = 1")
    assert solution.names == ("x",)
    assert_allclose(solution.t_events[0], [1, 2.6])
    assert_allclose(solution.t_events[1], [1, 1.3, 2.6, 2.74])  # the jumps cross it too


def test_a_thermostat_switches_a_parameter():
    solution = solve(
        "D^0.6 y = 2s - y; y(0) = 0; s = 1; when y > 1.2: s = 0; when y <= 0.8: s = 1; t in [0, 5]"
    )
    assert_allclose(np.sort(np.concatenate(solution.t_events))[28], 4.974710760, rtol=1e-8)
    assert_allclose(solution(5), 0.9955391404, rtol=1e-7)


def test_the_example_neuron_spikes_at_the_reference_times():
    (spikes,) = fd.solve(fd.examples.get("neuron", t_span=110), **TIGHT).t_events
    assert_allclose(spikes, [3.04954539, 36.8914554, 107.947473], rtol=2e-8)


def test_the_example_cell_is_cut_off_at_the_reference_time():
    solution = fd.solve(fd.examples.get("discharge", C=1 / 0.06), **TIGHT)
    assert_allclose(solution.t_events[0], [55.33925948], rtol=1e-8)
    assert_allclose(solution["V"][-1], 3.509103432, rtol=1e-8)


def test_the_example_doses_superpose_and_follow_their_period_and_the_span():
    solution = fd.solve(fd.examples.get("doses", period=30, t_span=130), **TIGHT)
    assert_allclose(solution.t_events[0], [30, 60, 90, 120])
    ages = np.arange(130, 0, -30)
    assert_allclose(solution(130), 100 * fd.mittag_leffler(-0.3 * ages**0.7, 0.7).sum())


@pytest.mark.parametrize(("w", "periods"), [(1, 32), (50, 1600)])
def test_every_grazing_crossing_is_found(w, periods):
    text = f"x' = 0; x(0) = 0; when sin({w} t) = 0.999; t in [0, 64 pi]"
    (times,) = fd.solve(fd.parse(text)).t_events
    assert len(times) == 2 * periods
    assert_allclose(np.sin(w * times), 0.999, rtol=1e-9)


def test_a_stop_follows_its_threshold_and_is_named():
    solution = solve("D^0.7 y = -y; y(0) = 1; stop when y < low; low = 0.5; t in [0, 9]", low=0.3)
    assert_allclose(ml(solution.t[-1], 0.7), 0.3)
    assert "`stop when y < low`" in repr(solution)


def test_forgetting_in_a_chain_is_starting_anew():
    plate = "y'' + D^1.5 y + D^0.5 y + y = 1; y(0) = a; y'(0) = b; a = 0; b = 0; t in [0, 2]"
    whole = solve(plate + "; at 1: forget")
    state = dict(zip(whole.names, whole(1), strict=True))
    assert_allclose(whole(2), solve(plate, a=state["y"], b=state["y'"])(1), rtol=1e-7)


@pytest.mark.parametrize(
    ("text", "times", "end"),
    [
        ("at 1, 2a: x = 0; a = 1.5", [1, 3], 1),
        ("every 1.5: x = -t", [1.5, 3], -2),
        ("when r > 4: x = -r; r := x^2", [2], -2),
        ("when (x >= 3): x = x(t - 1)/2", [3], 2),
        ("when x(t - 1) = 2", [3], 4),
        ("at 1, 2: n = n + 1,\n x = 10n; n = 0", [1, 2], 12),
        ("at 1: x = y, y = x; y' = 0; y(0) = 7", [1], 10),
        ("at next: next = 2next; next = 0.7", [0.7, 1.4, 2.8], 4),
        ("when min(x - 1, t - 2) > 0", [2], 4),
        ("when rate > 6; y' = x^2 + 2; y(0) = 0; rate = y'", [2], 4),
        ("when e^x > 1/e^(-2)", [2], 4),
        ("stop at 3", [3], 3),
        ("when when > 3: x = at; when = x; at = 0", [3], 1),
        ("when x > dy: forget = 1; dy = 3; forget = 0", [3], 4),
    ],
)
def test_what_conditions_and_actions_may_hold(text, times, end):
    solution = solve(CLOCK + text)
    assert_allclose(solution.t_events[0], times)
    assert_allclose(solution["x"][-1], end, rtol=1e-7)


def test_events_read_signals_and_switch_them_off():
    ramp = fd.Signal([0, 4], [0, 4])
    solution = solve("x' = u; x(0) = 0; u = 0; when u > 2: x = x + u, u = 0; t in [0, 4]", u=ramp)
    assert_allclose(solution(4), 4)
    with pytest.raises(fd.ProblemError, match="An event's time cannot follow a signal"):
        solve(CLOCK + "at u: x = 0; u = 1", u=ramp)


@pytest.mark.parametrize(
    "text", ["when x = y; when = 2", "stop when x = y; stop = 1; when = 2", "at x = y; at = 2"]
)
def test_the_words_of_events_are_still_free_as_names(text):
    problem = fd.parse(CLOCK + text)
    assert not problem.events
    assert_allclose(fd.solve(problem)["y"][-1], 8)


def test_an_event_that_reads_as_an_equation_without_its_colon_gets_a_warning():
    with pytest.warns(fd.AccuracyWarning, match="`every` is read as an unknown"):
        fd.parse("x' = 1; x(0) = 1; every T x = x + 1; T = 1; t in [0, 4]")


def test_events_are_typeset_stored_and_replaced():
    problem = fd.parse(BALL + "x'' = -2; stop when t >= 3; every 2: forget").replace(alpha=1.9)
    shown = problem.equations
    assert r"&\text{when } x < 0\colon\; x' \leftarrow -0.8\,x'" in shown
    assert r"&\text{stop when } t \ge 3" in shown
    fewer = problem.replace(events=problem.events[:1])
    assert "stop" not in fewer.equations
    for original in (problem, fewer):
        copy = pickle.loads(pickle.dumps(original))
        assert copy.equations == original.equations
        assert_allclose(fd.solve(copy).y, fd.solve(original).y)
    with pytest.raises(fd.ProblemError, match="only if the equations hold a higher derivative"):
        problem.replace(alpha=0.9)


# The text, with the part that the carets must mark between « and », and words of the message.
MISTAKES = [
    ("when x > 1: «y» = 0; y = 2x", "is algebraic"),
    ("when x > 1: «P» = 0; P = 2k; k = 1", "make it a parameter"),
    ("when x > 1: «t» = 0", "no unknown and no parameter"),
    ("when x > 1: «a» = 1; D^a y = 1; y(0) = 0; a = 0.5", "sets an order"),
    ("when x(t - 2d) > 1: «d» = 1; d = 0.5", "sets a delay"),
    ("when x > 1 x «=» 0", "A colon is missing"),
    ("every 2 x «=» 0", "A colon is missing"),
    ("«if» x > 1 then x = 0", "`when x > 1: x = 0`"),
    ("when x > 1 «then» x = 0", "a colon in place of `then`"),
    ("when x > 1 «and» t > 2: x = 0", "min(x - 1, 2 - y) > 0"),
    ("when «1 < x < 2»: x = 0", "one condition"),
    ("when x > 1 «or» t > 2: x = 0", "a line for each"),
    ("when x > 1: x = 0 «and» k = 1", "a comma between actions"),
    ("when «(x > 1)*(t > 2)»: x = 0", "one condition"),
    ("«When» x > 1: x = 0", "small letters"),
    ("when x > 1: x = 0; «forget»", "in its event's line"),
    ("when x > 1: «stop»", "`stop when x > 1`"),
    ("when x > 1: x = 0 «forget»", "an action of its own"),
    ("stop when x > 1«:» x = 0", "after a stop"),
    ("when x > 1«:»\n  x = 0", "must follow in this line"),
    ("when x =«=» 1", "a single ="),
    ("when «x»: x = 0", "no >, < or ="),
    ("«when 2 > 1»: x = 0", "never changes"),
    ("when x > «top»", "`top` is not defined"),
    ("when x > 1: «x» += 1", "`x = x + 1`"),
    ("when x > 1: x = 0«,»5", "decimal comma"),
    ("when x > 1: x = 0, «x» = 1", "twice"),
    ("k = 1; when x > 1: x = k; «k» = 2", "a comma in place of the `;`"),
    ("when x > 1: «x'» = 0", "a higher derivative of `x`"),
    ("when «r» > 1; r := 2x'", "`rate = x'`"),
    ("when «k'» > 1; k = 1", "has no derivative"),
    ("at «t» = 2: x = 0", "only the time"),
    ("at «x»: x = 0", "only numbers and parameters"),
    ("every «0»: x = 0", "must be above 0"),
    ("every «1e-300»: x = 0", "more than 1,000,000 times"),
    ("every 1«,» 2: x = 0", "one period"),
    ("y = «x(t/2)»", "not supported yet"),
    ("y = x(t - «x»)", "not supported yet"),
    ("0 = y - x(t - «y»)", "not supported yet"),
]


@pytest.mark.parametrize(("text", "words"), MISTAKES)
def test_a_mistake_is_pointed_out_with_its_cure(text, words):
    text = CLOCK + text
    with pytest.raises(fd.ProblemError) as caught:
        fd.parse(text.replace("«", "").replace("»", ""))
    assert words in str(caught.value)
    assert place_of(caught.value)[:2] == (text.index("«"), text.index("»") - 1)


def test_a_variable_delay_in_python_is_said_to_be_unsupported():
    with pytest.raises(fd.ProblemError, match="not supported yet"):
        fd.Problem(lambda t, y, lag: -lag[0], 1, 1, 0.5, delays=lambda t: t / 2)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (CLOCK + "y' = 2; y(0) = 0; at 1: x = 0", ["y", "x"]),
        ("D^1.8 x = -2;" + BALL, ["height"]),
        ("x'' = -2 - 0.1 x';" + BALL, ["height", "speed"]),
    ],
)
def test_resets_follow_new_names(text, names):
    problem = fd.parse(text).replace(t_span=1.5)
    renamed, expected = problem.replace(names=names), fd.solve(problem)
    assert expected.t_events[0].size == 1
    for same in (pickle.loads(pickle.dumps(renamed)), renamed.replace(names=problem.names)):
        assert_allclose(fd.solve(same)(1.5), expected(1.5))
