import pytest

from tests import replay, replay_sdmx
from tests.replay_sdmx import GDP

KEY = "abcdef0123456789abcdef0123456789"


def row(output, words):
    return next(line for line in output.splitlines() if words in line)


@pytest.fixture
def gdp(providers):
    return replay_sdmx.serve(providers.flows, "CH", "CHE", "ch")[0]


def test_a_healthy_economy_passes_and_nothing_is_written(gdp, run, tmp_path):
    said = run("doctor", "ch").stdout
    assert row(said, "X-13").startswith("ok") and "Failed: 0" in said
    assert row(said, GDP.format("CHE")).endswith(f"to {gdp.index[-1]}")
    assert row(said, "imf_gdp").startswith("unused")
    assert row(said, "unemployment_rate").startswith("warning")  # no model here needs it
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("words", ["stopped at 2020Q4", "holds", "answered 503", "no such data"])
def test_a_needed_source_that_fails_has_a_remedy(words, gdp, providers, run):
    accounts = replay_sdmx.ACCOUNTS
    providers.flows[accounts] = {GDP.format("CHE"): gdp[:"2020"]} if "stopped" in words else {}
    other = b"FREQ,REF_AREA,TIME_PERIOD,OBS_VALUE\nQ,USA,2026-Q3,1\n"
    providers.script[accounts] = [{"holds": other, "answered 503": (503, b"", {})}.get(words)]
    said = run("doctor", "ch", status=3).stdout
    failed = row(said, GDP.format("CHE"))
    assert failed.startswith("FAILED") and words in failed
    assert f"\n{failed[-3:]} " in said  # its remedy's number


def test_the_machine_and_the_workspace(gdp, run, tmp_path, monkeypatch):
    monkeypatch.setenv("RSTAR_X13", "no-such-program")
    (tmp_path / "output").write_text("a file")
    said = run("doctor", "ch", "zz", status=2).stdout
    assert all(row(said, what).startswith("FAILED") for what in ("X-13", "workspace", "zz"))


def test_every_economy_takes_few_requests(gdp, providers, run):
    said = run("doctor", status=3).stdout
    assert len(providers.asked["oecd"]) <= 10
    assert GDP.format("JPN") in said and GDP.format("CHE") not in said


def test_no_key_or_password_is_printed(providers, run, tmp_path, monkeypatch):
    url = providers.url.replace("//", "//someone:hunter2@")
    monkeypatch.setenv("FRED_API_KEY", KEY)
    monkeypatch.setenv("RSTAR_FRED_URL", url.replace("hunter2", "sesame99"))
    (tmp_path / "configs").mkdir()
    source = f"{{provider: url, id: gdp, path: '{url}/gdp.csv?token=tok456'}}"
    (tmp_path / "configs/xx.yaml").write_text(f"series: {{real_gdp: {{sources: [{source}]}}}}")
    (tmp_path / "configs/yy.yaml").write_text(f"jump: '{url.replace('hunter2', 'other77')}'")
    (tmp_path / "configs/zz.yaml").write_text("jump: me:other88@host/a?token=tok789")
    providers.script["gdp.csv"] = [(403, b"Refused hunter2 and tok456", {})]
    providers.script |= {
        f"api:{code}": [(400, f'<error message="api_key {KEY} sesame99 is bad"/>'.encode(), {})]
        for code in replay.current_us()
    }
    said = run("doctor", "us", "xx", "yy", "zz", status=3).output
    assert "Refused ..." in said and "Correct FRED_API_KEY" in said and "yy.yaml" in said
    assert not any(
        secret in said
        for secret in (KEY, "hunter2", "tok456", "sesame99", "other77", "other88", "tok7")
    )


@pytest.mark.parametrize(
    ("spoil", "status", "words"),
    [
        (lambda rate: rate["2021":], 2, "is too short"),
        (lambda rate: rate.mask(rate.index == rate.index[-1], 75.0), 3, "is 75 in"),
    ],
)
def test_it_finds_what_an_update_would(spoil, status, words, gdp, providers, run, tmp_path):
    providers.flows["WS_CBPOL"]["M.CH"] = spoil(providers.flows["WS_CBPOL"]["M.CH"])
    failed = row(run("doctor", "ch", status=status).stdout, "the data of hlw-bayes")
    assert failed.startswith("FAILED") and words in failed and "tmp" not in failed
    assert not list(tmp_path.iterdir())
    assert words in run("update", "ch", status=status).stderr
