"""An RNC's side of the measurement procedures, with every PDU built and read by pycrate."""

from support.cells import Rnc, fields
from support.oracles import pycrate_pdu
from support.replies import read
from support.vectors import pdu

ALL = 1048575
POWER, CARRIER = "received-total-wide-band-power", "transmitted-carrier-power"
CODE_POWER = "transmitted-code-power"
ON_DEMAND = ("onDemand", 0)
VALUE_NAMES = (POWER, CARRIER, "acknowledged-prach-preambles", "sIR-Value", "sIR-ErrorValue")
VALUE_NAMES += ("transmittedCodePowerValue", "roundTripTime")
VALUE_NAMES += ("TransmittedCarrierPowerOfAllCodesNotUsedForHSTransmissionValue",)


def build(code, message, ies, extensions=None):
    body = {"protocolIEs": fields(message, "IEs", "value", ies)}
    if extensions:
        body["protocolExtensions"] = fields(message, "Extensions", "extensionValue", extensions)
    envelope = {
        "procedureID": {"procedureCode": code, "ddMode": "common"},
        "criticality": "reject" if "Initiation" in message else "ignore",
        "messageDiscriminator": "common" if message.startswith("Common") else "dedicated",
        "transactionID": ("shortTransActionId", 1),
        "value": (message, body),
    }
    encoder = pycrate_pdu("nbap")
    encoder.set_val(("initiatingMessage", envelope))
    return encoder.to_aper()


def common(number, kind, report=ON_DEMAND, cell=1001, more=None, extensions=None):
    ies = {133: number, 32: ("cell", {"c-ID": cell}), 34: kind, 198: report, 11: "fN-reporting-required"}
    ies = {key: value for key, value in (ies | (more or {})).items() if value is not None}
    return build(7, "CommonMeasurementInitiationRequest", ies, extensions)


def dedicated(number, kind, report=ON_DEMAND, context=1, more=None):
    objects = ("all-RLS" if kind.startswith("sir") else "all-RL", 0)
    ies = {143: context, 133: number, 68: objects, 70: kind, 198: report, 6: "fN-reporting-required"}
    return build(17, "DedicatedMeasurementInitiationRequest", ies | (more or {}))


def end_common(number):
    return build(9, "CommonMeasurementTerminationRequest", {133: number})


def end_dedicated(number, context=1):
    return build(19, "DedicatedMeasurementTerminationRequest", {143: context, 133: number})


def links(*rls):
    items = [{"id": 203, "criticality": "reject", "value": ("RL-InformationItem-DM-Rqst", {"rL-ID": rl})} for rl in rls]
    return {68: ("rL", {"rL-InformationList": items})}


def every(frames):
    return ("periodic", ("msec", frames))


def event(letter, kind, threshold, time=None, threshold2=None, period=None):
    """Times are in frames."""
    first = {"c": "IncreaseThreshold", "d": "DecreaseThreshold", "e": "Threshold1", "f": "Threshold1"}
    value = {"measurement" + first.get(letter, "Threshold"): (kind, threshold)}
    if time:
        value["measurementChangeTime" if letter in "cd" else "measurementHysteresisTime"] = ("msec", time)
    if threshold2 is not None:
        value["measurementThreshold2"] = (kind, threshold2)
    if period:
        value["reportPeriodicity"] = ("msec", period)
    return (f"event-{letter}", value)


class Heard:
    def __init__(self, octets):
        self.fields = read("nbap", octets)
        self.name = self.fields["message"]
        self.id = self.fields.get("MeasurementID", [None])[0]
        self.values = [value for name in VALUE_NAMES for value in self.fields.get(name, [])]
        self.frames = self.fields.get("SFN", self.fields.get("cFN"))
        self.cause = self.fields["Cause"][0][1] if "Cause" in self.fields else None


class MeasuringRnc(Rnc):
    def set_up_link(self):
        assert self.request(pdu("nbap_setup_normal_amr")).name == "RadioLinkSetupResponseFDD"

    def answer_to(self, request):
        return Heard(self.ask(request))

    def start_measuring(self, request):
        answer = self.answer_to(request)
        assert answer.name.endswith("Response"), answer.cause
        return answer

    def news(self):
        """All that the node has sent so far: it comes before the refusal of one more request."""
        self.send(common(ALL, "ul-timeslot-iscp", cell=9))
        messages = [Heard(self.receive())]
        while messages[-1].id != ALL:
            messages.append(Heard(self.receive()))
        return messages[:-1]

    def reports(self):
        """(id, frame number, values) of each."""
        news = self.news()
        assert all(message.name.endswith("Report") for message in news), [message.name for message in news]
        return [(message.id, message.frames and message.frames[0], message.values) for message in news]
