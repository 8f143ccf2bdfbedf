"""One module a clause. Each says what it brings, and the timeline merges them."""
