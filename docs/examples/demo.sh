#!/usr/bin/env bash
# The main job, against a running tfcid: set up a 7:3 hard-split link, encode on it, add noise, decode and clean up.
# tfcictl must be on the PATH. It finds the node through TFCID_HOST or TFCID_GRPC, or else on this machine.
set -euo pipefail

show() {
    printf '\n$ %s\n' "$*" >&2
    "$@"
}

link=$(show tfcictl setup --split hard --tfci2-bits 3 --count 100 --json | sed 's/^{"link": "\([0-9:]*\)".*/\1/')
trap 'show tfcictl delete "$link"' EXIT
echo "(the new link is $link)"
show tfcictl link show "$link"

sent=77,5
word=$(show tfcictl encode --link "$link" "$sent")
echo "$word"

# Bit 0 is sent as +1 and bit 1 as -1. The noise is Gaussian, from a fixed seed so that each run is the same.
soft=$(awk -v word="$word" '
    function uniform() { seed = (seed * 16807) % 2147483647; return seed / 2147483647 }
    BEGIN {
        seed = 25870
        for (i = 1; i <= length(word); i++) {
            noise = 0.8 * sqrt(-2 * log(uniform())) * cos(6.2831853 * uniform())
            printf "%.1f ", (substr(word, i, 1) == "0" ? 1 : -1) + noise
        }
    }')
wrong=$(awk -v word="$word" '{ for (i = 1; i <= NF; i++) n += ($i < 0) != substr(word, i, 1) + 0; print n }' <<<"$soft")
printf '\nWith noise, %s of the %s bits have the wrong sign:\n%s\n' "$wrong" "${#word}" "$soft"

received=$(show tfcictl decode --link "$link" <<<"$soft")
echo "$received"
if [[ $received != "$sent" ]]; then
    echo "That is not the $sent that was sent." >&2
    exit 1
fi
