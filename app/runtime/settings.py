"""What an operator can set, each through a `CBPRICER_*` variable."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr, StringConstraints
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.runtime.cpus import usable_cpus

ENV_PREFIX = "CBPRICER_"


def _split_commas(value: object) -> object:
    if not isinstance(value, str):
        return value
    parts = [part.strip() for part in value.split(",") if part.strip()]
    if value and not parts:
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
    cors_origins: Annotated[tuple[_Origin, ...], NoDecode, _CommaSeparated] = ()
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(lambda v: str(v).lower())
    ] = "info"
