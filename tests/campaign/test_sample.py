import pytest

import fdae_nb as fd
from tests import campaign
from tests.campaign import families

# A difference across a jump, a switch that pushes itself onward, and kinks that a step hides.
HARD = [
    *((seed, families.switch_on_itself) for seed in (74, 114, 554, 644)),
    (282, families.interpolated_pulse),
    *((seed, families.saturation) for seed in (132, 2550)),
]


@pytest.mark.parametrize(("seed", "family"), [*((seed, None) for seed in range(60)), *HARD])
def test_a_generated_problem_is_solved_within_ten_tolerances(seed, family):
    outcome = campaign.run(seed, family)
    assert not outcome.message
    assert outcome.error <= campaign.ALLOWED


def test_the_measure_notices_a_slightly_wrong_result():
    made, _ = campaign.case(families.switch_in_time, 0)
    shifted = made.problem.replace(y0=made.problem.y0 + 1e-4 * made.unit)
    solution = fd.solve(shifted, atol=1e-9 * made.unit)
    assert campaign.error_in_tolerances(made, solution, 1e-6, 1e-9 * made.unit) > campaign.ALLOWED
