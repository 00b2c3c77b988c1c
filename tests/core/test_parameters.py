import math
import pickle

import numpy as np
import pytest

from waitlab import ErlangC, InputError

VALID = {"arrival_rate": 1, "service_rate": 1, "servers": 2}


@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, "2", True, None, [1], 1j, 1e-200, 10**400])
def test_a_bad_rate_is_refused_by_name_and_value(value):
    with pytest.raises(InputError, match=r"^service_rate is .*, but it (must be a positive|is past the limit)"):
        ErlangC(**VALID | {"service_rate": value})


def test_numpy_numbers_are_numbers():
    assert ErlangC(arrival_rate=np.float32(1), service_rate=np.int8(1), servers=np.float64(2)) == ErlangC(**VALID)


def test_a_misspelt_keyword_gets_the_nearest():
    with pytest.raises(InputError, match="'arival_rate'; did you mean 'arrival_rate'"):
        ErlangC(arival_rate=1, service_rate=1, servers=2)


def test_a_model_is_an_immutable_value_whatever_it_has_computed():
    model = ErlangC(**VALID)
    assert model.wait.mean() == pytest.approx(1 / 3)
    assert model == ErlangC(**VALID) == pickle.loads(pickle.dumps(model))
    assert hash(model) == hash(ErlangC(**VALID))
    for name in ("servers", "wait"):
        with pytest.raises((ValueError, AttributeError)):
            setattr(model, name, 3)
    assert model.model_copy(update={"servers": 3}).wait.mean() == pytest.approx(1 / 22)
