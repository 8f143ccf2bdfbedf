"""What an operator can set, each through a `CBPRICER_*` variable."""

import os
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SecretStr, StringConstraints, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from cbpricer.parallel.cpus import usable_cpus

ENV_PREFIX = "CBPRICER_"


def _split_commas(value: object) -> object:
    if not isinstance(value, str):
        return value
    parts = [part.strip() for part in value.split(",") if part.strip()]
    if not parts:
        raise ValueError("holds no entry; unset it to turn the feature off")
    return parts


_CommaSeparated = BeforeValidator(_split_commas)
# A browser sends no path, so an origin written with one would never match.
_Origin = Annotated[str, StringConstraints(pattern=r"^(\*|https?://[^/\s]+)$")]


class Settings(BaseSettings):
    """The service's configuration; docs/operations.md explains each field."""

    model_config = SettingsConfigDict(env_prefix=ENV_PREFIX, frozen=True, hide_input_in_errors=True)

    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(default_factory=usable_cpus, ge=1, le=256)
    queue_size: int = Field(256, ge=0)
    timeout_seconds: float = Field(60.0, gt=0, le=86_400)
    drain_seconds: int = Field(2, ge=0, le=3600)
    api_keys: Annotated[tuple[SecretStr, ...], NoDecode, _CommaSeparated] = ()
    # Only a spelling of `api_keys`. A near miss here would leave the service open.
    api_key: Annotated[tuple[SecretStr, ...], NoDecode, _CommaSeparated] = ()
    cors_origins: Annotated[tuple[_Origin, ...], NoDecode, _CommaSeparated] = ()
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(lambda v: str(v).lower())
    ] = "info"

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, given: dict[str, Any]) -> dict[str, Any]:
        """An empty variable is an absent one: a template leaves it so."""
        given = {name: value for name, value in given.items() if value != ""}
        if key := given.pop("api_key", None):
            given["api_keys"] = f"{given.get('api_keys', '')},{key}"
        return given


def unknown_variables() -> list[str]:
    """A warning for each variable that looks like a setting and is not. None quotes a value."""
    known = [name.upper() for name in (*Settings.model_fields, "cache_dir") if name != "api_key"]
    warnings = []
    for variable, value in sorted(os.environ.items()):
        name = variable.upper().removeprefix(ENV_PREFIX)
        if value and name != variable.upper() and name not in (*known, "API_KEY"):
            near = get_close_matches(name, known, n=1)
            hint = f"; did you mean {ENV_PREFIX}{near[0]}?" if near else ""
            warnings.append(f"{variable} is not a setting, and is ignored{hint}")
    return warnings
