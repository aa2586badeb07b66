import pytest

import fdae_nb as fd

REST = "\nx(0) = 1\nt in [0, 1]"

# The text, with the part that the carets must mark between « and », and words of the message.
MISTAKES = [
    ("x' = -«k»*x" + REST, "`k` is not defined"),
    ("x' = -«kx»; k = 1" + REST, "Did you mean `k*x`?"),
    ("x' = -«alhpa»*x; alpha = 1" + REST, "Did you mean `alpha`?"),
    ("x' = k; k = 2*«q»" + REST, "`q` is not defined"),
    ("x' = y - «k»; 0 = y - x" + REST, "`k` is not defined"),
    ("D^«a» x = 1" + REST, "`a` is not defined"),
    ("x' = x(t - «tau»)" + REST, "`tau` is not defined"),
    ("x' = «foo(x)»" + REST, "The functions are sqrt"),
    ("x' = «heaviside»(t - 1)" + REST, "written (t >= 1)"),
    ("x' = k*«H»(t - 1); k = 1" + REST, "written (t >= 1)"),
    ("x' = «floor»(t)" + REST, "(t - mod(t, 1))"),
    ("x' = «Sin»(t)" + REST, "Write sin,"),
    ("x' = «u»(t)" + REST, "`u := sin(t)`"),
    ("x' = (t>1 «and» t<2)" + REST, "(1 < t < 2)"),
    ("x' = (t>1 «&»& t<2)" + REST, "(1 < t < 2)"),
    ("x' = (t<1) «or» (t>2)" + REST, "max(t < 1, t > 2)"),
    ("x' = «if»(t>1,1,0)" + REST, "cases as a sum"),
    ("x'' = -x; x(0) = 1; «x(1)» = 0; t in [0, 1]", "Only initial values"),
    ("x'' = -x; x'(«1») = 0" + REST, "Only initial values"),
    ("x' = -x; x(0) = 1; «x(0)» = 0; t in [0, 1]", "given twice"),
    ("x' = sin(2 pi «50» t)" + REST, "pi*50"),
    ("D^1/2 «x» = 1" + REST, "D^(1/2) x"),
    ("D^2alpha x = 1; «alpha» = 0.3" + REST, "2*alpha in brackets"),
    ("x' = «sin»^2(t)" + REST, "sin(t)^2"),
    ("x' = «sin»²(t)" + REST, "sin(t)^2"),
    ("«%%fdae» decay\nx' = -x" + REST, "Remove it"),
    ("s = x + D^0.5 x; «x = sin(t)»" + REST, "`x' = cos(t); x(0) = 0`"),
    ("s + D^0.5 s = x + 2 D^0.5 x; «s» = 1" + REST, "gather the derivatives"),
    ("x' = («mod(t, 1e-9)» < 1e-10)" + REST, "more than 100,000 times"),
    ("x' = («sin(1e9 t) > 0»)" + REST, "more than 100,000 times"),
    ("x' = «sin» x" + REST, "needs brackets"),
    ("x' = «e»*x" + REST, "`e` is not defined"),
    ("x' = y; 0 = «y» + z" + REST, "too few equations: 2 equations for 3 unknowns"),
    ("x' = «y'»; y(0) = 0" + REST, "too few equations"),
    ("x' = 1; «x' = 2»" + REST, "too many equations"),
    ("x' = z; «0 = x - 1»" + REST, "index 2"),
    ("«dx/dt = -x»" + REST, "No equation has a derivative"),
    ("«x'» = -x; t in [0, 1]", "no initial value"),
    ("«D^1.5 x» = -x" + REST, "initial value x'(0)"),
    ("x' = -x; «x'(0)» = 1" + REST, "cannot be chosen"),
    ("x' = -x; «x» = 1; t in [0, 1]", "`x(0) = …`"),
    ("x' = -x; «x0» = 1; t in [0, 1]", "`x(0) = x0`"),
    ("x' = -x; «X(0)» = 1; t in [0, 1]", "Did you mean `x`?"),
    ("x' = -x; x(«1») = 1; t in [0, 2]", "starts at 0"),
    ("x' = -0«,»5*x" + REST, "decimal comma. Write 0.5"),
    ("x' = exp(-0«,»5*x)" + REST, "decimal comma"),
    ("x' = k; k = 1 in [0«,»05, 2]" + REST, "decimal comma. Write 0.05"),
    ("x' = max(x, 0«,»5)" + REST, "decimal comma"),
    ("x' = 9^«9^9^9»" + REST, "too large"),
    ("x' = «(x - x + 9)^9^9»" + REST, "too large"),
    ("x' = «sqrt(-1)»" + REST, "not a real number"),
    ("x' = x/«0»" + REST, "divides by zero"),
    ("«x' = 1/(x - 1)»" + REST, "no finite value at the start"),
    ("x' = 1/2«x»" + REST, "fraction line"),
    ("x' = e^-2«t»" + REST, "exponent"),
    ("x' = «gamma»(1 + x); gamma = 1" + REST, "Gamma(…)"),
    ("x' = «k(t - 1)»; k = 1" + REST, "k*(…)"),
    ("D^0.5 x«^»2 = 1" + REST, "(D^alpha x)^2"),
    ("D^0.5 («x + 1») = 1" + REST, "single unknown"),
    ("D^«4.5» x = 1" + REST, "at most 4"),
    ("D^«t» x = 1" + REST, "only numbers and parameters"),
    ("x' = «(»1 + x" + REST, "not closed"),
    ("x' = x«)»" + REST, "no matching"),
    ("x' = «|»x|" + REST, "abs(x)"),
    ("x' = x«.»real" + REST, "no meaning"),
    ("x' = t «<» 1" + REST, "comparison goes in brackets"),
    ("x' = 1\n+ «x»" + REST, "no `=`"),
    ("x' = x(«t + 1»)" + REST, "ahead of t"),
    ("x' = «x(t/2)»" + REST, "earlier by a constant"),
    ("x' = x(t - «x»)" + REST, "only numbers and parameters"),
    ("x' = «x'(t - 1)»" + REST, "cannot be delayed"),
    ("x' = y; y = x + y(«t - 1»)/2" + REST, "needs a history"),
    ("x' = -x; «x(t < 0)» = 1" + REST, "Nothing is delayed"),
    ("x' = -x; «k» = 1" + REST, "Nothing uses `k`"),
    ("x' = k; k = 1; «k» = 2" + REST, "given twice"),
    ("x' = a; «a» := b; b := a + x" + REST, "in terms of itself"),
    ("x' = k; k = 3 in [«0», 1]" + REST, "hold the value 3"),
    ("x' = 1; «x(0) = 1»", "t in [0, 10]"),
    ("x' = 1; x(0) = 1; t «=» [0,1]", "t in [0, 1]"),
    ("x' = 1; x(0) = 1; t in [0, «-1»]", "forwards"),
    ("x' = 1; x(0) = 1; T = 1; t in [0, «T'»]", "only numbers and parameters"),
    ("x' = " + "(" * 100 + "«(»x" + ")" * 101 + REST, "limit of 100"),
    ("x' = x" + "^x" * 100 + "«^»x" + REST, "limit of 100"),
]


@pytest.mark.parametrize(("marked", "words"), MISTAKES, ids=[text[:30] for text, _ in MISTAKES])
def test_mistake_is_named_and_marked(marked, words):
    before, _, rest = marked.partition("«")
    culprit, _, after = rest.partition("»")
    with pytest.raises(fd.ProblemError) as caught:
        fd.parse(before + culprit + after)
    message, line, carets = str(caught.value).rsplit("\n", 2)
    assert message.startswith(f"Line {before.count(chr(10)) + 1}: ")
    assert words in message
    assert line[carets.index("^") : len(carets)] == culprit
    assert len(line) < 100


@pytest.mark.parametrize("text", ["#" * 100_001, "#" + "α" * 50_000])
def test_text_past_the_limit_is_refused(text):
    with pytest.raises(fd.ProblemError, match="past the limit of 100,000"):
        fd.parse(text)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"q": 1.5}, r"needs the initial value x'\(0\)"),
        ({"q": 0}, "above 0"),
        ({"m": 0}, "its coefficient is 0 with m = 0"),
        ({"R": 0}, "no finite value at the start with R = 0"),
        ({"tau": -1}, "ahead of t"),
        ({"T": 0}, "forwards"),
        ({"t_span": (1, 3)}, r"initial values hold at 0.*t_span=\(0, 3\)"),
        ({"alpha": 0.3}, "Change q"),
    ],
)
def test_bad_change_is_explained_in_terms_of_the_text(changes, words):
    problem = fd.parse(
        "m*D^q x = -x(t - tau)/R; x(0) = 1; q = 0.5; m = 1; R = 1; tau = 1; T = 2; t in [0, T]"
    )
    with pytest.raises(fd.ProblemError, match=words):
        problem.replace(**changes)


def test_derivatives_that_cannot_be_separated_are_refused():
    with pytest.raises(fd.ProblemError, match="fixed combination"):
        fd.parse("x' + D^0.5 y = 1; 2x' + 2 D^0.5 y = y; x(0) = 0; y(0) = 2; t in [0, 1]")
