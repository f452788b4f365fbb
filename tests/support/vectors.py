"""The signalling vectors, whose verdicts are model-labelled."""

import json

from support.programs import ROOT

VECTORS = {
    vector["name"]: vector
    for vector in map(json.loads, (ROOT / "tests/vectors/signalling.jsonl").read_text().splitlines())
}


def pdu(name, context=None):
    """A vector's bytes. A dedicated NBAP message can be aimed at a context below 256."""
    vector = VECTORS[name]
    octets = bytearray.fromhex(vector["hex"])
    if context is not None and vector.get("nodeb_context_id_offset") is not None:
        octets[vector["nodeb_context_id_offset"]] = context
    return bytes(octets)
