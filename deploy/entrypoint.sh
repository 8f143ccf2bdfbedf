#!/bin/sh
# Runs `cbpricer` in the image, on kernels that were compiled when the image was built.
#
# Numba reuses a kernel only for the very CPU it was compiled for. So the image holds a set for
# each x86-64 level, and this script names the best level that the host supports as the CPU.
set -eu
kernels=/opt/kernels

# The levels that this CPU can run, best first. The loader checks both processor and kernel.
levels() {
    /lib64/ld-linux-x86-64.so.2 --help 2>/dev/null | grep -oP 'x86-64-v\d(?= \(supported)' ||
        echo generic
}

compile_for() {
    export NUMBA_CPU_NAME="$1" NUMBA_CPU_FEATURES=""
}

if [ "${1:-}" = precompile ]; then
    # Warming up runs the kernels, so only levels that the build machine supports can be built.
    for level in $(levels); do
        compile_for "$level"
        CBPRICER_CACHE_DIR="$kernels/$level" /opt/venv/bin/python -c 'import solver; solver.warm_up()'
    done
    chmod -R a+rX "$kernels"
    exit
fi

# Numba ignores a cache that it cannot write to, so the set is copied to where it can.
export CBPRICER_CACHE_DIR="${CBPRICER_CACHE_DIR:-/tmp/cbpricer}"
for level in $(levels); do
    if [ -d "$kernels/$level" ]; then
        compile_for "$level"
        cp -RT "$kernels/$level" "$CBPRICER_CACHE_DIR" || true
        break
    fi
done
exec cbpricer "$@"
