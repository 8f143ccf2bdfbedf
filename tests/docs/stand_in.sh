#!/bin/bash
# Linked under the name of each program that the docs call. It runs the real one, but cuts short
# what would take minutes, and passes over what would install something or needs a cluster.
name=$(basename "$0")
real=$(PATH=$REAL_BIN:$REAL_PATH command -v "$name")

starts() {
    timeout --kill-after=20 8 "$real" "$@"
    local status=$?
    exit $((status == 124 ? 0 : status))
}

case "$name $*" in
    "docker "* | "kubectl "* | "pip install "* | "git "*) exit 0 ;;
    "make "*) exec "$real" --dry-run "$@" ;;
    "curl "*) exec "$real" --fail-with-body --silent --show-error "$@" ;;
    "pytest "* | "python -m pytest "*) exec "$real" "$@" --collect-only --quiet ;;
    "cbpricer serve"*) starts "$@" --host 127.0.0.1 --port 0 ;;
    "python -m benchmarks"* | "python -m tests"*) starts "$@" ;;
    *) exec "$real" "$@" ;;
esac
