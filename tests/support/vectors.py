"""The signalling vectors, whose verdicts are model-labelled."""

import json

from support.programs import ROOT, tfcictl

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


def edited(octets, *assignments, iur=False):
    """A PDU with fields set by `tfcictl pdu encode`; each assignment is PATH=VALUE."""
    text = tfcictl("pdu", "decode", "--json", *["--iur"] * iur, octets.hex()).stdout
    return bytes.fromhex(tfcictl("pdu", "encode", *(f"--set={each}" for each in assignments), stdin=text).stdout)
