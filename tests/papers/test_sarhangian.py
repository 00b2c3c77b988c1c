import math

import pytest

from waitlab import UnstableError
from waitlab.papers.sarhangian.claims import CLAIMS
from waitlab.papers.sarhangian.config import SarhangianConfig
from waitlab.papers.sarhangian.sample_path import work_ahead
from waitlab.papers.sarhangian.waits import table1

NOT_AS_PRINTED = {
    "busy period solves": ("fails", "lacks the factor λ1"),
    "as it stands": ("holds-in-part", "kink"),
    "carry over": ("holds-in-part", "exact 0.2647"),
    "Table 1": ("holds-in-part", "the mean at u = 3 is 0.308237, printed 0.310"),
}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.text)
def test_each_claim_gets_its_verdict(claim):
    verdict, words = next((found for key, found in NOT_AS_PRINTED.items() if key in claim.text), ("holds", "="))
    finding = claim.check()
    assert finding.verdict == verdict
    assert words in finding.evidence


def test_printed_values_attach_only_to_the_papers_own_queue():
    own = table1(8, 1.0, 3.5, 2.5, (3.0, 0.7, math.inf))
    assert [check.published for check in own.checks] == ["0.310", "0.492", "", "", "0.317", "0.575"]
    assert not any(check.published for check in table1(9, 1.0, 3.5, 2.5, (3.0,)).checks)


def test_the_path_of_figure_1_takes_no_input_after_the_cutoff():
    rows = list(work_ahead(1, rate=3.5, capacity=8, start=0.75, cutoff=1))
    cut, uncut = ([(x, y) for _, name, x, y in rows if name == series] for series in ("Y(t)", "x + X(t)"))
    assert cut[:-1] == [(time, level) for time, level in uncut if time <= 1]
    assert cut[-1] == pytest.approx((sum(cut[-2]), 0))
    assert 1 < cut[-1][0] < uncut[-1][0]
    assert min(level for _, level in uncut[:-1]) > 0


def test_an_overloaded_config_is_refused():
    with pytest.raises(UnstableError, match="servers"):
        SarhangianConfig(servers=6)
