"""Two replicas behind nginx, restarted in turn under load.

As in Kubernetes, traffic follows /readyz. nginx retries nothing, so any lost request would show.
"""

import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from string import Template

from benchmarks.load.traffic import conclude, drive, latency, random_bodies, serial_answers
from benchmarks.server import Server, free_port, status, wait_until

SECONDS = 60
DRAIN_SECONDS = 2

# Open-source nginx has no active health check; a file for each replica stands in for one.
NGINX_CONF = Template("""
daemon off;
master_process off;
pid $folder/nginx.pid;
events {}
http {
    access_log off;
    client_body_temp_path $folder; proxy_temp_path $folder; fastcgi_temp_path $folder;
    uwsgi_temp_path $folder; scgi_temp_path $folder;
    upstream both { server 127.0.0.1:$first; server 127.0.0.1:$second; keepalive 32; }
    upstream first { server 127.0.0.1:$first; keepalive 32; }
    upstream second { server 127.0.0.1:$second; keepalive 32; }
    server {
        listen 127.0.0.1:$port;
        location / {
            set $$replicas both;
            if (-f $folder/$first.unready) { set $$replicas second; }
            if (-f $folder/$second.unready) { set $$replicas first; }
            proxy_pass http://$$replicas;
            proxy_http_version 1.1;
            proxy_set_header Connection "";
            proxy_next_upstream off;
        }
    }
}
""")


@contextmanager
def nginx(replicas: list[int]) -> Iterator[int]:
    """The port of a proxy for the replicas on these ports."""
    program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    if not program:
        sys.exit("This test needs nginx: apt-get install nginx-light")
    port, done = free_port(), threading.Event()
    with tempfile.TemporaryDirectory() as folder:
        conf = Path(folder, "nginx.conf")
        first, second = replicas
        conf.write_text(NGINX_CONF.substitute(folder=folder, port=port, first=first, second=second))
        with (
            subprocess.Popen([program, "-e", "stderr", "-c", conf]) as process,
            ThreadPoolExecutor(1) as thread,
        ):
            try:
                thread.submit(follow_readiness, replicas, Path(folder), done)
                wait_until(lambda: status(f"http://127.0.0.1:{port}/readyz") == 200)
                yield port
            finally:
                done.set()
                process.terminate()


def follow_readiness(replicas: list[int], folder: Path, done: threading.Event) -> None:
    while not done.wait(0.25):
        for port in replicas:
            flag = folder / f"{port}.unready"
            if status(f"http://127.0.0.1:{port}/readyz") == 200:
                flag.unlink(missing_ok=True)
            else:
                flag.touch()


def measure() -> dict[str, bool]:
    bodies = random_bodies(200)
    with ExitStack() as stack:
        slots = [stack.enter_context(ExitStack()) for _ in range(2)]
        servers = [slot.enter_context(Server(drain_seconds=DRAIN_SECONDS)) for slot in slots]
        port = stack.enter_context(nginx([server.port for server in servers]))
        serial = serial_answers(port, bodies)
        load = stack.enter_context(ThreadPoolExecutor(1)).submit(drive, port, bodies, 16, SECONDS)
        exits: list[int] = []
        while not load.done():
            turn = len(exits) % 2
            slots[turn].close()
            exits.append(servers[turn].process.returncode)
            replacement = Server(port=servers[turn].port, drain_seconds=DRAIN_SECONDS)
            servers[turn] = slots[turn].enter_context(replacement)
            time.sleep(1)  # for the proxy to notice
    replies = load.result()
    statuses = Counter(reply.status for _, reply in replies)
    print(f"{len(exits)} restarts, statuses {dict(statuses)}")
    print(latency([reply for _, reply in replies]))
    return {
        "each replica was restarted, and exited cleanly": len(exits) > 2 and not any(exits),
        "no request failed": statuses.keys() == {200},
        "every answer equals the serial one": all(r.body == serial[i].body for i, r in replies),
    }


if __name__ == "__main__":
    conclude(measure())
