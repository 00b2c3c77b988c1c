import numpy as np
import pytest

from waitlab import MPW
from waitlab.papers.legros.claims import CLAIMS
from waitlab.papers.legros.disciplines import BEST, OTHERS, late_counts
from waitlab.papers.legros.figures import figure3

# A phrase of each claim that does not hold in full, its verdict, and what its evidence must show.
DOUBTED = {
    "difference in staffing": ("holds-in-part", "from 1 to 0"),
    "has the density": ("fails", "1 − a/s"),
    "Third remark": ("holds-in-part", "0.0007, 0.0014, 0.0018, 0.0004"),
}


@pytest.mark.parametrize("phrase", DOUBTED)
def test_each_slip_is_found_with_its_counter_example(phrase):
    (claim,) = (claim for claim in CLAIMS if phrase in claim.text)
    finding, (verdict, shown) = claim.check(), DOUBTED[phrase]
    assert finding.verdict == verdict
    assert shown in finding.evidence


def test_every_other_claim_holds():
    others = [claim for claim in CLAIMS if not any(phrase in claim.text for phrase in DOUBTED)]
    assert [claim.check().verdict for claim in others] == ["holds"] * 9


def test_mpw_has_as_few_late_as_the_best_order_in_hindsight_and_fewer_than_the_usual_ones():
    model = MPW(arrival_rate=3.6, service_rate=1, servers=4, acceptable_wait=0.7)
    counts = late_counts(model, 3000, np.random.default_rng(1))
    assert counts["MPW"] == counts[BEST] < min(counts[name] for name in OTHERS)


def test_the_target_is_met_with_the_chosen_staffing_and_missed_with_one_server_fewer():
    figure = figure3(service_rate=2, late_share=0.1, acceptable_wait=0.3, highest_arrival_rate=30)
    met = {True: set(), False: set()}
    for curve in figure.curves:
        for _, quantity in curve.simulated:
            late = quantity.terms[0][1].case.model.wait.sf(0.3)
            met["fewer" in curve.series].add(late <= 0.1)
    assert met == {False: {True}, True: {False}}
