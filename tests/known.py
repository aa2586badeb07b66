"""Problems with known solutions, shared by the tests."""

import numpy as np
from scipy.special import erfcx, gamma, gammaln

import fdae_nb as fd


def ml(t, alpha, rate=1.0, beta=1):
    return fd.mittag_leffler(-rate * np.asarray(t, float) ** alpha, alpha, beta)


def relaxation(alpha, T=10, t0=0):
    return fd.Problem(lambda t, y: -y, (t0, t0 + T), 1, alpha, exact=lambda t: ml(t - t0, alpha))


def p1(T=10):
    return fd.Problem(lambda t, y: -y, T, 1, 0.5, exact=lambda t: erfcx(np.sqrt(t)))


def p2(a=0.5):
    """The test problem of Diethelm, Ford and Freed."""

    def fun(t, y):
        return (
            40320 / gamma(9 - a) * t ** (8 - a)
            - 3 * gamma(5 + a / 2) / gamma(5 - a / 2) * t ** (4 - a / 2)
            + 9 / 4 * gamma(a + 1)
            + (1.5 * t ** (a / 2) - t**4) ** 3
            - abs(y) ** 1.5
        )

    return fd.Problem(fun, 1, 0, a, exact=lambda t: (1.5 * t ** (a / 2) - t**4) ** 2)


def p3():
    def fun(t, y):
        return [1 - 4 * y[0] + y[0] ** 2 * y[1], 3 * y[0] - y[0] ** 2 * y[1]]

    return fd.Problem(fun, 100, [1.2, 2.8], [0.8, 0.7])


def p4(rate=50):
    def exact(t):
        u = erfcx(rate * np.sqrt(t))
        return [2 * u, 2 * u + erfcx(np.sqrt(t))]

    matrix = np.array([[-rate, 0.0], [1 - rate, -1]])
    return fd.Problem(lambda t, y: matrix @ y, 20, [2, 3], 0.5, exact=exact)


def oscillator(alpha):
    def exact(t):
        return ml(t, alpha) + 0.5 * t * ml(t, alpha, beta=2)

    return fd.Problem(lambda t, y: -y, 10, 1, alpha, dy0=0.5, exact=exact)


def mixed_orders():
    def fun(t, y):
        return [-y[0], -2 * y[1], -y[2], y[3] ** 3 + y[3] - (y[0] + y[1]) ** 3 - y[0] - y[1]]

    def exact(t):
        a, b = ml(t, 0.3), ml(t, 0.8, 2)
        return [a, b, np.exp(-t), a + b]

    return fd.Problem(fun, 5, [1, 1, 1, 2], [0.3, 0.8, 1, 1], algebraic=[3], exact=exact)


def singular_mass(alpha=0.6):
    """D^α (x + z) = −(x + z) and x = 2z, with both the rows and the unknowns mixed."""

    def fun(t, y):
        s, g = y[0] + y[1], y[0] - 2 * y[1]
        return [-s + g, -2 * s - 3 * g]

    def exact(t):
        return [2 * ml(t, alpha), ml(t, alpha)]

    return fd.Problem(fun, 5, [2, 1], alpha, mass=[[1, 1], [2, 2]], exact=exact)


def delayed_decay(t, alpha, delay, rate=1.0):
    """The solution of D^α y = −rate · y(t − delay) with history 1, by the method of steps."""
    k = np.arange(1, 120)[:, None]
    since = np.maximum(np.atleast_1d(t) - (k - 1) * delay, 0)
    terms = (-rate) ** k * since ** (k * alpha) * np.exp(-gammaln(k * alpha + 1))
    return (1 + terms.sum(axis=0)).reshape(np.shape(t))


def delayed(alpha=0.6, delay=0.7, T=3):
    return fd.Problem(
        lambda t, y, lag: -lag[0],
        T,
        1,
        alpha,
        delays=[delay],
        exact=lambda t: delayed_decay(t, alpha, delay),
    )


def pulse(alpha=0.5, on=1.0, off=2.0, T=5, declared=True):
    def response(t):
        return 1 - ml(np.maximum(t, 0), alpha)

    return fd.Problem(
        lambda t, y: (on < t < off) - y,
        T,
        0,
        alpha,
        breakpoints=[on, off] if declared else [],
        exact=lambda t: response(t - on) - response(t - off),
    )


def rough_forcing(alpha=0.95, power=0.3):
    def exact(t):
        return gamma(power + 1) * t ** (alpha + power) * ml(t, alpha, beta=alpha + power + 1)

    return fd.Problem(lambda t, y: t**power - y, 4, 0, alpha, exact=exact)


def riccati():
    return fd.Problem(lambda t, y: 1 - y**2, 10, 0, 1, exact=np.tanh)


KNOWN = {
    "P1": p1,
    "P2": p2,
    "P4": p4,
    "order 0.02": lambda: relaxation(0.02),
    "order 0.05": lambda: relaxation(0.05),
    "order 0.35": lambda: relaxation(0.35),
    "order 0.999": lambda: relaxation(0.999),
    "order 1": riccati,
    "order 1.001": lambda: oscillator(1.001),
    "order 1.5": lambda: oscillator(1.5),
    "order 2": lambda: oscillator(2),
    "stiffness 1e6": lambda: p4(1e6),
    "T = 1e8": lambda: p1(1e8),
    "late start": lambda: relaxation(0.7, T=1, t0=1000),
    "mixed orders": mixed_orders,
    "singular mass": singular_mass,
    "delay": delayed,
    "tiny delay": lambda: delayed(delay=1e-7),
    "small delay": lambda: delayed(0.3, delay=0.01, T=1),
    "pulse": pulse,
    "rough forcing": rough_forcing,
    "rough forcing, order 1": lambda: rough_forcing(1, 0.5),
}


def error_over_tolerance(problem, solution, tol):
    """The largest error over atol + rtol·|y|, between the steps too and close to the start."""
    t0, t1 = problem.t_span
    fractions = np.concatenate([np.geomspace(1e-12, 1, 300), np.linspace(0, 1, 702)])
    t = t0 + (t1 - t0) * fractions
    exact = problem.exact(t)
    return (abs(solution(t) - exact) / (tol + tol * abs(exact))).max()
