import inspect
from functools import cache

import numpy as np
import pytest

from waitlab import Balking, Deterministic, Erlang, Exponential, InputError
from waitlab.papers.liu.claims import CLAIMS
from waitlab.papers.liu.config import Identity, LiuConfig, Services
from waitlab.papers.liu.paper import PAPER
from waitlab.papers.liu.paths import constructed_path

NOT_WHOLLY = {
    "Theorem 2:": "holds-in-part",
    "Section 4: Theorem 2 needs": "holds-in-part",
    "Theorem 3:": "holds-in-part",
    "Theorem 6:": "holds-in-part",
    "Section 7: the matrix": "fails",
    "Equation 18:": "holds-in-part",
    "Section 8: the busy period has the mass": "holds-in-part",
    "Section 8: the busy periods of hyper": "fails",
}


@cache
def finding(start):
    (claim,) = (claim for claim in CLAIMS if claim.text.startswith(start))
    return claim.check()


def exhibit(name, config):
    build = PAPER.exhibits[name]
    return build(**{key: getattr(config, key) for key in inspect.signature(build).parameters})


@pytest.mark.parametrize(("start", "verdict"), NOT_WHOLLY.items())
def test_the_slips_in_the_text_are_found(start, verdict):
    assert finding(start).verdict == verdict


@pytest.mark.parametrize("text", [claim.text for claim in CLAIMS if not claim.text.startswith(tuple(NOT_WHOLLY))])
def test_every_other_claim_holds(text):
    assert finding(text).verdict == "holds"


def test_the_tails_of_hyper_and_exp_cross():
    evidence = finding("Section 8: the busy periods of hyper").evidence
    assert "t = 10.34" in evidence
    assert "0.002869 (hyper), 0.002275 (exp), 0.002770 (erlang)" in evidence


def test_table_1_lists_the_figures_that_are_drawn():
    rows = exhibit("table1", LiuConfig()).rows
    assert [row[0] for row in rows] == [f"Figure {number}" for number in range(4, 18)]
    assert rows[8] == ["Figure 12", "Distribution F(t, x)", "1, 2, 3", "0.8", "erlang"]
    assert [curve.series for curve in exhibit("figure12", LiuConfig()).curves] == ["$x$ = 1", "$x$ = 2", "$x$ = 3"]


def test_exhibits_follow_other_parameters_and_drop_the_printed_values():
    config = LiuConfig(limit=5, loads=(0.3, 2, 3), starts=(7, 0.5, 1), services=Services(exp=Exponential(rate=4)))
    assert [check.published for check in exhibit("table1", config).checks] == ["", "", "1", "0.2", "1", "1.75"]
    figure = exhibit("figure14", config)
    assert "b = 5, ρ = 2, x = 7, 0.5" in figure.caption
    assert figure.curves[0].exact[0][1].terms[0][1].case.model.arrival_rate == 8


def test_both_constructions_use_the_same_draws_and_one_customer_balks():
    queue = Balking(arrival_rate=0.8, service=Erlang(stages=5, rate=5), limit=2, start=1)
    (names, t, work), (fluid_names, fluid_t, content) = (
        list(zip(*constructed_path(1, queue, rate), strict=True))[1:] for rate in (None, 2)
    )
    assert (names, work) == (fluid_names, content)
    assert [level >= 2 for name, level in zip(names, work, strict=True) if name.startswith("balks")] == [True]
    admitted = np.diff(work).clip(0).sum()
    assert (t[-1], fluid_t[-1], work[-1]) == pytest.approx((1 + admitted, 1 + 1.5 * admitted, 0))


def test_the_config_refuses_what_the_paper_cannot_solve():
    with pytest.raises(InputError, match="phase-type"):
        Services(hyper=Deterministic(value=1))
    with pytest.raises(InputError, match="split"):
        Identity(split=4)
