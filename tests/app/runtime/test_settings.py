import pytest

from app.cli import main
from app.runtime.settings import Settings, unknown_variables


def test_defaults_are_loopback_and_open():
    settings = Settings()
    assert (settings.host, settings.port) == ("127.0.0.1", 8000)
    assert settings.api_keys == settings.cors_origins == ()


def test_lists_are_comma_separated_and_keys_stay_hidden(monkeypatch):
    monkeypatch.setenv("CBPRICER_API_KEYS", "first, 123\n")
    settings = Settings()
    assert [key.get_secret_value() for key in settings.api_keys] == ["first", "123"]
    assert "first" not in repr(settings)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("CBPRICER_WORKERS", "0"),
        ("CBPRICER_PORT", "http"),
        ("CBPRICER_API_KEYS", " , "),
        ("CBPRICER_CORS_ORIGINS", "https://desk.example/"),
        ("CBPRICER_LOG_LEVEL", "loud"),
    ],
)
def test_a_bad_setting_stops_the_command_and_is_named(monkeypatch, capsys, name, value):
    monkeypatch.setenv(name, value)
    assert main(["serve"]) == 2
    assert name in capsys.readouterr().err


@pytest.mark.parametrize("name", Settings.model_fields)
def test_an_empty_setting_is_an_absent_one(monkeypatch, name):
    absent = Settings()
    monkeypatch.setenv(f"CBPRICER_{name.upper()}", "")
    assert Settings() == absent


@pytest.mark.parametrize(("plural", "keys"), [("", ["one"]), ("two", ["two", "one"])])
def test_a_key_in_the_singular_closes_the_service(monkeypatch, start, plural, keys):
    monkeypatch.setenv("CBPRICER_API_KEY", "one")
    monkeypatch.setenv("CBPRICER_API_KEYS", plural)
    assert [key.get_secret_value() for key in Settings().api_keys] == keys
    assert start().post("/price").status_code == 401
    assert unknown_variables() == []


def test_an_unknown_setting_is_named_without_its_value(monkeypatch):
    monkeypatch.setenv("CBPRICER_APIKEYS", "secret")
    monkeypatch.setenv("CBPRICER_CACHE_DIR", "/known")
    assert unknown_variables() == [
        "CBPRICER_APIKEYS is not a setting, and is ignored; did you mean CBPRICER_API_KEYS?"
    ]


def test_the_log_says_whether_keys_are_on(server):
    assert "API keys are off" in server.log.read_text()
