#include "net/capture/paths.h"

#include <stdlib.h>

enum { MAX_HOST_PAIRS = 65536 };

struct capture_path *capture_paths_find(struct capture_paths *paths, const struct net_address *from,
                                        const struct net_address *to)
{
    const struct net_address hosts[] = {net_address_with_port(from, 0), net_address_with_port(to, 0)};
    /* Both directions are kept together, under one key. */
    uint64_t key = hash_bytes(&hosts[0], sizeof hosts[0]) + hash_bytes(&hosts[1], sizeof hosts[1]);
    struct capture_path *pair = map_get(&paths->by_hosts, key);
    if (pair)
        return net_address_equal(&pair[0].from, &hosts[0]) ? &pair[0] : &pair[1];

    size_t rank = paths->by_hosts.count;
    pair = rank < MAX_HOST_PAIRS ? malloc(2 * sizeof *pair) : NULL;
    if (!pair || !map_put(&paths->by_hosts, key, pair)) {
        free(pair);
        return NULL;
    }
    pair[0] = (struct capture_path){hosts[0], hosts[1], rank, &pair[1], NULL};
    pair[1] = (struct capture_path){hosts[1], hosts[0], rank, &pair[0], NULL};
    return pair;
}

struct capture_path *capture_paths_first(struct capture_path *path)
{
    for (; path->earlier; path = path->earlier)
        if (path->earlier->earlier)
            path->earlier = path->earlier->earlier; /* This keeps the chains short. */
    return path;
}

void capture_paths_join(struct capture_path *one, struct capture_path *other)
{
    one = capture_paths_first(one);
    other = capture_paths_first(other);
    if (one->rank == other->rank)
        return;
    struct capture_path *first = one->rank < other->rank ? one : other, *later = first == one ? other : one;
    later->earlier = first;
    later->reverse->earlier = first->reverse;
}

void capture_paths_free(struct capture_paths *paths)
{
    size_t cursor = 0;
    for (void *pair = map_next(&paths->by_hosts, &cursor); pair; pair = map_next(&paths->by_hosts, &cursor))
        free(pair);
    map_free(&paths->by_hosts);
}
