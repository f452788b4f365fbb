#include "net/iur/m3ua.h"
#include "tests/unit/net/support.h"

#define ERROR(code) "0100000000000010000c0008000000" code

static struct m3ua_event event;

static const char *answer(struct m3ua *m3ua, const char *hex)
{
    struct buffer reply = {.limit = 1024};
    event = m3ua_receive(m3ua, from_hex(hex), &reply);
    const char *text = to_hex(reply.data, reply.size);
    buffer_free(&reply);
    return text;
}

Test(m3ua, answers_each_state_message_in_each_state)
{
    static const struct {
        const char *message, *acknowledgement;
        enum m3ua_state next;
        bool needs_up;
    } rows[] = {
        {"0100030100000008", "0100030400000008", M3UA_INACTIVE, false},
        {"0100030200000008", "0100030500000008", M3UA_DOWN, false},
        {"01000401000000100006000800000007", "01000403000000100006000800000007", M3UA_ACTIVE, true},
        {"0100040200000008", "0100040400000008", M3UA_INACTIVE, true},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        for (enum m3ua_state state = M3UA_DOWN; state <= M3UA_ACTIVE; state++) {
            struct m3ua m3ua = {.state = state};
            bool refused = rows[i].needs_up && state == M3UA_DOWN;
            cr_expect_str_eq(answer(&m3ua, rows[i].message), refused ? ERROR("06") : rows[i].acknowledgement);
            cr_expect_eq(m3ua.state, refused ? state : rows[i].next);
        }
    }
}

Test(m3ua, echoes_a_heartbeat_and_refuses_bad_messages)
{
    static const char *const rows[][2] = {
        {"01000303 00000010 00090007 aabbcc00", "010003060000001000090007aabbcc00"},
        {"01000001 00000008", ""},
        {"02000301 00000008", ERROR("01")},
        {"01000901 00000008", ERROR("03")},
        {"01000309 00000008", ERROR("04")},
        {"01000304 00000008", ERROR("06")},
        {"01000301 00000010", ERROR("07")},
        {"0100", ERROR("07")},
        {"01000301 0000000c 00090002", ERROR("12")},
        {"01000101 00000008", ERROR("16")},
        {"01000000 00000020", ""},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct m3ua m3ua = {.state = M3UA_ACTIVE};
        cr_expect_str_eq(answer(&m3ua, rows[i][0]), rows[i][1], "%s", rows[i][0]);
        cr_expect_eq(m3ua.state, M3UA_ACTIVE);
    }
}

Test(m3ua, takes_data_only_when_active_and_echoes_its_context)
{
    const char *data = "0100010100000024000600080000000902100011000000010000000203020005ee000000";
    struct m3ua m3ua = {.state = M3UA_INACTIVE};
    cr_expect_str_eq(answer(&m3ua, data), ERROR("06"));
    m3ua.state = M3UA_ACTIVE;
    cr_expect_str_empty(answer(&m3ua, data));
    cr_assert(event.kind == M3UA_DATA && event.data.origin == 1 && event.data.destination == 2);

    struct buffer out = {.limit = 1024};
    m3ua_put_data(&out, &m3ua, &event.data);
    cr_expect_str_eq(to_hex(out.data, out.size), data);
    buffer_free(&out);
}
