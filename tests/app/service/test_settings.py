import os

import pytest

from app.cli import main
from app.runtime.cpus import usable_cpus
from app.runtime.settings import Settings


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


@pytest.mark.parametrize(
    ("files", "cpus"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000"}, 8),
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "10000 100000"}, 1),
        ({"cpu.max": "3200000 100000"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_the_pool_follows_the_cpu_quota(tmp_path, monkeypatch, files, cpus):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text + "\n")
    assert usable_cpus(tmp_path) == cpus
