"""A PRACH's setup from a real RNC on ATM. The PDU is not ours to ship, and is read from ../shared."""

import json

import pytest
from support.cells import Rnc, cell_setup
from support.namespace import in_own_network
from support.programs import ROOT

REAL = ROOT.parent / "shared/vectors/real-iub.jsonl"
CELL = 30141
pytestmark = pytest.mark.skipif(not REAL.exists(), reason="the outside captures are not beside the checkout")


@in_own_network
def test_it_is_decoded_whole_and_carried_out(start_node):
    [vector] = [each for each in map(json.loads, REAL.read_text().splitlines()) if each["name"].startswith("blog2009")]
    node = start_node({"signalling.any_cell": False})
    text = node.ctl("pdu", "decode", vector["hex"]).stdout
    assert "COMMON TRANSPORT CHANNEL SETUP REQUEST" in text and "unknown" not in text.lower()
    with Rnc(node) as rnc:
        assert rnc.request(bytes.fromhex(vector["hex"])).cause == "unknown-C-ID"
        rnc.do(cell_setup(CELL))
        assert rnc.do(bytes.fromhex(vector["hex"])).transaction == ("longTransActionId", 410)
    [prach] = [each for each in node.json("cell", "show", CELL)[0]["channels"] if each["type"] == "prach"]
    assert (prach["count"], prach["frame_bits"]) == (2, 30)
    word = node.ctl("encode", "--channel", f"{CELL}:{prach['id']}", 1).stdout
    [meaning] = node.json("decode", "--channel", f"{CELL}:{prach['id']}", stdin=word)
    assert [(each["blocks"], each["block_size"]) for each in meaning["transport_formats"]] == [(1, 360)]
