#!/usr/bin/env bash
# Runs a command against a tfcid of its own, on free ports, and stops that afterwards: with-tfcid.sh COMMAND...
set -euo pipefail

coproc node {
    exec tfcid --set log.level=warning --set grpc.listen=127.0.0.1:0 --set metrics.listen=off \
        --set sctp.udp_port=0 --set nbap.port=0 --set rnsap.port=0
}
# shellcheck disable=SC2154 # coproc sets it
pid=$node_PID
trap 'kill "$pid" 2>/dev/null && wait "$pid"' EXIT

read -r ready <&"${node[0]}"
echo "$ready"
[[ $ready =~ grpc=([^ ]+) ]]
TFCID_GRPC=${BASH_REMATCH[1]} "$@"
