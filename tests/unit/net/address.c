#include "net/resolver.h"
#include "tests/unit/net/support.h"

Test(address, reads_the_usual_forms)
{
    static const char *const cases[][2] = {
        {"192.0.2.1", "192.0.2.1:7"}, {" 192.0.2.1:80 ", "192.0.2.1:80"}, {"LocalHost:0", "127.0.0.1:0"},
        {"::1", "[::1]:7"},           {"[fd00::2]:9", "[fd00::2]:9"},     {"[::]", "[::]:7"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct net_address address;
        struct error error;
        cr_assert(net_address_parse(cases[i][0], 7, &address, &error), "%s", error.text);
        struct net_name name = net_address_name(&address);
        cr_expect_str_eq(name.text, cases[i][1]);
    }
}

Test(address, names_what_is_wrong)
{
    static const char *const cases[][2] = {
        {"", "not an IP address"}, {"1.2.3", "not an IP address"}, {"1.2.3.4:65536", "port"},   {"1.2.3.4:", "port"},
        {"[::1", "[::1]:PORT"},    {"[::1]9", "[::1]:PORT"},       {"http://1.2.3.4:5", "URL"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct net_address address;
        struct error error;
        cr_assert_not(net_address_parse(cases[i][0], 7, &address, &error), "%s", cases[i][0]);
        cr_expect(strstr(error.text, cases[i][1]), "%s", error.text);
    }
}

static bool allows(const struct net_networks *networks, const char *text)
{
    struct net_address address = address_of(text);
    return net_networks_allow(networks, &address);
}

Test(address, networks_end_at_their_prefix)
{
    struct net_networks networks = {0};
    struct error error;
    cr_assert(allows(&networks, "192.0.2.1"));
    cr_assert(net_networks_add(&networks, "192.0.2.64/27", &error) && net_networks_add(&networks, "fd00::/8", &error) &&
              net_networks_add(&networks, "127.0.0.2", &error));
    cr_expect(allows(&networks, "192.0.2.64") && allows(&networks, "192.0.2.95") && allows(&networks, "fdff::1") &&
              allows(&networks, "127.0.0.2"));
    cr_expect_not(allows(&networks, "192.0.2.63") || allows(&networks, "192.0.2.96") || allows(&networks, "fe00::1") ||
                  allows(&networks, "127.0.0.3") || allows(&networks, "253.0.0.1"));
    cr_expect_not(net_networks_add(&networks, "10.0.0.0/33", &error) || net_networks_add(&networks, "lab/8", &error));
    cr_expect_eq(networks.count, 3);
}

static void keep_first(const struct net_addresses *addresses, const char *failure, void *name)
{
    cr_assert_null(failure);
    *(struct net_name *)name = net_address_name(&addresses->entries[0]);
}

Test(address, looks_up_names_unless_cancelled)
{
    struct event_base *base = event_base_new();
    struct net_name cancelled = {""}, found = {""};
    /* Only the system's resolver reads this short form, and it needs no network for it. */
    net_lookup_cancel(net_lookup_start(base, "127.2", 5, keep_first, &cancelled));
    net_lookup_start(base, "127.2", 5, keep_first, &found);
    event_base_dispatch(base);
    cr_expect_str_eq(found.text, "127.0.0.2:5");
    cr_expect_str_empty(cancelled.text);
    event_base_free(base);
}
