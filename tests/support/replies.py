"""Reads our replies with pycrate, which knows the Release 16 layouts: all but the split fields."""

import importlib


def read(protocol, octets):
    """{"kind", "message", and every field by its ASN.1 name, as a list of its values}."""
    module = importlib.import_module(f"pycrate_asn1dir.{protocol.upper()}")
    pdu = getattr(getattr(module, f"{protocol.upper()}_PDU_Descriptions"), f"{protocol.upper()}_PDU")
    pdu.from_aper(octets)
    kind, envelope = pdu()
    assert pdu.to_aper() == octets
    fields = {}
    collect(envelope, fields)
    # The TFCI PC Support Indicator (248) was withdrawn with the split, so pycrate steps over it.
    assert len(fields.get("_unk_004", [])) == (fields.get("id", []).count(248) if protocol == "rnsap" else 0), fields
    return {**fields, "kind": kind, "message": envelope["value"][0]}


def collect(value, fields):
    if isinstance(value, tuple) and isinstance(value[0], str):
        value = {value[0]: value[1]}
    if isinstance(value, dict):
        for name, inner in value.items():
            fields.setdefault(name, []).append(inner)
            collect(inner, fields)
    elif isinstance(value, list):
        for inner in value:
            collect(inner, fields)
