"""The manifests, as Kubernetes and Compose themselves read them."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from app.runtime.settings import Settings, unknown_variables

ROOT = Path(__file__).parents[2]
NAME = "convertible-pricer"


@pytest.fixture(scope="module")
def inside(kubectl):
    """kubectl in a restricted namespace, to which the manifests have been applied."""

    def inside(*arguments, stdin=None):
        result = kubectl("--namespace=desk", "--warnings-as-errors", *arguments, stdin=stdin)
        assert result.returncode == 0, result.stderr
        return result.stdout

    inside("create", "namespace", "desk")
    modes = (f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn"))
    inside("label", "namespace", "desk", *modes)
    inside("create", "serviceaccount", "default")  # a controller's job, and none is running
    inside("apply", "--validate=strict", "-k", ROOT / "deploy")
    return inside


@pytest.fixture
def pod(inside):
    template = json.loads(inside("get", "deployment", NAME, "-ojson"))["spec"]["template"]
    template["metadata"]["generateName"] = "pricer-"
    return {"apiVersion": "v1", "kind": "Pod"} | template


def test_a_pod_is_admitted_and_selected(inside, pod):
    name = inside("create", "-f-", "-oname", stdin=json.dumps(pod))
    for kind, path in (("service", ".spec.selector"), ("pdb", ".spec.selector.matchLabels")):
        labels = json.loads(inside("get", kind, NAME, f"-ojsonpath={{{path}}}"))
        selector = ",".join(f"{key}={value}" for key, value in labels.items())
        assert inside("get", "pods", "-oname", f"--selector={selector}") == name


def test_the_namespace_does_refuse_a_laxer_pod(inside, pod):
    del pod["spec"]["containers"][0]["securityContext"]
    with pytest.raises(AssertionError, match="violates PodSecurity"):
        inside("create", "-f-", stdin=json.dumps(pod))


def test_the_autoscaler_finds_its_target(inside):
    target = json.loads(inside("get", "hpa", NAME, "-ojsonpath={.spec.scaleTargetRef}"))
    assert inside("get", target["kind"], target["name"], "-oname") == f"deployment.apps/{NAME}\n"


def test_a_pod_has_known_settings_and_time_to_drain(pod, monkeypatch):
    for variable in pod["spec"]["containers"][0]["env"]:
        monkeypatch.setenv(variable["name"], variable.get("value", "from-a-secret"))
    settings = Settings()
    assert unknown_variables() == []
    needed = settings.drain_seconds + settings.timeout_seconds
    assert pod["spec"]["terminationGracePeriodSeconds"] > needed


@pytest.mark.parametrize("variable", ["CBPRICER_API_KEYS", "CBPRICER_API_KEY"])
def test_compose_passes_on_the_keys_and_stays_on_loopback(variable):
    command = ["docker-compose", "config", "--format=json"]
    config = subprocess.check_output(command, cwd=ROOT, env=os.environ | {variable: "one"})
    service = json.loads(config)["services"]["pricer"]
    assert service["environment"][variable] == "one"
    assert [port["host_ip"] for port in service["ports"]] == ["127.0.0.1"]
