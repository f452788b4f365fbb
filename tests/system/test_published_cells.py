"""Other people's audit, cell setup and resource status. They are not ours to ship, and are read from ../shared."""

import pytest
from support.cells import Rnc
from support.namespace import in_own_network
from support.programs import ROOT, json_lines, tfcictl

FILES = [ROOT.parent / f"shared/vectors/{name}.jsonl" for name in ("real-iub", "real-iub-more")]
pytestmark = pytest.mark.skipif(not FILES[1].exists(), reason="the outside captures are not beside the checkout")


def published(name):
    return next(vector["hex"] for path in FILES for vector in json_lines(path.read_text()) if vector["name"] == name)


@in_own_network
def test_the_published_messages_are_understood(start_node):
    status = published("otp_ResourceStatusIndication")
    decoded = tfcictl("pdu", "decode", "--json", status).stdout
    [local_cell] = json_lines(decoded)[0]["ies"][0]["value"]["noFailure"]["localCells"]
    assert (local_cell["value"]["localCell"], local_cell["value"]["maxPower"]) == (601, 401)
    assert '"raw"' not in decoded
    assert tfcictl("pdu", "encode", stdin=decoded).stdout.strip() == status

    with Rnc(start_node({"local_cells": [601]})) as rnc:
        rnc.do(bytes.fromhex(published("otp_CellSetupRequestFDD")))
        [cell] = rnc.do(bytes.fromhex(published("otp_AuditRequest"))).listed(19)
    assert (cell["c-ID"], cell["configurationGenerationID"]) == (601, 10)
