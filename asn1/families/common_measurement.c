/* Common measurements: initiation, report, termination and failure. */
#include "asn1/ies/measurement.h"
#include "asn1/map/measurement.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.18 to 9.1.23) ---- */

#define SFN(criticality) IE(268, criticality, OPTIONAL, USED, F_sfn, Measure_Sfn, "SFN")
#define ACCURACY(criticality) EXTENSION(39, criticality, UNUSED, F_accuracy, Utran_OpenType, "Common Measurement Accuracy")
#define NOISE_FLOOR EXTENSION(698, IGNORE, UNUSED, F_noiseFloor, Measure_WideBandPower, "Reference Received Total Wide Band Power")

static const struct ie_rule request_ies[] = {
    NBAP_MEASUREMENT_ID(REJECT, MANDATORY),
    IE(32, REJECT, MANDATORY, USED, F_object,          Measure_CommonObject, "Common Measurement Object Type"),
    IE(34, REJECT, MANDATORY, USED, F_measurementType, Measure_CommonType,   "Common Measurement Type"),
    NBAP_MEASUREMENT_FILTER,
    NBAP_REPORTING,
    IE(11, REJECT, MANDATORY, USED, F_frameReporting, Measure_FrameReporting, "SFN Reporting Indicator"),
    SFN(REJECT),
    ACCURACY(REJECT),
    NBAP_RECOVERY_BEHAVIOUR,
    EXTENSION(787,  REJECT, UNUSED, F_rtwpReporting,        Measure_Asked,  "RTWP* Reporting Indicator"),
    EXTENSION(788,  REJECT, UNUSED, F_portionRtwpReporting, Measure_Asked,  "RTWP* For Cell Portion Reporting Indicator"),
    EXTENSION(823,  IGNORE, USED,   F_noiseFloorReporting,  Measure_Asked,  "Reference Received Total Wide Band Power Reporting"),
    EXTENSION(1000, IGNORE, UNUSED, F_ganssTime,            Utran_OpenType, "GANSS Time ID"),
    {0},
};

static const struct ie_rule response_ies[] = {
    NBAP_MEASUREMENT_ID(IGNORE, MANDATORY),
    IE(33, IGNORE, OPTIONAL, USED, F_object, Measure_CommonAnswer, "Common Measurement Object Type"),
    SFN(IGNORE),
    NBAP_DIAGNOSTICS,
    ACCURACY(IGNORE),
    NBAP_RECOVERY_SUPPORT,
    EXTENSION(824, IGNORE, UNUSED, F_noiseFloorSupport, Measure_Asked, "Reference Received Total Wide Band Power Support Indicator"),
    NOISE_FLOOR,
    {0},
};

static const struct ie_rule failure_ies[] = {NBAP_MEASUREMENT_ID(IGNORE, MANDATORY), NBAP_MEASUREMENT_CAUSE, NBAP_DIAGNOSTICS, {0}};

static const struct ie_rule report_ies[] = {
    NBAP_MEASUREMENT_ID(IGNORE, ESSENTIAL),
    IE(31, IGNORE, MANDATORY, USED, F_object, Measure_CommonReport, "Common Measurement Object Type"),
    SFN(IGNORE),
    NBAP_RECOVERY_REPORTING,
    NOISE_FLOOR,
    {0},
};

static const struct ie_rule termination_ies[] = {NBAP_MEASUREMENT_ID(IGNORE, ESSENTIAL), {0}};
static const struct ie_rule indication_ies[] = {NBAP_MEASUREMENT_ID(IGNORE, ESSENTIAL), NBAP_MEASUREMENT_CAUSE, {0}};

const struct messages nbap_common_measurement = {{request_ies, response_ies, failure_ies}};
const struct messages nbap_common_report = {{report_ies}};
const struct messages nbap_common_termination = {{termination_ies}};
const struct messages nbap_common_measurement_failure = {{indication_ies}};

IES_IN(nbap, Measure_Cell, EXTENSION(280, REJECT, UNUSED, F_uarfcn, Utran_OpenType, "UARFCN"));
IES_IN(nbap, Measure_CommonObject,
    LATER(654,  REJECT, UNUSED, F_powerGroup, Utran_OpenType, "Power Local Cell Group"),
    LATER(1014, REJECT, UNUSED, F_edchRach,   Utran_OpenType, "E-DCH RACH"));
IES_IN(nbap, Measure_CommonAnswer,
    LATER(655,  IGNORE, UNUSED, F_powerGroup, Measure_CommonMeasured, "Power Local Cell Group"),
    LATER(1015, IGNORE, UNUSED, F_edchRach,   Measure_CommonMeasured, "E-DCH RACH"));
IES_IN(nbap, Measure_CommonReport,
    LATER(656,  IGNORE, UNUSED, F_powerGroup, Measure_CommonReported, "Power Local Cell Group"),
    LATER(1016, IGNORE, UNUSED, F_edchRach,   Measure_CommonReported, "E-DCH RACH"));
IES_IN(nbap, Measure_CommonReported, EXTENSION(25, IGNORE, USED, F_cellId, Utran_CellId, "C-ID"));
IES_IN(nbap, Measure_CommonValue,
    LATER(587, IGNORE, USED,   F_nonHsPower,     Measure_Percent,        "Transmitted Carrier Power Of All Codes Not Used For HS Transmission"),
    LATER(585, IGNORE, UNUSED, F_requiredPowers, Measure_ClassPowers,    "HS-DSCH Required Power"),
    LATER(583, IGNORE, UNUSED, F_hsBitRates,     Measure_ClassBitRates,  "HS-DSCH Provided Bit Rate"),
    LATER(653, IGNORE, UNUSED, F_branchLoad,     Measure_BranchLoad,     "DL Transmission Branch Load"),
    LATER(684, IGNORE, UNUSED, F_edchBitRates,   Measure_ClassBitRates,  "E-DCH Provided Bit Rate"),
    LATER(708, IGNORE, UNUSED, F_downCommands,   Measure_DownCommands,   "E-DCH Non-serving Relative Grant Down Commands"),
    LATER(789, IGNORE, UNUSED, F_powerShare,     Measure_ScheduledShare, "Received Scheduled E-DCH Power Share"));

// clang-format on

/* Returns the chosen alternative of the body's object type, if that is a cell or a RACH. */
static const struct value *read_object(const struct value *body, uint8_t *object)
{
    const struct value *choice = reader_get(body, F_object);
    *object = reader_get(choice, F_cell) ? OBJECT_CELL : reader_get(choice, F_rach) ? OBJECT_RACH : OBJECT_OTHER;
    return reader_get_either(choice, F_cell, F_rach);
}

static struct value *write_object(struct builder *builder, struct value *body, enum measured_object object)
{
    return builder_put(builder, builder_put(builder, body, F_object), object == OBJECT_RACH ? F_rach : F_cell);
}

static void read_result(struct arena *arena, const struct value *body, const struct value *record,
                        struct measurement_result *result)
{
    result->type = MEASURE_OTHER;
    struct measured_value value = {.value = measurement_read_value(record, &result->type),
                                   .frame_number = reader_maybe(body, F_sfn)};
    result->values.items = reader_get(body, F_object) ? arena_copy(arena, &value, sizeof value) : NULL;
    result->values.count = result->values.items != NULL;
}

/* ---- Initiation ---- */

static void read_initiation(struct arena *arena, const struct value *body, struct request *request)
{
    (void)arena;
    struct measurement_request *measurement = &request->measurement;
    const struct value *object = read_object(body, &measurement->order.object);
    request->cell_id = reader_maybe(object, F_cellId);
    measurement->order.channel = (uint8_t)reader_number(object, F_channelId);
    measurement->wants_noise_floor = reader_get(body, F_noiseFloorReporting) != NULL;
    measurement_read_order(body, false, measurement);
}

static void write_initiation(struct builder *builder, struct value *body, const struct request *request)
{
    const struct measurement_order *order = &request->measurement.order;
    struct value *object = write_object(builder, body, order->object);
    builder_number(builder, object, F_cellId, request->cell_id.value);
    builder_number_if_any(builder, object, F_channelId, order->channel);
    measurement_write_order(builder, body, &request->measurement);
}

static void read_reply(struct arena *arena, const struct value *body, struct reply *reply)
{
    if (reply->outcome == OUTCOME_FAILURE)
        reply->fault.cause = cause_read(reader_get(body, F_cause));
    else
        read_result(arena, body, read_object(body, &reply->measurement.object), &reply->measurement);
}

static void write_reply(struct builder *builder, struct value *body, const struct reply *reply)
{
    const struct measurement_result *result = &reply->measurement;
    if (reply->outcome == OUTCOME_FAILURE) {
        cause_write(builder, body, reply->fault.cause);
    } else if (result->values.count) {
        const struct measured_value *value = result->values.items;
        measurement_write_value(builder, write_object(builder, body, result->object), result->type, value->value.value);
        builder_maybe(builder, body, F_sfn, value->frame_number);
    }
}

const struct mapper common_measurement_mapper = {read_initiation, write_initiation, read_reply, write_reply};

/* ---- Report ---- */

static void read_report(struct arena *arena, const struct value *body, struct request *request)
{
    struct measurement_result *result = &request->measurement.result;
    const struct value *object = read_object(body, &result->object);
    request->cell_id = reader_maybe(object, F_cellId);
    read_result(arena, body, reader_get(reader_get(object, F_information), F_available), result);
}

static void write_report(struct builder *builder, struct value *body, const struct request *request)
{
    const struct measurement_result *result = &request->measurement.result;
    if (!result->values.count)
        return;
    const struct measured_value *value = result->values.items;
    struct value *object = write_object(builder, body, result->object);
    struct value *available = measurement_write_availability(builder, object, value->value.present);
    if (available)
        measurement_write_value(builder, available, result->type, value->value.value);
    builder_maybe(builder, object, F_cellId, request->cell_id);
    builder_maybe(builder, body, F_sfn, value->frame_number);
}

const struct mapper common_report_mapper = {.read_request = read_report, .write_request = write_report};

/* ---- Termination and failure, for dedicated measurements too ---- */

static void read_failure(struct arena *arena, const struct value *body, struct request *request)
{
    (void)arena;
    request->measurement.cause = cause_read(reader_get(body, F_cause));
}

static void write_failure(struct builder *builder, struct value *body, const struct request *request)
{
    cause_write(builder, body, request->measurement.cause);
}

const struct mapper measurement_termination_mapper = {0};
const struct mapper measurement_failure_mapper = {.read_request = read_failure, .write_request = write_failure};
