"""Which measures of a package go together, and which gain next to nothing, on figures chosen by hand."""

from types import SimpleNamespace

import numpy as np
import pytest

from optdesign.exploration.audit.appraisal import Saving
from optdesign.exploration.audit.package_parts import dependencies, marginal_part

COSTS = {"Leaks": 1000, "Sequencer": 8000, "Trim": 32_000}
ALL = 0, 1, 2


def appraisal(sequencer, trim, pair):
    """From the NPV of each alone, and of both. The leaks add 50,000 to any of them."""

    def saving(chosen):
        npv = 50_000 * (0 in chosen) + {(): 0, (1,): sequencer, (2,): trim, (1, 2): pair}[tuple(filter(None, chosen))]
        cost = sum([*COSTS.values()][place] for place in chosen)
        return Saving(0, 0, 0, cost, 0, np.array([0, npv + cost]), npv + cost, np.ones(2))

    measures = [SimpleNamespace(name=name) for name in COSTS]
    return SimpleNamespace(measures=measures, saving=saving, worth=lambda chosen: saving(chosen).npv)


@pytest.mark.parametrize(
    ("npvs", "said"),
    [
        ((-7000, -15_000, 500), ['"Sequencer" and "Trim" pay only together, so do not take one alone.']),
        ((-7000, 9000, 12_000), ['"Sequencer" pays only together with "Trim".']),
        ((3000, -2000, 12_000), ['"Trim" pays only together with "Sequencer".']),
        ((3000, 9000, 11_000), []),
    ],
)
def test_a_measure_that_loses_money_is_explained(npvs, said):
    assert [*dependencies(appraisal(*npvs), ALL)] == said


def test_a_pair_that_gains_under_a_tenth_of_its_cost_is_set_apart():
    part = marginal_part(appraisal(-7000, -15_000, 3900), ALL)
    assert (part.names, part.added.cost, part.added.npv) == (("Sequencer", "Trim"), 40_000, 3900)
    assert (part.rest.cost, part.rest.npv) == (1000, 50_000)
    assert marginal_part(appraisal(-7000, -15_000, 4100), ALL) is None
