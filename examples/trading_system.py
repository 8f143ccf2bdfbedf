"""Quote one convertible as its share ticks, and keep the delta hedge up to date.

Run: python examples/trading_system.py [URL], with API_KEY set if the service needs one.
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any

import httpx

BONDS_HELD = 5_000
TICKS = (23.00, 23.12, 22.95, 23.40)
BROKER_QUOTE = 104.50


def post(client: httpx.Client, route: str, body: dict[str, Any]) -> Any:
    """The service is stateless, so a request that it was too busy for is safe to repeat."""
    response = client.post(route, json=body)
    for _ in range(3):
        if response.status_code == 503:
            time.sleep(float(response.headers.get("Retry-After", 1)))
            response = client.post(route, json=body)
    if response.is_error:
        sys.exit(f"{route}: {response.json()['detail']}")
    result = response.json()
    for warning in result["warnings"]:
        print(f"warning: {warning['message']}", file=sys.stderr)
    return result


def main(url: str = "http://127.0.0.1:8000") -> None:
    request = json.loads((Path(__file__).parent / "green-plains-2.25-2027.json").read_text())
    headers = {"X-API-Key": key} if (key := os.environ.get("API_KEY")) else {}
    # One client keeps its connection open, and opening one costs more than a price.
    with httpx.Client(base_url=url, headers=headers) as client:
        # Mark the volatility to a broker's quote once, then price each tick with it.
        target = {"price": BROKER_QUOTE, "solve_for": "volatility"}
        volatility = post(client, "/implied", request | {"target": target})["implied"]
        print(f"{BROKER_QUOTE:.2f} implies a volatility of {volatility:.2%}")

        short = 0
        for spot in TICKS:
            request["market"] |= {"spot": spot, "volatility": volatility}
            quote = post(client, "/price", request)
            trade = short - round(BONDS_HELD * quote["delta"])  # delta is in shares per bond
            short -= trade
            print(f"spot {spot:.2f}  price {quote['price']:.3f}  trade {trade:+} shares")


if __name__ == "__main__":
    main(*sys.argv[1:])
