"""A Kubernetes API server on loopback, with no nodes. `make test-deploy` supplies the programs."""

import json
import secrets
import subprocess
from contextlib import ExitStack

import pytest

from benchmarks.server import free_port, wait_until


@pytest.fixture(scope="session")
def kubectl(tmp_path_factory):
    """Runs kubectl against that server, and no other; gives the finished process."""
    folder = tmp_path_factory.mktemp("cluster")
    token, port = secrets.token_hex(), free_port()
    store, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
    (folder / "tokens.csv").write_text(f"{token},admin,admin,system:masters\n")
    subprocess.run(["openssl", "genrsa", "-out", folder / "accounts.key", "2048"], check=True)
    etcd = {
        "data-dir": "etcd",
        "listen-client-urls": store,
        "advertise-client-urls": store,
        "listen-peer-urls": peer,
    }
    api_server = {
        "etcd-servers": store,
        "bind-address": "127.0.0.1",
        "advertise-address": "127.0.0.1",
        "secure-port": port,
        "cert-dir": "certificates",
        "endpoint-reconciler-type": "none",
        "token-auth-file": "tokens.csv",
        "service-account-issuer": "https://kubernetes.default.svc",
        "service-account-key-file": "accounts.key",
        "service-account-signing-key-file": "accounts.key",
        "service-cluster-ip-range": "10.0.0.0/24",
    }
    cluster = {
        "server": f"https://127.0.0.1:{port}",
        "certificate-authority": "certificates/apiserver.crt",
    }
    config = {
        "apiVersion": "v1",
        "kind": "Config",
        "clusters": [{"name": "test", "cluster": cluster}],
        "users": [{"name": "admin", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "admin"}}],
        "current-context": "test",
    }
    (folder / "config").write_text(json.dumps(config))

    def kubectl(*arguments, stdin=None):
        own = [f"--kubeconfig={folder / 'config'}", f"--cache-dir={folder / 'cache'}"]
        command = ["kubectl", *own, *arguments]
        return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=60)

    with ExitStack() as stack:
        for program, flags in (("etcd", etcd), ("kube-apiserver", api_server)):
            command = [program, *(f"--{name}={value}" for name, value in flags.items())]
            stack.callback(stack.enter_context(subprocess.Popen(command, cwd=folder)).kill)
        wait_until(lambda: kubectl("get", "--raw=/readyz").returncode == 0, 180)
        yield kubectl
