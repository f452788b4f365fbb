#!/usr/bin/env bash
# What .ci/run and .ci/full share. Each step is timed, and one that fails is noted in `failed` and stops no other.

failed=()
step() {
    local began=$SECONDS
    echo "== $*"
    "$@" || failed+=("$*")
    echo "== $* took $((SECONDS - began)) s"
}
