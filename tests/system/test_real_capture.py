"""A capture of real Iub equipment, which is not part of the project: it is read from ../shared/vectors."""

import os
from pathlib import Path

import pytest
from support.programs import ROOT, json_lines, tfcictl

CAPTURE = Path(os.environ.get("TFCID_SHARED", ROOT.parent / "shared")) / "vectors/real-iub.pcap"
pytestmark = pytest.mark.skipif(not CAPTURE.exists(), reason=f"{CAPTURE} is not here")


def test_the_real_call_replays(node):
    bystander = node.setup()
    results = [(line["request"], line["outcome"], line["cause"]) for line in node.json("replay", CAPTURE)]
    assert results == [
        ("RADIO LINK SETUP REQUEST", "success", None),
        ("RADIO LINK RECONFIGURATION PREPARE", "success", None),
        ("RADIO LINK RECONFIGURATION COMMIT", "sent", None),
        ("DEDICATED MEASUREMENT INITIATION REQUEST", "error-indication", "abstract-syntax-error-reject"),
        ("RADIO LINK DELETION REQUEST", "success", None),
    ]
    assert [line["link"] for line in node.json("link", "list")] == [bystander]


def test_every_pdu_of_it_survives_json_whatever_its_payload_protocol_id():
    decoded = tfcictl("pdu", "decode", "--json", CAPTURE)
    assert decoded.stderr == ""
    assert "RADIO LINK SETUP RESPONSE" in [message["message"] for message in json_lines(decoded.stdout)]
    octets = CAPTURE.read_bytes()
    assert all(bytes.fromhex(line) in octets for line in tfcictl("pdu", "encode", stdin=decoded.stdout).stdout.split())
