"""Equation texts that release 0.1 accepts. texts.json has what it made of each."""


def decay(name):
    """`name` as an unknown, a factor at the start of a statement, and a parameter."""
    return {
        f"unknown {name}": f"D^0.5 {name} = -{name}; {name}(0) = 1; t in [0, 1]",
        f"algebraic {name}": f"x' = -{name}\n{name} = 2x\nx(0) = 1\nt in [0, 1]",
        f"parameter {name}": f"{name} = 2\n{name} x = -D^0.5 x\nx(0) = 1\nt in [0, 1]",
    }


def rate(expression, rest=""):
    return f"D^0.8 x = {expression}; x(0) = 1; t in [0, 2]; {rest}"


WORDS = "when stop at every forget if else and or not I J D d dt D_t D_RL D_CF D_ABC E lambda"

TEXTS = {
    # What a larger grammar could take away.
    **{key: text for word in WORDS.split() for key, text in decay(word).items()},
    "Joule heat": "D^0.5 T = I^2 R - T; T(0) = 0; I = 2; R = 3; t in [0, 1]",
    "Joule heat of an unknown": "T' = I^2 R - T; I' = -I; T(0) = 0; I(0) = 2; R = 3; t in [0, 1]",
    "Joule heat of a shorthand": rate("I^2 R - x", "I := sin(t); R = 3"),
    "power incidence": (
        "D^a S = -beta I^p S; D^a I = beta I^p S - I; S(0) = 0.9; I(0) = 0.1\n"
        "a = 0.9; beta = 2; p = 1.5; t in [0, 2]"
    ),
    "power of J": rate("-J^a x", "J = 2; a = 0.5"),
    "power of I before a bracket": rate("-I^0.5 (x + 1)", "I = 4"),
    "negative power of I": rate("-I^(-1) x", "I = 4"),
    "powers of D_RL, D_CF and D_ABC": rate(
        "-D_RL^a x - D_CF^a x - D_ABC^a x", "D_RL = 2; D_CF = 3; D_ABC = 4; a = 0.5"
    ),
    "power of D_t": rate("-D_t^a x", "D_t = 2; a = 0.5"),
    "power of a number D": rate("-D^2*x", "D = 1.5"),
    "quotient dx/dt": rate("-x*dx/dt", "dx = 1; dt = 4"),
    "quotient dx/dt on the left": "dx/dt = x; x' = -dx; x(0) = 1; dt = 4; t in [0, 1]",
    "stop when as a product": "stop when x = -x'; x(0) = 1; stop = 2; when = 3; t in [0, 1]",
    "when y = 0.25": "x' = y - x; when y = 0.25; when = 2; x(0) = 1; t in [0, 1]",
    "shorthands called when and at": "when := 2x; at := t; x' = at - when; x(0) = 1; t in [0, 1]",
    "parameters named like fields": rate(
        "-t_span*y0*x + names + params*events",
        "t_span = 2; y0 = 0.5; names = 1; params = 2; events = 0.1",
    ),
    "parameters named like Python": rate("-self*x + np*None", "self = 2; np = 1; None = 0.5"),
    "alpha that is no order": rate("-alpha*x", "alpha = 2"),
    "e and pi": rate("e^(-t) - pi*x"),
    "e and pi redefined": rate("e^2 - pi*x", "e = 2; pi = 3"),
    # Expressions.
    "precedence": rate("-x^2 + 2^3^0.5/4/2 - -1 + 2**-1*x - 1e-1 + .5"),
    "products": rate("k(1 - x) - 2x + [x + 1]{2 - x} + k x t", "k = 0.3"),
    "functions": rate(
        "sqrt(x) + exp(-x) + log(x + 1) - ln(x + 2) + log10(x + 3) + sin(x) - cos(t)"
        " + tan(t/4) - 3x"
    ),
    "more functions": rate(
        "asin(t/3) + acos(t/4) + atan(x) + sinh(t/2) - cosh(t/3) + tanh(x) + erf(x) - erfc(t)"
        " + Gamma(1 + t) - 3x"
    ),
    "layout": "# A title\n\nD^0.5 x = -x +  # on\n  (1 +\n t)\r\nx(0) = 1;; t in [0, 1]",
    "a comment that is no title": "# k = 2\nD^0.5 x = -x(t); x(0) = 1; t in [0, 1]",
    "shorthands and constants": rate("g - r", "r := b*x*q; q := 1 + t; g := 9.81; b = 2k; k = 1"),
    "ranges": "D^a x = c - k*x; x(0) = 1; a = 0.5 in [0.2, 0.9]; k = 2 in [-1, 5]; c = -1\n"
    "t in [0, 1]",
    "Greek": "D^α x = -β x + σ - sigma/2; x(0) = 1; α = 0.7; β = 2; σ = 1; t in [0, 1]",
    "Greek unknown": "D^alpha θ = -λ θ; θ(0) = 1; alpha = 0.7; λ = 2; t in [0, 1]",
    "pasted": "x₁′ = −2·x₁² + 3×(t ≤ 1) – (t ≥ 0.5)÷2; 𝑦″ = −𝑦; x₁(0) = 1; y(0) = 0; y′(0) = 1\n"
    "t ∈ [0, 2]",
    # Conditions, and the order of the unknowns.
    "constraint": (
        "D^alpha x = 1 + x - k*z*x; D^alpha z = y - x^2 - z; 0 = y - x^2\n"
        "x(0) = 1; z(0) = 1; alpha = 0.5 in [0.05, 1]; k = 1; t in [0, 1]"
    ),
    "order of unknowns": "w = 2v; b + a = v; b' = -w; a' = b; a(0) = 1; b(0) = 2; t in [0, 1]",
    "linked initial values": "S' = -S I/N; I' = S I/N; S(0) = N - I(0); I(0) = 1; N = 9\n"
    "t in [0, 2]",
    "guess picks a root": "x' = -y; y^2 = 1 + 3x^2; x(0) = 1; y(0) = -2; t in [0, 1]",
    "moving start": "D^0.5 x = t - x; x(t0) = 1; t0 = 1; T = 2; t in [t0, t0 + T]",
    # Orders.
    "two orders": "D^0.5 x = -y; D^0.8 y = x; x(0) = 1; y(0) = 0; t in [0, 2]",
    "orders as expressions": "D^(2*a) x = -y; D^(1/2) y = x; x(0) = 1; y(0) = 0; a = 0.4\n"
    "t in [0, 2]",
    "order above 1": "D^a x = -x; x(0) = 1; x'(0) = 0.5; a = 1.5; t in [0, 2]",
    "surplus slope": "D^a(x) = -x; x(0) = 1; x'(0) = 0.5; a = 0.5; t in [0, 2]",
    "order above 2": "D^2.5 x = -x; x(0) = 1; x'(0) = 0; x''(0) = 1; t in [0, 2]",
    "Bagley-Torvik": "y'' + D^1.5 y + y = 8*(t <= 1); y(0) = 0; y'(0) = 0; t in [0, 3]",
    "chain of parameters": "D^a x + c D^b x = -x; x(0) = 1; x'(0) = 0; a = 1.4; b = 0.6; c = 2\n"
    "t in [0, 2]",
    "mass matrix": "2 D^a x + D^a y = -x; D^a x - D^a y = y; x(0) = 1; y(0) = 1; a = 0.7\n"
    "t in [0, 1]",
    "singular mass matrix": "x' + y' = -x; 2x' + 2y' = y - 3x; x(0) = 1; y(0) = 1; t in [0, 1]",
    "coupled orders": "x' + D^0.5 y = -x; D^0.5 y = x - y; x(0) = 1; y(0) = 0; t in [0, 1]",
    "varying coefficient": "(1 + t)*x' = 1; x(0) = 0; t in [0, 1]",
    "nonlinear derivative": "(D^0.5 x)^3 + D^0.5 x = -x; x(0) = 2; t in [0, 1]",
    "driven": "s = e + 2 D^0.5 e; e' = cos(t); e(0) = 0; t in [0, 4]",
    "creep": "D^0.5 w = s - e; w = 2e - 0.5s; w(0) = 0; s := 1; t in [0, 4]",
    # Delays.
    "delay": rate("-x(t - 1)"),
    "delay parameter": rate("-x(t - tau)", "tau = 0.7"),
    "zero delay": rate("-x(t - tau)", "tau = 0"),
    "several delays": rate("-x(t - 1) + x(t - 2tau)/2 - x(t - tau - 0.1)/4", "tau = 0.3"),
    "one delay in three forms": rate("-x(t - tau) - x(-tau + t) + x(2t - (t + tau))", "tau = 0.7"),
    "a delay after cancelling": rate("-x(t - (t - (t - tau)))", "tau = 0.7"),
    "a delay after expanding": rate("-x(2*(t/2 - tau)) - x(t - tau - tau)/2", "tau = 0.4"),
    "no delay after cancelling": rate("-x(t - tau + tau) + tau", "tau = 0.7"),
    "equal sums as delays": rate("-x(t - a - b) - x(t - (b + a))/2", "a = 0.3; b = 0.4"),
    "history": "D^0.9 x = -x(t - 1); x(t < 0) = cos(w*t); w = 2; t in [0, 2]",
    "history with a jump": rate("-x(t - 1)", "x(t < 0) = 0"),
    "history with a switch": rate("-x(t - 1)", "x(t < 0) = (t > -0.5)"),
    "delayed algebraic": "x' = -y(t - 1); y = 2x; x(0) = 1; t in [0, 2]",
    "delay in a constraint": "x' = -y; y = x + y(t - 1)/2; x(0) = 1; y(t < 0) = 2; t in [0, 1.9]",
    # Switches.
    "step": rate("(t >= t_on) - x", "t_on = 0.6"),
    "window": rate("(0.5 < t < 1.3) - x"),
    "logic": rate("max(t < 0.3, t > 1.7) + (t > 0.6)*(2t <= 2.2) - x"),
    "pulses": rate("(mod(t, T) < d) - x", "T = 0.7; d = 0.2"),
    "floor": rate("t - mod(t, 0.75) - x"),
    "kinks": rate("abs(t - 0.3) + sign(t - 0.9) + min(t, 1.3) + max(t, 1.7) - x"),
    "searched switch": rate("(sin(w*t) > 0.9) - x", "w = 5"),
    "switch in a shorthand": rate("u - x", "u := (s > 1); s := 3t"),
    "switch outside the span": rate("(t > 5) + (t > 0) - x"),
    "switch of an unknown": "x' = -1 - (x > 0.5); x(0) = 1; t in [0, 1]",
    # Equal only after simplification.
    "terms that cancel": rate("-x + x*x - x^2"),
    "equal orders": "D^(2a) x + D^(a + a) x = -x; x(0) = 1; a = 0.4; t in [0, 1]",
    "equal numbers as orders": "D^(1/2) x + D^0.5 x = -x; x(0) = 1; t in [0, 1]",
    "a prime and order 1": "x' + D^1 x = -x; x(0) = 1; t in [0, 1]",
    "coefficient in brackets": "k*(D^0.5 x + x)/2 = 1; x(0) = 0; k = 3; t in [0, 1]",
}

# Texts that are also pinned after `replace`.
CHANGES = {
    "Greek": {"beta": 3, "σ": 2, "α": 0.9},
    "parameter lambda": {"lambda": 3},
    "parameters named like fields": {"t_span": 1, "y0": 3},
    "parameters named like Python": {"self": 1},
    "alpha that is no order": {"alpha": 3, "order": 0.5},
    "shorthands and constants": {"k": 2},
    "linked initial values": {"N": 4},
    "moving start": {"t0": -1},
    "two orders": {"alpha_x": 0.9},
    "surplus slope": {"a": 1.5},
    "chain of parameters": {"a": 0.9},
    "mass matrix": {"a": 1},
    "delay": {"delay": 0.4, "alpha": 0.6},
    "zero delay": {"tau": 0.5},
    "history": {"w": 1},
    "step": {"t_on": 1.1},
    "pulses": {"t_span": 3, "d": 0.3},
    "searched switch": {"w": 3},
}
