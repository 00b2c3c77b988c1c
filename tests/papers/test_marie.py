import pytest

from waitlab import InputError, UnstableError
from waitlab.papers.marie.claims import CLAIMS
from waitlab.papers.marie.config import MarieConfig
from waitlab.papers.marie.figures import figure6

# A phrase of each claim that does not hold, and what its evidence must show.
FAILING = {
    "may not be finite": "K = 201 for c2 = 0.003",
    "K_max": "K_max is infinite",
    "optimal threshold is 5": "C(5) = 0.1885 and C(6) = 0.1842",
    "around 70": "62.4 and 4.4",
    "decreases from K = 2 to 30": "K = 22",
    "Appendix 1": "1.3798",
    "Appendix 2": "3 times",
}


@pytest.mark.parametrize(("phrase", "shown"), FAILING.items())
def test_each_slip_is_found_with_its_counter_example(phrase, shown):
    (claim,) = (claim for claim in CLAIMS if phrase in claim.text)
    finding = claim.check()
    assert finding.verdict == "fails"
    assert shown in finding.evidence


def test_every_other_claim_holds():
    others = [claim for claim in CLAIMS if not any(phrase in claim.text for phrase in FAILING)]
    assert [claim.check().verdict for claim in others] == ["holds"] * 12


@pytest.mark.parametrize(("load", "printed"), [(0.35, ["5"]), (0.4, [])])
def test_the_printed_optimum_is_compared_only_at_the_papers_parameters(load, printed):
    figure = figure6(service_rate=1, load=load, call=0.5, helper=1, waiting=(0.15, 0.03), largest_threshold=30)
    assert [check.published for check in figure.checks if check.published] == printed


def test_a_load_that_cannot_be_simulated_is_refused_with_the_config():
    with pytest.raises(UnstableError, match="load"):
        MarieConfig(load=1)
    with pytest.raises(InputError, match=r"load is 0\.9999"):
        MarieConfig(load=0.9999)
