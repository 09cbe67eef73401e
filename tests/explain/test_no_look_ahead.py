"""A first estimate in real time uses nothing that was observed after its quarter."""

import pytest

import rstar

QUARTERS = ["2015Q1", "2015Q2", "2015Q3"]
SETTINGS = {
    "hlw2017": {"lambda_g": 0.05, "lambda_z": 0.03},  # it saves two stages
    "hlw-bayes": {"sampler": {"noise": 0.1, "effective_draws": 50}},
}


@pytest.mark.real_fits
@pytest.mark.parametrize("model", SETTINGS)
def test_a_first_estimate_equals_a_fresh_one_on_a_table_that_ends_there(model, us):
    options = {"model": model, "settings": SETTINGS[model], "jobs": 1}
    data = us["1990Q1":"2015Q4"]
    first = rstar.realtime(data, first=QUARTERS[0], **options).table["first"]
    assert list(map(str, first.index)) == QUARTERS

    def one_sided(table):
        return rstar.estimate(table, draws=0, **options).series["rstar_one_sided"]

    with_later_parameters = one_sided(data)
    for quarter in QUARTERS:
        assert first[quarter] == one_sided(data[:quarter])[quarter]
        assert first[quarter] != pytest.approx(with_later_parameters[quarter], abs=1e-6)
