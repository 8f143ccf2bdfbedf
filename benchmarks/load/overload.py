"""Ten times the load that the service can take, and single requests beside a full batch."""

import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

from benchmarks.load.traffic import conclude, drive, latency, random_bodies, serial_answers
from benchmarks.server import Connection, Reply, Server, time_posts

SECONDS = 15
# Slow enough that a client on the same cores can offer ten times the capacity.
GRID = {"elements": 500, "steps": 1000}
# More than the queue holds, so that the rate does not depend on how soon the server answers.
CONNECTIONS = 400


def poll_health(port: int) -> list[Reply]:
    replies: list[Reply] = []
    end = time.monotonic() + SECONDS
    while time.monotonic() < end:
        with Connection(port) as connection:  # a new one each time, as a kubelet does
            replies += connection.get("/healthz"), connection.get("/readyz")
        time.sleep(0.05)
    return replies


def overload(server: Server) -> dict[str, bool]:
    bodies = random_bodies(100, numerics=GRID)
    serial = serial_answers(server.port, bodies)
    capacity = len(drive(server.port, bodies, connections=8, seconds=4)) / 4
    # In a process of its own, so that its timings do not include the clients' turns at the GIL.
    with ProcessPoolExecutor(1) as prober:
        probing = prober.submit(poll_health, server.port)
        replies = drive(server.port, bodies, CONNECTIONS, SECONDS, rate=10.5 * capacity)
        health = probing.result()
    statuses = Counter(reply.status for _, reply in replies)
    offered = len(replies) / SECONDS
    print(f"capacity {capacity:.0f}/s, offered {offered:.0f}/s, statuses {dict(statuses)}")
    print(f"{len(health)} health probes: {latency(health)}")
    return {
        "ten times the capacity was offered": offered >= 10 * capacity,
        "only 200s and 503s": statuses.keys() == {200, 503},
        "every 200 equals the serial answer": all(
            reply.body == serial[index].body for index, reply in replies if reply.status == 200
        ),
        "health answered within a second throughout": all(
            reply.status == 200 and reply.seconds < 1 for reply in health
        ),
    }


def beside_a_batch(server: Server) -> dict[str, bool]:
    bodies = random_bodies(10_000)
    batch = b'{"measure":"greeks","requests":[%b]}' % b",".join(bodies)
    singles = []
    with ThreadPoolExecutor(1) as thread, Connection(server.port) as connection:
        running = thread.submit(time_posts, server, "/batch", [batch])
        while not running.done():
            singles.append(connection.post("/price", bodies[0]))
            time.sleep(0.005)
    print(f"Greeks of 10,000 bonds took {running.result()[0]:.1f} s")
    print(f"{len(singles)} prices meanwhile: {latency(singles)}")
    prompt = all(reply.status == 200 and reply.seconds < 1 for reply in singles)
    return {"/price answered within a second throughout a full batch": prompt}


if __name__ == "__main__":
    with Server() as pricer:
        claims = overload(pricer) | beside_a_batch(pricer)
    conclude(claims)
