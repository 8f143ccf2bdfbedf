"""Memory over 100,000 requests, each for a new bond, on grids of many sizes."""

import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from app.to_json import encode
from benchmarks.load.traffic import conclude, random_request
from benchmarks.server import Connection, Server

ROUNDS, CONNECTIONS, REQUESTS_EACH = 10, 4, 2500
CORES = 2


def send_varied(port: int, seed: int) -> Counter[int]:
    rng = random.Random(seed)
    statuses: Counter[int] = Counter()
    with Connection(port) as connection:
        for _ in range(REQUESTS_EACH):
            request = random_request(rng)
            if rng.random() < 0.2:
                request["numerics"] = {
                    "method": rng.choice(["p2", "p1", "fd"]),
                    "mesh": rng.choice(["fitted", "uniform"]),
                    "elements": round(20 * 50 ** rng.random() ** 2),  # 20 to 1000, mostly few
                    "steps": rng.randint(80, 120),
                }
            (path,) = rng.choices(["/price", "/greeks", "/surface"], [90, 9, 1])
            reply = connection.post(path, body := encode(request))
            statuses[reply.status] += 1
            if reply.status != 200:
                print(f"{path} {body.decode()} got {reply.body.decode()}", flush=True)
    return statuses


def measure(server: Server) -> dict[str, bool]:
    statuses: Counter[int] = Counter()
    megabytes, http = [server.megabytes()], []
    with ThreadPoolExecutor(CONNECTIONS) as threads:
        for number in range(ROUNDS):
            seeds = range(number * CONNECTIONS, (number + 1) * CONNECTIONS)
            statuses = sum(threads.map(send_varied, [server.port] * CONNECTIONS, seeds), statuses)
            megabytes.append(server.megabytes())
            http.append(server.processes()[0].memory_info().rss)
            print(f"{statuses.total():>7} requests: {megabytes[-1]:.0f} MB", flush=True)
    print(f"at the start {megabytes[0]:.0f} MB, statuses {dict(statuses)}")
    return {
        "under 0.1% refused": statuses.keys() <= {200, 422} and statuses[422] < 100,
        "within what docs/operations.md allows": max(megabytes) < 300 + 400 * CORES,
        "the HTTP process grew under 3% after the first round": max(http) < 1.03 * http[0],
    }


if __name__ == "__main__":
    with Server(log_level="warning", workers=CORES) as pricer:
        claims = measure(pricer)
    conclude(claims)
