from functools import cache

import numpy as np
import pytest

import fdae_nb as fd
from fdae_nb.studies.papers import tables_of
from fdae_nb.studies.papers.damarla_kundu import judged

reproduce = cache(fd.reproduce)

# (relative, absolute) tolerance of each table
HYBRID = {1: (5e-5, 0), 2: (1e-6, 0), 3: (5e-5, 0), 4: (0, 1.1e-6), 8: (3e-4, 0), 9: (0, 1.5e-7)}
HYBRID |= dict.fromkeys([5, 6, 10, 11], (0, 1e-6))
# The quoted columns that are further than 1.5e-7 from ours.
QUOTED = {
    4: {"ADM": 2e-6, "VIM": 2e-6},
    5: {"FDTM": 4e-7, "ADM": 3e-7, "VIM": 2e-6},
    7: {"ADM": 4e-7, "VIM": 3e-7},
    10: {"FDTM": 1e-6, "HAM": 1e-6},
    13: {"FDTM": 5e-7, "ADM": 5e-7, "VIM": 5e-7},
    14: {"FDTM": 4e-7, "ADM": 2.1e-6, "VIM": 3.1e-5, "HAM": 4e-7},
}
VIM_CORRECTED = {5: {1.0: 3.8425448}, 7: {0.9: 0.4176872}, 8: {0.9: 0.4434280, 1.0: 0.4300570}}


def test_every_table_of_results_is_covered():
    assert list(tables_of("triangular")) == [str(n) for n in range(1, 15)]
    assert list(tables_of("hybrid")) == [str(n) for n in sorted(HYBRID)]


@pytest.mark.parametrize("table", HYBRID)
def test_hybrid_tables_are_reproduced(table):
    result = reproduce("hybrid", table)
    printed = result.printed.copy()
    if table == 9:
        printed.loc[1.0, "err_y"] = 1.75e-5
    np.testing.assert_allclose(result.computed, printed, *HYBRID[table])
    assert result.verdict == "reproduced"


def test_triangular_table_1_is_reproduced():
    result = reproduce("triangular", 1)
    np.testing.assert_allclose(result.computed, result.printed, rtol=0, atol=1e-12)
    assert result.computed["err_TF"].max() < 1e-15
    assert result.verdict == "reproduced"


def test_triangular_table_2_differs_in_five_entries():
    result = reproduce("triangular", 2)
    corrected = result.printed.copy()
    corrected.loc[[0.02, 0.01], "err_x1"] = (
        reproduce("hybrid", 1).printed["err_x1"][[50, 100]].array
    )
    corrected.loc[0.002] = [2.3905e-7, 4.9075e-7, 7.1920e-7]
    np.testing.assert_allclose(result.computed, corrected, rtol=1e-4)
    assert result.verdict == "not reproduced"
    assert result.reason.startswith("7 of 12 entries")


@pytest.mark.parametrize("table", range(3, 15))
def test_triangular_tables_of_values_are_reproduced_in_every_column(table):
    result = reproduce("triangular", table)
    printed = result.printed.copy()
    for t, value in VIM_CORRECTED.get(table, {}).items():
        printed.loc[t, "VIM"] = value
    for name in printed:
        tolerance = QUOTED.get(table, {}).get(name, 1.5e-7)
        np.testing.assert_allclose(result.computed[name], printed[name], 0, tolerance, err_msg=name)
    assert result.verdict == "reproduced"


@pytest.mark.parametrize("wrong", [1e-5, np.nan])
def test_one_wrong_entry_changes_the_verdict(wrong):
    printed = reproduce("hybrid", 5).printed
    computed = printed.copy()
    computed.iloc[3, 1] += wrong
    assert judged("", printed, computed, 1e-6).verdict == "not reproduced"
