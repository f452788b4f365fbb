"""A capture of real Iub equipment, which is not part of the project: it is read from ../shared/vectors."""

import json
import os
import re
from pathlib import Path

import pytest
from support.namespace import in_own_network
from support.oracles import tshark
from support.programs import ROOT, json_lines, tfcictl

CAPTURE = Path(os.environ.get("TFCID_SHARED", ROOT.parent / "shared")) / "vectors/real-iub.pcap"
pytestmark = pytest.mark.skipif(not CAPTURE.exists(), reason=f"{CAPTURE} is not here")
ERROR_INDICATIONS = {"21", "35"}
# The RNC's vendor sends these, with criticality ignore. No release of the standard has them.
VENDOR_IES = {64535, 64539}


@in_own_network
def test_the_real_call_replays(start_node, tmp_path):
    node = start_node({"clock": "manual", "capture.path": tmp_path / "replay.pcap"})
    bystander = node.setup()
    results = [(line["request"], line["outcome"], line["cause"]) for line in node.json("replay", CAPTURE)]
    assert results == [
        ("RADIO LINK SETUP REQUEST", "success", None),
        ("RADIO LINK RECONFIGURATION PREPARE", "success", None),
        ("RADIO LINK RECONFIGURATION COMMIT", "sent", None),
        ("DEDICATED MEASUREMENT INITIATION REQUEST", "success", None),
        ("RADIO LINK DELETION REQUEST", "success", None),
    ]
    assert [line["link"] for line in node.json("link", "list")] == [bystander]
    node.stop()
    codes = {row[0] for row in tshark(tmp_path / "replay.pcap", "nbap.procedureCode", where="nbap")}
    assert "17" in codes
    assert not codes & ERROR_INDICATIONS


def test_every_pdu_of_it_survives_json_whatever_its_payload_protocol_id():
    decoded = tfcictl("pdu", "decode", "--json", CAPTURE)
    assert decoded.stderr == ""
    assert "RADIO LINK SETUP RESPONSE" in [message["message"] for message in json_lines(decoded.stdout)]
    octets = CAPTURE.read_bytes()
    assert all(bytes.fromhex(line) in octets for line in tfcictl("pdu", "encode", stdin=decoded.stdout).stdout.split())


def unnamed_ies(value):
    if isinstance(value, dict) and "criticality" in value and "id" in value and "value" not in value:
        yield value["id"]
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from unnamed_ies(item)


def vectors(name):
    return [json.loads(line) for line in CAPTURE.with_name(name).read_text().splitlines()]


def test_nothing_of_the_standard_in_it_is_unknown():
    messages = json_lines(tfcictl("pdu", "decode", "--json", CAPTURE).stdout)
    assert len(messages) == 151
    assert [message for message in messages if "fault" in message or "ies" not in message] == []
    assert set(unnamed_ies(messages)) == VENDOR_IES
    text = tfcictl("pdu", "decode", CAPTURE).stdout
    assert "unknown" not in text
    assert set(re.findall(r"ie(\d+):.*a vendor's extension", text)) == set(map(str, VENDOR_IES))


def test_the_further_vectors_are_understood():
    text = "".join(vector["hex"] + "\n" for vector in vectors("real-iub-more.jsonl"))
    decoded = tfcictl("pdu", "decode", "--json", stdin=text).stdout
    messages = json_lines(decoded)
    assert [message for message in messages if "fault" in message or "ies" not in message] == []
    assert list(unnamed_ies(messages)) == []
    assert tfcictl("pdu", "encode", stdin=decoded).stdout == text
    powers = re.findall(r"wideBandPower: (\d+)", tfcictl("pdu", "decode", stdin=text).stdout)
    assert powers == ["123", "122", "119", "118"]


@in_own_network
def test_the_further_requests_are_served(start_node):
    node = start_node({"clock": "manual", "local_cells": [601]})
    requests = [vector for vector in vectors("real-iub-more.jsonl") if vector["direction"] == "rnc-to-nodeb"]
    answers = [node.exchange(nbap=bytes.fromhex(vector["hex"])) for vector in requests]
    assert [(len(answer.replies), answer.cause) for answer in answers] == [(1, "")] * 3
