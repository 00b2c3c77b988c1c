from decimal import Decimal

import numpy as np
import pytest

from waitlab import Overflow
from waitlab.papers.bekker.claims import CLAIMS
from waitlab.papers.bekker.config import BekkerConfig, Setting
from waitlab.papers.bekker.constants import table1
from waitlab.papers.bekker.sample_path import first_in_line_path
from waitlab.papers.bekker.waits import figure3

SHIPPED = BekkerConfig()
EXPECTED = {
    "level_crossings": ("holds", "equation 2"),
    "renewal_arrivals": ("holds-in-part", "P(W = 0) is 0.0970"),
    "two_speed_atom": ("holds-in-part", f"{3 / 14:.6f}"),
    "printed_sign": ("fails", "w0 + w1 = -0.4213"),
    "lemma_is_solved": ("holds", "case (iii)"),
    "equations_are_independent": ("holds", "equations is 8"),
    "equations_are_easy": ("holds-in-part", "at K = 500, no finite answer"),
    "same_form": ("holds", "0 with one"),
    "shape_below_the_threshold": ("holds-in-part", "concave for λ < μp, convex for λ > μp and straight"),
    "two_servers_do_better": ("holds", "1.3862 against 1.6352"),
    "means_match": ("holds", "14.725709 for K = 15 against 14.725708"),
    "less_variation": ("holds", "0.92475 and 6.45838"),
    "mass_gathers": ("holds", "0.9248"),
    "utilisations": ("holds", "both formulas"),
}


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda claim: claim.check.__name__)
def test_each_claim_has_its_verdict(claim):
    verdict, evidence = claim.check()
    assert verdict == EXPECTED[claim.check.__name__][0]
    assert EXPECTED[claim.check.__name__][1] in evidence


def test_table_1_reproduces_to_every_printed_digit():
    printed = [check for check in table1(2, 3, SHIPPED.settings).checks if check.published]
    assert len(printed) == 24
    for check in printed:
        ((_, measure),) = check.quantity.terms
        value = Decimal(check.published)
        assert Decimal(measure.case.model.constants[measure.arguments[0]]).quantize(value) == value


def test_printed_values_belong_to_the_papers_parameters_only():
    assert not any(check.published for check in table1(2.5, 3, SHIPPED.settings).checks)


def test_a_long_threshold_leaves_only_c2_out_of_the_table():
    rows = table1(2, 3, (Setting(primary_rate=1, threshold=400),)).rows
    assert [name for name, cell in rows if isinstance(cell, str)] == ["c_2"]


def test_only_the_two_server_curves_jump_at_the_threshold():
    for curve in figure3(2, 3, SHIPPED.settings[:1]).curves:
        x = np.array([x for x, _ in curve.exact])
        assert x[1:][np.diff(x) == 0].tolist() == {"a": [0], "b": [0, 1.5]}[curve.panel]


@pytest.mark.parametrize("threshold", [0, 1.5, 40])
def test_the_sample_path_rises_at_slope_one_and_the_secondary_starts_at_or_above_the_threshold(threshold):
    model = Overflow(arrival_rate=2, primary_rate=1, secondary_rate=3, threshold=threshold)
    rows = list(first_in_line_path(1, model))
    t, wait = np.array([row[2:] for row in rows if row[1] == "first in line"]).T
    passed, rise = np.diff(t), np.diff(wait)
    assert (np.isclose(rise, passed) | (wait[1:] == 0) | ((passed == 0) & (rise < 0))).all()
    for _, _, start, server in [row for row in rows if row[0] == "servers"][::2]:
        assert server == 0 or wait[t == start].max() >= threshold
