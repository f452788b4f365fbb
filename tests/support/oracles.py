"""Outside readers of NBAP and RNSAP: pycrate, compiled from the Release 16 ASN.1, and tshark."""

import functools
import importlib
import subprocess


@functools.cache
def pycrate_pdu(protocol):
    name = protocol.upper()
    module = importlib.import_module(f"pycrate_asn1dir.{name}")
    return getattr(getattr(module, f"{name}_PDU_Descriptions"), f"{name}_PDU")


def pycrate_read(protocol, octets):
    """The message's value. It must encode to the same octets again."""
    pdu = pycrate_pdu(protocol)
    pdu.from_aper(octets)
    assert pdu.to_aper() == octets
    return pdu.get_val()


def tshark(capture, *fields, where=None, options=()):
    """One list of the fields for each packet."""
    command = ["tshark", "-r", capture, *options, "-T", "fields", *(f"-e{field}" for field in fields)]
    done = subprocess.run(command + (["-Y", where] if where else []), capture_output=True, text=True, check=True)
    return [line.split("\t") for line in done.stdout.splitlines()]
