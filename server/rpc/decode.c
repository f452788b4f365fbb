#include <string.h>

#include "server/rpc/meaning.h"

enum { WORDS_A_PASS = 1024, COLUMNS = 5, SHORTEST_WORD = 4 };

/* One link's soft values, of which the first `used` are decoded. */
struct source {
    struct target target;
    const int8_t *soft;
    size_t size, used;
};

struct decoding {
    const struct rpc *rpc;
    const Tfci__V1__DecodeRequest *request;
    Tfci__V1__DecodeResponse *response;
    struct source *sources[TFCI_MAX_BRANCHES];
    size_t source_count, words;
    bool is_split, wants_meanings;
};

static bool soft_from_words(const struct decoding *decoding, struct source *source)
{
    const struct rpc *rpc = decoding->rpc;
    const Tfci__V1__DecodeRequest *request = decoding->request;
    if (request->soft.len)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "give soft or words, not both");
    size_t length = tfci_length(&source->target.coder);
    for (size_t i = 0; i < request->n_words; i++) {
        const char *word = request->words[i];
        if (word[strspn(word, "01xX")])
            return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "word %zu holds something other than 0, 1 and x", i + 1);
        if (strlen(word) != length && !request->consecutive_frames)
            return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "word %zu has %zu bits, but this format has %zu", i + 1,
                          strlen(word), length);
        source->size += strlen(word);
    }
    int8_t *soft = arena_alloc(rpc->arena, source->size);
    source->soft = soft;
    for (size_t i = 0; soft && i < request->n_words; i++)
        for (const char *bit = request->words[i]; *bit; bit++)
            *soft++ = (int8_t)((*bit == '0') - (*bit == '1'));
    return rpc_has_memory(rpc);
}

/* A link is read in its own frame with the same CFN, as the UE receives all of them together. */
static bool add_branch(struct decoding *decoding, const Tfci__V1__Branch *branch)
{
    const struct rpc *rpc = decoding->rpc;
    const struct target *first = &decoding->sources[0]->target;
    if (decoding->source_count == TFCI_MAX_BRANCHES)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "at most %d links can be combined", TFCI_MAX_BRANCHES);
    struct source *source = decoding->sources[decoding->source_count++] = ARENA_NEW(rpc->arena, struct source);
    if (!source)
        return REFUSE(rpc, GRPC_RESOURCE_EXHAUSTED, "out of memory");
    *source = (struct source){*first, (const int8_t *)branch->soft.data, branch->soft.len, 0};
    if (!branch->link) {
        source->target.omits_tfci2 = some(branch->omits_tfci2);
        return target_prepare(rpc, &source->target);
    }
    struct subject *subject;
    const struct link *link;
    if (!first->subject)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "a branch can name a link only if the request does");
    if (!rpc_find_link(rpc, branch->link, &subject, &link))
        return false;
    uint64_t frame = link_nearest_frame(link, link_cfn(first->state.link, first->state.frame), first->state.frame);
    struct target_request request = {
        .link = branch->link, .direction = decoding->request->direction, .cctrch = first->cctrch_id, .frame = &frame};
    return target_open(rpc, &request, &source->target);
}

static bool open_sources(struct decoding *decoding, struct source *first)
{
    const Tfci__V1__DecodeRequest *request = decoding->request;
    first->soft = (const int8_t *)request->soft.data;
    first->size = request->soft.len;
    first->used = 0;
    decoding->sources[decoding->source_count++] = first;
    if (!target_open(decoding->rpc, &TARGET_REQUEST(request, DECODE), &first->target) ||
        (request->n_words && !soft_from_words(decoding, first)))
        return false;
    for (size_t i = 0; i < request->n_branches; i++)
        if (!add_branch(decoding, request->branches[i]))
            return false;
    /* All the soft values may be in branches. */
    if (!first->size && request->n_branches)
        decoding->sources[0] = decoding->sources[--decoding->source_count];
    return decoding->sources[0]->size || REFUSE(decoding->rpc, GRPC_INVALID_ARGUMENT, "give soft values or words");
}

/* The columns are the service's own and are not cleared, since a batch is all speed. */
static bool make_room(const struct decoding *decoding, size_t words)
{
    const struct rpc *rpc = decoding->rpc;
    Tfci__V1__DecodeResponse *response = decoding->response;
    struct buffer *columns = &rpc->api->columns;
    buffer_clear(columns);
    uint32_t *cells = (uint32_t *)buffer_extend(columns, COLUMNS * words * sizeof(uint32_t));
    if (!cells)
        return REFUSE(rpc, GRPC_RESOURCE_EXHAUSTED, "out of memory");
    response->tfci = cells;
    response->tfci2 = cells + words;
    response->metric = (int32_t *)cells + 2 * words;
    response->margin = cells + 3 * words;
    response->margin2 = cells + 4 * words;
    response->frames = ARENA_ARRAY(rpc->arena, Tfci__V1__Frame *, decoding->request->consecutive_frames ? words : 1);
    response->meanings = ARENA_ARRAY(rpc->arena, Tfci__V1__Meaning *, decoding->wants_meanings ? words : 0);
    return rpc_has_memory(rpc);
}

static void keep_results(struct decoding *decoding, const struct tfci_result *results, size_t count)
{
    Tfci__V1__DecodeResponse *response = decoding->response;
    const struct target *target = &decoding->sources[0]->target;
    for (size_t i = 0, row = decoding->words; i < count; i++, row++) {
        response->tfci[row] = results[i].tfci;
        response->metric[row] = results[i].metric;
        response->margin[row] = results[i].margin;
    }
    bool is_split = tfci_coder_format(&target->coder)->tfci2_bits != 0;
    for (size_t i = 0, row = decoding->words; (is_split || decoding->request->consecutive_frames) && i < count;
         i++, row++) {
        response->tfci2[row] = results[i].tfci2;
        response->margin2[row] = results[i].margin2;
    }
    for (size_t i = 0; decoding->wants_meanings && i < count; i++)
        response->meanings[response->n_meanings++] = meaning_view(target, &results[i], decoding->rpc->arena);
    decoding->is_split |= is_split;
    decoding->words += count;
}

static bool refuse_length(const struct decoding *decoding, const struct source *source)
{
    size_t length = tfci_length(&source->target.coder);
    if (decoding->request->consecutive_frames)
        return REFUSE(decoding->rpc, GRPC_INVALID_ARGUMENT, "word %zu needs %zu soft values, but %zu are left",
                      decoding->words + 1, length, source->size - source->used);
    return REFUSE(decoding->rpc, GRPC_INVALID_ARGUMENT, "%zu soft values are given, but a word has %zu%s", source->size,
                  length, decoding->source_count > 1 ? ", and each link needs as many words" : "");
}

static bool decode_words(struct decoding *decoding, size_t count)
{
    struct tfci_branch branches[TFCI_MAX_BRANCHES] = {0};
    for (size_t i = 0; i < decoding->source_count; i++) {
        struct source *source = decoding->sources[i];
        size_t size = count * tfci_length(&source->target.coder);
        if (size > source->size - source->used)
            return refuse_length(decoding, source);
        branches[i] = (struct tfci_branch){&source->target.coder, source->soft + source->used, size};
        source->used += size;
    }
    struct tfci_result results[WORDS_A_PASS];
    enum tfci_status status =
        decoding->source_count > 1 ? tfci_decode_combined(branches, decoding->source_count, results, count)
        : count == 1               ? tfci_decode(branches->coder, branches->soft, branches->length, results)
                     : tfci_decode_batch(branches->coder, branches->soft, branches->length, results, count);
    if (status)
        return REFUSE(decoding->rpc, GRPC_INVALID_ARGUMENT, "%s", tfci_strerror(status));
    keep_results(decoding, results, count);
    return true;
}

static void add_frame(const struct decoding *decoding)
{
    Tfci__V1__DecodeResponse *response = decoding->response;
    response->frames[response->n_frames++] = view_of_frame(&decoding->sources[0]->target, decoding->rpc->arena);
}

static bool decode_one_frame(struct decoding *decoding)
{
    const struct source *first = decoding->sources[0];
    size_t words = first->size / tfci_length(&first->target.coder);
    decoding->wants_meanings = first->target.tfcs.count && (words == 1 || decoding->request->with_meanings);
    if (decoding->wants_meanings && words > MAX_MEANINGS)
        return REFUSE(decoding->rpc, GRPC_RESOURCE_EXHAUSTED, "with_meanings takes at most %d words", MAX_MEANINGS);
    if (!make_room(decoding, words))
        return false;
    add_frame(decoding);
    while (decoding->words < words)
        if (!decode_words(decoding, MIN(words - decoding->words, WORDS_A_PASS)))
            return false;
    return true;
}

static bool decode_consecutive_frames(struct decoding *decoding)
{
    const struct source *first = decoding->sources[0];
    decoding->wants_meanings = first->target.tfcs.count &&
                               (decoding->request->with_meanings || first->size == tfci_length(&first->target.coder));
    if (!make_room(decoding, MIN(first->size / SHORTEST_WORD + 1, MAX_CONSECUTIVE_FRAMES)))
        return false;
    while (first->used < first->size) {
        if (decoding->words == MAX_CONSECUTIVE_FRAMES)
            return REFUSE(decoding->rpc, GRPC_RESOURCE_EXHAUSTED, "one request takes at most %d consecutive frames",
                          MAX_CONSECUTIVE_FRAMES);
        for (size_t i = 0; decoding->words && i < decoding->source_count; i++)
            if (!target_next_frame(decoding->rpc, &decoding->sources[i]->target))
                return false;
        add_frame(decoding);
        if (!decode_words(decoding, 1))
            return false;
    }
    return true;
}

static bool decode(const struct rpc *rpc, const Tfci__V1__DecodeRequest *request, Tfci__V1__DecodeResponse *response)
{
    struct source first;
    struct decoding decoding = {.rpc = rpc, .request = request, .response = response};
    if (!open_sources(&decoding, &first) ||
        !(request->consecutive_frames ? decode_consecutive_frames : decode_one_frame)(&decoding))
        return false;
    for (size_t i = 0; i < decoding.source_count; i++)
        if (decoding.sources[i]->used != decoding.sources[i]->size)
            return refuse_length(&decoding, decoding.sources[i]);
    response->n_tfci = response->n_metric = response->n_margin = decoding.words;
    response->n_tfci2 = response->n_margin2 = decoding.is_split ? decoding.words : 0;
    rpc->api->executor->statistics.words_decoded += decoding.words;
    return rpc_has_memory(rpc);
}

void rpc_decode(struct grpc_rpc handle, const void *request, void *api)
{
    struct rpc rpc = rpc_begin(handle, api);
    Tfci__V1__DecodeResponse response = TFCI__V1__DECODE_RESPONSE__INIT;
    if (decode(&rpc, request, &response))
        grpc_reply(handle, &response);
}

void rpc_decode_stream(struct grpc_rpc handle, const void *request, void *api)
{
    struct rpc rpc = rpc_begin(handle, api);
    Tfci__V1__DecodeResponse response = TFCI__V1__DECODE_RESPONSE__INIT;
    if (decode(&rpc, request, &response))
        grpc_send(handle, &response);
}
