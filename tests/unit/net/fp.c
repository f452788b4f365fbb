#include "net/fp/frame.h"
#include "net/fp/ports.h"
#include "tests/unit/net/support.h"

/* tshark finds the CRC of each of these correct. */
static const struct {
    const char *hex;
    struct fp_frame frame;
} frames[] = {
    {"a30300", {FP_DL_SYNCHRONISATION, .cfn = 0}},
    {"57032a", {FP_DL_SYNCHRONISATION, .cfn = 42}},
    {"0f042a0050", {FP_UL_SYNCHRONISATION, .cfn = 42, .toa = 80}},
    {"ed02c8fff0", {FP_TIMING_ADJUSTMENT, .cfn = 200, .toa = -16}},
    {"4902ffd800", {FP_TIMING_ADJUSTMENT, .cfn = 255, .toa = -10240}},
    {"450196", {FP_OUTER_LOOP_POWER_CONTROL, .sir_target = 150}},
    {"d106001f40", {FP_DL_NODE_SYNCHRONISATION, .t1 = 8000}},
    {"cf07001f40002000002008", {FP_UL_NODE_SYNCHRONISATION, .t1 = 8000, .t2 = 8192, .t3 = 8200}},
    {"fd090007642c", {FP_RADIO_INTERFACE_PARAMETER_UPDATE, 100, .update = {7, 4, .tpc_po = 12, .dpc_mode = true}}},
    {"bf09000964004200", {FP_RADIO_INTERFACE_PARAMETER_UPDATE, 100, .update = {9, 6, .tfci_po = 66}}},
    {"f909001964004206",
     {FP_RADIO_INTERFACE_PARAMETER_UPDATE, 100, .update = {0x19, 6, .tfci_po = 66, .tfci_po_primary = 6}}},
    {"ab09001800007f00", {FP_RADIO_INTERFACE_PARAMETER_UPDATE, .update = {0x18, 6, .tfci_po = 127}}},
    {"110900196400420600",
     {FP_RADIO_INTERFACE_PARAMETER_UPDATE, 100, .update = {0x19, 7, .tfci_po = 66, .tfci_po_primary = 6}}},
    {"3709007f642cc2064f", {FP_RADIO_INTERFACE_PARAMETER_UPDATE, 100, .update = {0x7f, 7, 12, true, 66, 6, true, 79}}},
    {"5f052aa940", {FP_DSCH_TFCI_SIGNALLING, 42, .tfci2 = 677}},
    {"4b05ffffc0", {FP_DSCH_TFCI_SIGNALLING, 255, .tfci2 = 1023}},
};

static const char *built(const struct fp_frame *frame)
{
    uint8_t out[FP_MAX_FRAME];
    size_t size = fp_build(frame, out);
    return to_hex(out, size);
}

static enum fp_verdict parse(const char *hex, struct fp_frame *frame)
{
    struct bytes bytes = from_hex(hex);
    return fp_parse(bytes.data, bytes.size, frame);
}

Test(fp, builds_and_parses_each_frame)
{
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        struct fp_frame parsed;
        cr_expect_str_eq(built(&frames[i].frame), frames[i].hex);
        cr_assert_eq(parse(frames[i].hex, &parsed), FP_OK, "%s", frames[i].hex);
        cr_expect_str_eq(built(&parsed), frames[i].hex);
    }
}

Test(fp, notices_any_flipped_bit)
{
    for (size_t i = 0; i < COUNT_OF(frames); i++) {
        uint8_t data[FP_MAX_FRAME];
        size_t size = fp_build(&frames[i].frame, data);
        for (size_t bit = 0; bit < 8 * size; bit++) {
            data[bit / 8] ^= (uint8_t)(1 << bit % 8);
            cr_expect_eq(fp_parse(data, size, &(struct fp_frame){0}), bit ? FP_BAD_CRC : FP_DATA_FRAME);
            data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        }
    }
}

/* Tries each CRC until one passes. */
static enum fp_verdict parse_with_good_crc(uint8_t *data, size_t size, struct fp_frame *frame)
{
    enum fp_verdict verdict;
    for (data[0] = 1; (verdict = fp_parse(data, size, frame)) == FP_BAD_CRC; data[0] += 2)
        continue;
    return verdict;
}

Test(fp, checks_lengths_and_ignores_spare_octets)
{
    struct fp_frame frame;
    cr_expect(parse("a7032a0000", &frame) == FP_OK && frame.cfn == 42);
    cr_expect_eq(parse("55032a", &frame), FP_BAD_CRC);
    cr_expect(parse("", &frame) == FP_BAD_LENGTH && parse("01", &frame) == FP_BAD_LENGTH);

    uint8_t data[40] = {0, FP_DL_SYNCHRONISATION};
    cr_expect_eq(parse_with_good_crc(data, 2, &frame), FP_BAD_LENGTH);
    cr_expect_eq(parse_with_good_crc(data, 35, &frame), FP_OK);
    cr_expect_eq(parse_with_good_crc(data, 36, &frame), FP_BAD_LENGTH);
    cr_expect_eq(parse_with_good_crc((uint8_t[]){0, 8, 0}, 3, &frame), FP_UNKNOWN_TYPE);
    cr_assert_eq(parse_with_good_crc((uint8_t[]){0, 9, 0xff, 0xff, 0, 0, 0x42}, 7, &frame), FP_OK);
    cr_expect_eq(frame.update.flags, FP_HAS_CFN | FP_HAS_TPC_PO | FP_HAS_DPC_MODE);
}

Test(fp, does_not_build_what_does_not_fit)
{
    static const struct fp_frame bad[] = {
        {FP_DSCH_TFCI_SIGNALLING, .tfci2 = 1024},
        {FP_DL_NODE_SYNCHRONISATION, .t1 = 1 << 24},
        {FP_RADIO_INTERFACE_PARAMETER_UPDATE, .update.tfci_po = 128},
        {FP_RADIO_INTERFACE_PARAMETER_UPDATE, .update = {.flags = FP_HAS_TFCI_PO, .octets = 4}},
        {.type = 8},
    };
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        cr_expect_str_empty(built(&bad[i]));
}

struct inbox {
    struct fp_ports *ports;
    struct fp_datagram last;
    bool replies;
};

static void receive(const struct fp_datagram *datagram, void *arg)
{
    struct inbox *inbox = arg;
    inbox->last = *datagram;
    if (inbox->replies) {
        cr_assert(fp_ports_reply(inbox->ports, datagram, "ok", 2));
        fp_ports_close(inbox->ports, datagram->port);
    }
}

Test(fp, ports_answer_skip_busy_ones_and_run_out)
{
    struct event_base *base = event_base_new();
    struct error error;
    struct inbox server = {.replies = true}, client = {0};
    struct fp_settings settings = fp_client_settings(&(struct net_address[]){address_of("127.0.0.1")}[0]);
    client.ports = fp_ports_new(base, &settings, receive, &client, &error);
    uint16_t own = fp_ports_open(client.ports, 1, &error), busy = fp_ports_open(client.ports, 2, &error);

    settings = fp_default_settings();
    settings.first_port = settings.last_port = busy;
    server.ports = fp_ports_new(base, &settings, receive, &server, &error);
    cr_expect_eq(fp_ports_open(server.ports, 9, &error), 0);
    cr_expect(strstr(error.text, "in use") && fp_ports_counters(server.ports)->out_of_ports == 1);
    fp_ports_close(client.ports, busy);
    cr_assert_eq(fp_ports_open(server.ports, 9, &error), busy);

    struct net_address bearer = net_address_with_port(&settings.listen, busy);
    fp_ports_send(client.ports, own, &bearer, pattern(), FP_MAX_DATAGRAM + 1);
    fp_ports_send(client.ports, own, &bearer, pattern(), 5);
    RUN_UNTIL(base, client.last.size);
    cr_expect(server.last.size == 5 && server.last.owner == 9 && client.last.size == 2);
    cr_expect(fp_ports_counters(server.ports)->oversized == 1 && fp_ports_counters(server.ports)->open == 0);
    fp_ports_free(server.ports);
    fp_ports_free(client.ports);
    event_base_free(base);
}
