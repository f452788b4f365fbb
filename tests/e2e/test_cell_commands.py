"""tfcictl as the RNC of cells, and as the one who makes things happen to them."""

import socket
import subprocess

import pytest
from support.cells import Rnc, cell_setup
from support.oracles import pycrate_read, tshark
from support.programs import PATIENCE, TFCICTL, eventually, json_lines, tfcictl

NODE_B = {"profile": "node-b", "clock": "manual"}

SCENARIO = """
steps:
  - cell-up: [1001, 1002]
  - cell-list:
    expect: {cells: [{cell: 1001, local_cell: 1}, {cell: 1002, local_cell: 2}]}
  - cell-up: {cell: 1003, local-cell: 1}
    expect: {outcome: failure, cause: node-b-resources-unavailable}
  - cell-reconfiguration: {cell: 1001, generation: 40, n-insync: 2}
  - cell-show: 1001
    expect: {generation: 40, n_insync_ind: 2}
  - audit:
    expect: {fields: {"cells[0].generation": 40}}
  - setup: {cell: [1001, 1002]}
  - cell-block: {cell: 1002, priority: low}
  - setup: {cell: 1002}
    ue: other
    expect: {outcome: failure, cause: cell-not-available}
  # Two exchanges on, our answer to the block is sure to have been taken.
  - audit:
  - cell-show: 1002
    expect: {state: blocked}
  - cell-fail: 1002
    expect: {state: failed}
  - cell-restore: 1002
    expect: {state: enabled}
  - cell-down: 1001
  - link:
    expect: {cell: 1002}
  - node-reset:
    expect: {peers: 1}
  - cell-show: 1002
    expect: {links: 0}
"""


def without_grpc(node, *arguments, **options):
    ports = ["--port", str(node.ports["nbap"]), "--udp-port", str(node.ports["sctp_udp"])]
    return tfcictl(*arguments, "--no-grpc", "--host", "127.0.0.1", *ports, **options)


def test_cell_up_takes_a_node_b_from_power_on_to_a_call(start_node, tmp_path):
    node = start_node(NODE_B)
    capture = tmp_path / "up.pcap"
    cells = node.json("cell", "up", "1001", "1002", "--t-rlfailure", "0.3", "--pcap", str(capture))
    assert [(cell["cell"], cell["local_cell"], cell["t_rlfailure_ms"]) for cell in cells] == [
        (1001, 1, 300),
        (1002, 2, 300),
    ]
    node.setup()
    assert node.ctl("cell", "up", "1001").stdout == "cell 1001 was up already, on local cell 1\n"
    assert "no free local cell for cell 4" in node.ctl("cell", "up", "3", "4", status=1).stderr
    assert node.ctl("cell", "down", "1001", "3").stdout == "cell 1001 is down\ncell 3 is down\n"
    assert ([cell["cell"] for cell in node.json("cell", "list")], node.link_names()) == ([1002], [])

    assert tshark(capture, "frame.number", where="_ws.malformed || _ws.expert.severity >= warning") == []
    payloads = tshark(capture, "data.data", where="sctp.data_payload_proto_id", options=["--disable-protocol", "nbap"])
    names = [pycrate_read("nbap", bytes.fromhex(payload))[1]["value"][0] for [payload] in payloads]
    assert {"ResetRequest", "ResetResponse", "AuditRequest", "CellSetupRequestFDD"} <= set(names)


def test_cell_up_reads_a_whole_audit_and_needs_no_grpc(start_node):
    node = start_node({"local_cells": "1-60"})
    with Rnc(node) as rnc:
        for local in range(1, 60):
            rnc.do(cell_setup(local, local))
    assert json_lines(without_grpc(node, "cell", "up", "99", "--json").stdout) == [{"cell": 99, "local_cell": 60}]
    without_grpc(node, "cell", "down", "99")
    refusal = without_grpc(node, "cell", "up", "99", "--max-power", "49.5", status=1)
    assert "CELL SETUP FAILURE: power-level-not-supported" in refusal.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["up", "1", "x"], "'x' is not a cell"),
        (["up", "1", "2", "--local-cell", "1"], "goes with one cell"),
        (["down", "1", "--iur"], "leave out --iur"),
        (["block", "1", "--shutdown-timer", "5"], "normal priority"),
    ],
)
def test_a_mistake_changes_nothing(node, arguments, words):
    assert words in node.ctl("cell", *arguments, status=2).stderr
    assert node.json("cell", "list") == []


def test_the_events_are_commands_and_can_be_watched(node):
    command = [TFCICTL, "cell", "watch", "--count", "3", "--json"]
    with subprocess.Popen(command, env=node.env, stdout=subprocess.PIPE, text=True) as watch:
        assert "synced" in watch.stdout.readline()
        states = [node.json("cell", event, "7")[0]["state"] for event in ("block", "fail", "restore")]
        events = json_lines(watch.communicate(timeout=PATIENCE)[0])
    assert states == ["blocked", "failed", "enabled"]
    assert [(event["event"], event["cell"]) for event in events] == [("added", 7), ("changed", 7), ("removed", 7)]
    node.setup()
    kept = node.setup()
    node.ctl("node", "reset", "1")
    assert node.link_names() == [kept]


def test_each_command_is_a_scenario_step(start_node, tmp_path):
    (tmp_path / "cells.yaml").write_text(SCENARIO)
    start_node(NODE_B).ctl("run", str(tmp_path / "cells.yaml"))


def test_a_drift_rnc_gives_up_what_its_node_b_resets(start_node):
    node_b = start_node()
    drift = start_node({"cells": [node_b.as_node_b(1001)]})
    links = [drift.setup("--iur") for _ in range(2)]
    assert "at another Node B" in drift.ctl("cell", "fail", "1001", status=1).stderr
    node_b.ctl("node", "reset", "1")
    eventually(lambda: drift.link_names() == links[1:])
    node_b.ctl("node", "reset")
    eventually(lambda: drift.link_names() == [])


def test_a_deletion_ends_the_cells_channels_and_measurements_and_frees_their_ports(start_node):
    node = start_node(NODE_B)
    node.ctl("cell", "up", "1001", "1002")
    node.setup()
    node.ctl("measure", "start", "sir", "--link", "1", "--period", "100")
    for cell in ("1001", "1002"):
        node.ctl("measure", "start", "transmitted-carrier-power", "--cell", cell, "--period", "100")
    bearers = [channel["bearer"] for channel in node.json("cell", "show", "1001")[0]["transport_channels"]]
    ports = [bearer["port"] for bearer in bearers if bearer]
    assert (len(ports), len(node.json("measure", "list"))) == (4, 3)

    node.ctl("cell", "down", "1001")
    assert [measurement["cell"] for measurement in node.json("measure", "list")] == [1002]
    assert "1001" in node.ctl("encode", "--channel", "1001:4", "0", status=1).stderr
    for port in ports:
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as other:
            other.bind(("127.0.0.1", port))
