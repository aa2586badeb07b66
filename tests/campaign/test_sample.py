import pytest

import fdae_nb as fd
from tests import campaign


@pytest.mark.parametrize("seed", [*range(60), 74, 114, 282, 424, 554, 644])
def test_a_generated_problem_is_solved_within_ten_tolerances(seed):
    outcome = campaign.run(seed)
    assert not outcome.message
    assert outcome.error <= campaign.ALLOWED


def test_the_measure_notices_a_slightly_wrong_result():
    made, _ = campaign.case(0)
    shifted = made.problem.replace(y0=made.problem.y0 + 1e-4 * made.unit)
    solution = fd.solve(shifted, atol=1e-9 * made.unit)
    assert campaign.error_in_tolerances(made, solution, 1e-6, 1e-9 * made.unit) > campaign.ALLOWED
