"""Reads the names that programs rely on. It runs on the release, and on this tree."""

import contextlib
import dataclasses
import inspect
import io
import math
import re

from prometheus_client.parser import text_string_to_metric_families

import solver
from app.cli import main


def evaluate(expression):
    return eval(expression, {"inf": math.inf} | vars(solver))


def signatures():
    return {name: _parameters(getattr(solver, name)) for name in solver.__all__}


def _parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def attributes():
    classes = {name: getattr(solver, name) for name in solver.__all__}
    return {
        name: sorted(member for member in vars(kind) if not member.startswith("_"))
        for name, kind in classes.items()
        if dataclasses.is_dataclass(kind)
    }


def flags():
    commands = re.search(r"\{([\w,]+)\}", _help())[1].split(",")
    helps = {"": _help()} | {command: _help(command) for command in commands}
    return {name: sorted(set(re.findall(r"--\w+|FILE", text))) for name, text in helps.items()}


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    return text.getvalue()


def settings(model):
    """Each variable, with its default unless that depends on the machine."""
    prefix = model.model_config["env_prefix"]
    return {
        prefix + name.upper(): [] if field.default_factory else [repr(field.default)]
        for name, field in model.model_fields.items()
    }


def metrics(client):
    """Each of the service's own series, with its type and labels."""
    client.post("/batch", json={"requests": []})
    return {
        sample.name: [family.type, *sorted(sample.labels)]
        for family in text_string_to_metric_families(client.get("/metrics").text)
        for sample in family.samples
        if sample.name.startswith("cbpricer")
    }


def openapi(client):
    """The names that a generated client is built from."""
    document = client.get("/openapi.json").json()
    operations = {
        f"{method} {path}": [operation["operationId"], *operation["responses"]]
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    schemas = document["components"]["schemas"]
    return operations | {name: sorted(part.get("properties", ())) for name, part in schemas.items()}


def names(client, settings_model):
    """Tables that may gain rows, and whose rows may gain entries."""
    return {
        "attributes": attributes(),
        "flags": flags(),
        "settings": settings(settings_model),
        "metrics": metrics(client),
        "openapi": openapi(client),
    }
