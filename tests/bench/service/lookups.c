/* lookups HOST:PORT CONTEXTS COUNT: calls GetLink COUNT times, for contexts from 1 to CONTEXTS in a scattered order. */
#include <event2/event.h>

#include "net/grpc/client.h"
#include "proto/fields.h"
#include "tests/bench/service/program.h"

enum { IN_FLIGHT = 64 };

static struct grpc_client *client;
static unsigned contexts, to_start, to_finish;

static void on_done(enum grpc_code code, const char *text, void *arg);

static void start_lookup(void)
{
    if (to_start == 0)
        return;
    Tfci__V1__LinkId id = TFCI__V1__LINK_ID__INIT;
    id.has_context_case = TFCI__V1__LINK_ID__HAS_CONTEXT_CONTEXT;
    id.context = (uint32_t)(to_start-- * UINT64_C(2654435761) % contexts) + 1;
    id.has_rl_case = TFCI__V1__LINK_ID__HAS_RL_RL;
    Tfci__V1__GetLinkRequest request = TFCI__V1__GET_LINK_REQUEST__INIT;
    request.link = &id;
    if (!grpc_client_start(client, &(struct grpc_request){&tfci__v1__links__descriptor, "GetLink", &request, 0},
                           &(struct grpc_reply_handler){.done = on_done}, NULL))
        errx(1, "cannot start a call");
}

static void on_done(enum grpc_code code, const char *text, void *arg)
{
    (void)arg;
    if (code != GRPC_OK)
        errx(1, "%s", text);
    to_finish--;
    start_lookup();
}

int main(int argc, char **argv)
{
    to_start = to_finish = number_argument(argc, argv, 3);
    contexts = number_argument(argc, argv, 2);
    struct event_base *base = event_base_new();
    struct grpc_client_settings settings = grpc_client_default_settings();
    settings.target = argv[1];
    struct error error;
    client = grpc_client_new(base, &settings, &error);
    if (!client)
        errx(1, "%s", error.text);
    for (int i = 0; i < IN_FLIGHT; i++)
        start_lookup();
    while (to_finish)
        event_base_loop(base, EVLOOP_ONCE);
    return 0;
}
