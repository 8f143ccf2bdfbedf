"""The value and risk of a book of convertibles, from one /batch request.

Run: python examples/risk_dashboard.py [URL], with API_KEY set if the service needs one.
"""

import json
import os
import sys
from pathlib import Path

import httpx

# Bonds held, all in US dollars. Each example has its own valuation date; a real book has one.
BOOK = {
    "green-plains-2.25-2027": 5_000,
    "strategy-0-2030": 2_000,
    "boeing-6-mandatory-2027": 40_000,
}
COLUMNS = ("value", "delta", "vega", "credit01", "shares -20%")


def main(url: str = "http://127.0.0.1:8000") -> None:
    requests = [json.loads((Path(__file__).parent / f"{name}.json").read_text()) for name in BOOK]
    for name, request in zip(BOOK, requests, strict=True):
        request |= {"id": name, "spots": [0.8 * request["market"]["spot"]]}

    headers = {"X-API-Key": key} if (key := os.environ.get("API_KEY")) else {}
    batch = {"measure": "greeks", "requests": requests}
    response = httpx.post(f"{url}/batch", json=batch, headers=headers, timeout=60)
    if response.is_error:
        sys.exit(f"/batch: {response.json()['detail']}")

    rows = {}
    for request, result in zip(requests, response.json()["results"], strict=True):
        name = result["id"]
        if "error" in result:  # a bad bond does not fail the others
            print(f"{name} is left out: {result['error']['detail']}", file=sys.stderr)
            continue
        for warning in result["warnings"]:
            print(f"{name}: {warning['message']}", file=sys.stderr)
        per_point = BOOK[name] * request["bond"]["face_value"] / 100  # prices are percent of face
        rows[name] = (
            BOOK[name] * result["value"],
            BOOK[name] * result["delta"] * request["market"]["spot"],
            per_point * result["vega"],
            per_point * result["credit01"],
            per_point * (result["ladder"][0]["price"] - result["price"]),
        )
    rows["total"] = tuple(map(sum, zip(*rows.values(), strict=True)))

    print(f"{'USD':24}", *(f"{column:>12}" for column in COLUMNS))
    for name, amounts in rows.items():
        print(f"{name:24}", *(f"{amount:12,.0f}" for amount in amounts))


if __name__ == "__main__":
    main(*sys.argv[1:])
