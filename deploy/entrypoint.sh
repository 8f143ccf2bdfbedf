#!/bin/sh
# Runs `cbpricer` in the image, on kernels that were compiled when the image was built.
#
# A kernel serves only the very CPU that it was compiled for. So the image holds a set for each
# x86-64 level, and this script names the best level that the host supports as the CPU.
set -eu
# Process 1 ignores a signal that has no handler.
trap 'exit 0' TERM

here=$(dirname "$0")
export NUMBA_CPU_NAME NUMBA_CPU_FEATURES=""

# The levels that this CPU can run, best first. The loader checks both processor and kernel.
levels() {
    /lib64/ld-linux-x86-64.so.2 --help 2>/dev/null | grep -oP 'x86-64-v\d(?= \(supported)' ||
        echo generic
}

if [ "${1:-}" = precompile ]; then
    # Warming up runs the kernels, so only levels that the build machine supports can be built.
    levels >"$here/levels"
    for NUMBA_CPU_NAME in $(levels); do
        "$here/venv/bin/python" -P -c 'import solver; solver.warm_up()'
    done
    exit
fi

NUMBA_CPU_NAME=$({ levels | grep -Fxf "$here/levels" || levels; } | head -n 1)
# SIGTERM is held back until the command has its own handler.
exec env --block-signal=TERM "$here/venv/bin/cbpricer" "$@"
