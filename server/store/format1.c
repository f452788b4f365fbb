/*
 * In format 1 a context is a row of unsigned LEB128 numbers without tags. The tables here give their order, and the
 * field of state.proto that each goes to. They are frozen: they name no struct, enum or limit of today's model.
 */
#include "server/store/format1.h"

#include <zlib.h>

#include "server/store/messages.h"

enum form {
    END,
    NUMBER, /* unsigned, or the bits of a signed number of 64 bits */
    INT8,   /* the bits of a signed number of this width */
    INT32,
    MAYBE,          /* 0 if absent, or else the bits of a signed number of 32 bits, plus 1 */
    CONSTANT,       /* always `size` */
    OCTETS,         /* `size` numbers */
    COUNTED_OCTETS, /* a count, and as many numbers */
    NESTED,         /* `steps` */
    OPTIONAL,       /* 0; or 1 and then `steps` */
    LIST,           /* a count, and `steps` as many times */
    CONFIG,         /* a whole configuration, which becomes an index */
    EPOCH_KIND,     /* a number, and then the steps of that kind */
};

struct step {
    enum form form;
    const char *field;
    const struct step *steps;
    size_t size;
};

// clang-format off
static const struct step transport_format[] = {
    {.form = NUMBER, "blocks"},
    {.form = NUMBER, "block_size"},
    {.form = END},
};

static const struct step tfs[] = {
    {.form = LIST, "formats", transport_format},
    {.form = NUMBER, "tti"},
    {.form = NUMBER, "coding"},
    {.form = MAYBE, "coding_rate"},
    {.form = NUMBER, "rate_matching"},
    {.form = NUMBER, "crc_size"},
    {.form = END},
};

static const struct step retention_priority[] = {
    {.form = NUMBER, "present"},
    {.form = NUMBER, "level"},
    {.form = NUMBER, "may_preempt"},
    {.form = NUMBER, "preemptable"},
    {.form = END},
};

static const struct step dch[] = {
    {.form = NUMBER, "id"},
    {.form = NUMBER, "group"},
    {.form = NUMBER, "uplink_cctrch"},
    {.form = NESTED, "uplink_tfs", tfs},
    {.form = NUMBER, "downlink_cctrch"},
    {.form = NESTED, "downlink_tfs", tfs},
    {.form = NESTED, "retention", retention_priority},
    {.form = MAYBE, "priority"},
    {.form = MAYBE, "qe_selector"},
    {.form = MAYBE, "payload_crc"},
    {.form = MAYBE, "fp_mode"},
    {.form = MAYBE, "window_start"},
    {.form = MAYBE, "window_end"},
    {.form = END},
};

static const struct step dsch[] = {
    {.form = NUMBER, "id"},
    {.form = NESTED, "tfs", tfs},
    {.form = NESTED, "retention", retention_priority},
    {.form = MAYBE, "priority"},
    {.form = MAYBE, "window_start"},
    {.form = MAYBE, "window_end"},
    {.form = END},
};

static const struct step tfc[] = {
    {.form = NUMBER, "ctfc"},
    {.form = NUMBER, "gain_kind"},
    {.form = NUMBER, "beta_c"},
    {.form = NUMBER, "beta_d"},
    {.form = INT8, "reference"},
    {.form = END},
};

static const struct step dsch_tfc[] = {
    {.form = NUMBER, "last_tfci2"},
    {.form = NUMBER, "ctfc"},
    {.form = END},
};

static const struct step cctrch[] = {
    {.form = NUMBER, "id"},
    {.form = LIST, "tfcs", tfc},
    {.form = NUMBER, "tfci_coding"},
    {.form = NUMBER, "low_chip_rate"},
    {.form = NUMBER, "uses_8psk"},
    {.form = NUMBER, "tfci_absent"},
    {.form = END},
};

static const struct step gap_pattern[] = {
    {.form = NUMBER, "tgpsi"},
    {.form = NUMBER, "tgsn"},
    {.form = NUMBER, "tgl1"},
    {.form = MAYBE, "tgl2"},
    {.form = NUMBER, "tgd"},
    {.form = INT32, "tgpl1"},
    {.form = MAYBE, "tgpl2"},
    {.form = NUMBER, "direction"},
    {.form = MAYBE, "dl_method"},
    {.form = MAYBE, "ul_method"},
    {.form = NUMBER, "frame_type"},
    {.form = NUMBER, "delta_sir1"},
    {.form = NUMBER, "delta_sir_after1"},
    {.form = MAYBE, "delta_sir2"},
    {.form = MAYBE, "delta_sir_after2"},
    {.form = END},
};

static const struct step tfci_mode[] = {
    {.form = NUMBER, "present"},
    {.form = NUMBER, "split"},
    {.form = MAYBE, "split_type"},
    {.form = MAYBE, "tfci2_length"},
    {.form = END},
};

static const struct step radio_config[] = {
    {.form = NUMBER, "tdd"},
    {.form = CONSTANT, .size = 26},
    {.form = MAYBE, "ul_scrambling_length"},
    {.form = MAYBE, "ul_min_code_length"},
    {.form = MAYBE, "ul_max_dpdchs"},
    {.form = MAYBE, "ul_puncture_limit"},
    {.form = MAYBE, "ul_slot_format"},
    {.form = MAYBE, "ul_sir_target"},
    {.form = MAYBE, "ul_diversity_mode"},
    {.form = MAYBE, "ul_ssdt_id_length"},
    {.form = MAYBE, "ul_s_field_length"},
    {.form = MAYBE, "dl_slot_format"},
    {.form = MAYBE, "dl_code_count"},
    {.form = MAYBE, "dl_tfci_presence"},
    {.form = MAYBE, "dl_multiplexing"},
    {.form = MAYBE, "dl_po1"},
    {.form = MAYBE, "dl_po2"},
    {.form = MAYBE, "dl_po3"},
    {.form = MAYBE, "dl_tpc_step"},
    {.form = MAYBE, "dl_limited_power_increase"},
    {.form = MAYBE, "dl_inner_loop"},
    {.form = MAYBE, "pdsch_rl"},
    {.form = MAYBE, "dsch_pc"},
    {.form = MAYBE, "dsch_pc_window"},
    {.form = MAYBE, "dsch_pc_counter"},
    {.form = MAYBE, "dsch_pc_offset"},
    {.form = MAYBE, "tfci2_window_start"},
    {.form = MAYBE, "tfci2_window_end"},
    {.form = NESTED, "mode", tfci_mode},
    {.form = LIST, "uplink_cctrchs", cctrch},
    {.form = LIST, "downlink_cctrchs", cctrch},
    {.form = LIST, "dsch_tfcs", dsch_tfc},
    {.form = LIST, "dchs", dch},
    {.form = LIST, "dschs", dsch},
    {.form = NUMBER, "has_tfci2_bearer"},
    {.form = LIST, "gap_patterns", gap_pattern},
    {.form = END},
};

static const struct step gap_start[] = {
    {.form = NUMBER, "tgpsi"},
    {.form = NUMBER, "tgprc"},
    {.form = NUMBER, "tgcfn"},
    {.form = END},
};

static const struct step radio_epoch[] = {
    {.form = CONFIG, "config"},
    {.form = NUMBER, "scrambling_code"},
    {.form = OCTETS, "ssdt_ids", .size = 32},
    {.form = END},
};

static const struct step gaps_epoch[] = {
    {.form = CONFIG, "config"},
    {.form = NUMBER, "rls"},
    {.form = NUMBER, "joined_rls"},
    {.form = LIST, "gap_starts", gap_start},
    {.form = END},
};

static const struct step offset_epoch[] = {{.form = NUMBER, "offset"}, {.form = END}};
static const struct step ssdt_epoch[] = {{.form = OCTETS, "ssdt_commands", .size = 8}, {.form = END}};
static const struct step *const epoch_kinds[] = {radio_epoch, gaps_epoch, offset_epoch, offset_epoch, ssdt_epoch};

static const struct step epoch[] = {
    {.form = NUMBER, "earliest"},
    {.form = NUMBER, "span"},
    {.form = NUMBER, "cfn"},
    {.form = EPOCH_KIND, "kind"},
    {.form = END},
};

static const struct step radio_link[] = {
    {.form = NUMBER, "rl"},
    {.form = NUMBER, "frame_offset"},
    {.form = NUMBER, "cell"},
    {.form = NUMBER, "group"},
    {.form = COUNTED_OCTETS, "node_b"},
    {.form = NUMBER, "node_b_context"},
    {.form = END},
};

static const struct step bearer[] = {
    {.form = NUMBER, "port"},
    {.form = COUNTED_OCTETS, "node_b"},
    {.form = NUMBER, "group"},
    {.form = NUMBER, "dch"},
    {.form = NUMBER, "life"},
    {.form = NUMBER, "for_tfci2"},
    {.form = END},
};

/* The context's id comes before these. */
static const struct step context[] = {
    {.form = NUMBER, "peer_context"},
    {.form = NUMBER, "rnc"},
    {.form = NUMBER, "protocol"},
    {.form = NUMBER, "serving_point_code"},
    {.form = COUNTED_OCTETS, "serving_host"},
    {.form = NUMBER, "revision"},
    {.form = NUMBER, "changed_at"},
    {.form = NUMBER, "horizon"},
    {.form = OPTIONAL, "prepared", epoch},
    {.form = NUMBER, "prepared_gaps"},
    {.form = LIST, "links", radio_link},
    {.form = LIST, "bearers", bearer},
    {.form = LIST, "epochs", epoch},
    {.form = END},
};
// clang-format on

/* Failure sticks. Ranges are left to the reader of format 2, through which the result goes next. */
struct conversion {
    struct bytes left;
    struct arena *arena;
    struct record *record;
    bool failed;
};

static uint64_t read_number(struct conversion *conversion, uint64_t max)
{
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && conversion->left.size; shift += 7) {
        uint8_t octet = *conversion->left.data++;
        conversion->left.size--;
        number |= (uint64_t)(octet & 0x7f) << shift;
        if (octet >= 0x80)
            continue;
        if (number > max)
            break;
        return number;
    }
    conversion->failed = true;
    return 0;
}

/* Every item takes an octet at least, which keeps a damaged count from asking for much memory. */
static size_t read_count(struct conversion *conversion)
{
    return read_number(conversion, conversion->left.size);
}

static struct bytes read_octets(struct conversion *conversion, size_t count)
{
    uint8_t *octets = arena_alloc(conversion->arena, count);
    conversion->failed |= !octets;
    for (size_t i = 0; octets && i < count; i++)
        octets[i] = (uint8_t)read_number(conversion, UINT8_MAX);
    return (struct bytes){octets, count};
}

static void convert(struct conversion *conversion, const struct step *steps, void *message);

static void convert_list(struct conversion *conversion, const struct step *steps, void *message,
                         const ProtobufCFieldDescriptor *field)
{
    size_t count = read_count(conversion);
    void **children = stored_message_add_children(message, field, count, conversion->arena);
    conversion->failed |= !children;
    for (size_t i = 0; children && i < count; i++)
        convert(conversion, steps, children[i]);
}

/* Adds the configuration to the record's list, and returns its index there. */
static int64_t convert_config(struct conversion *conversion)
{
    Tfci__State__RadioConfig message = TFCI__STATE__RADIO_CONFIG__INIT;
    convert(conversion, radio_config, &message);
    struct bytes packed;
    const struct radio_config *config = NULL;
    if (!conversion->failed && stored_message_pack(&message, conversion->arena, &packed))
        config = config_record_unpack(packed, conversion->arena);
    struct record *record = conversion->record;
    if (!config || record->config_count == MAX_RECORD_CONFIGS) {
        conversion->failed = true;
        return 0;
    }
    record->configs[record->config_count] = config;
    return (int64_t)record->config_count++;
}

static void convert_step(struct conversion *conversion, const struct step *step, void *message)
{
    const ProtobufCFieldDescriptor *field = step->field ? stored_message_field(message, step->field) : NULL;
    int64_t number = 0;
    switch (step->form) {
    case NUMBER:
        number = (int64_t)read_number(conversion, UINT64_MAX);
        break;
    case INT8:
        number = (int64_t)read_number(conversion, UINT8_MAX);
        number -= number > INT8_MAX ? UINT8_MAX + 1 : 0;
        break;
    case INT32:
        number = (int32_t)read_number(conversion, UINT32_MAX);
        break;
    case MAYBE: {
        uint64_t plus_one = read_number(conversion, UINT32_MAX + 1ULL);
        if (plus_one)
            stored_message_set_number(message, field, (int32_t)(plus_one - 1));
        break;
    }
    case CONSTANT:
        if (read_number(conversion, step->size) != step->size)
            conversion->failed = true;
        break;
    case OCTETS:
        stored_message_set_bytes(message, field, read_octets(conversion, step->size));
        break;
    case COUNTED_OCTETS:
        stored_message_set_bytes(message, field, read_octets(conversion, read_count(conversion)));
        break;
    case NESTED:
    case OPTIONAL:
        if (step->form == NESTED || read_number(conversion, 1))
            convert(conversion, step->steps, stored_message_add_child(message, field, conversion->arena));
        break;
    case LIST:
        convert_list(conversion, step->steps, message, field);
        break;
    case CONFIG:
        number = convert_config(conversion);
        break;
    case EPOCH_KIND:
        number = (int64_t)read_number(conversion, COUNT_OF(epoch_kinds) - 1);
        convert(conversion, epoch_kinds[number], message);
        break;
    case END:
        break;
    }
    if (number)
        stored_message_set_number(message, field, number);
}

static void convert(struct conversion *conversion, const struct step *steps, void *message)
{
    conversion->failed |= !message;
    for (const struct step *step = steps; step->form != END && !conversion->failed; step++)
        convert_step(conversion, step, message);
}

bool format1_convert(struct bytes old, struct arena *arena, struct record *record)
{
    *record = (struct record){.configs = ARENA_ARRAY(arena, const struct radio_config *, MAX_RECORD_CONFIGS)};
    struct conversion conversion = {.left = old, .arena = arena, .record = record, .failed = !record->configs};
    Tfci__State__Context message = TFCI__STATE__CONTEXT__INIT;
    record->id = (uint32_t)read_number(&conversion, UINT32_MAX);
    convert(&conversion, context, &message);
    return !conversion.failed && !conversion.left.size && stored_message_pack(&message, arena, &record->message);
}

uint32_t format1_checksum(uint32_t id, struct bytes old)
{
    const uint8_t octets[] = {id, id >> 8, id >> 16, id >> 24};
    return crc32_z(crc32(0, octets, sizeof octets), old.data, old.size);
}
