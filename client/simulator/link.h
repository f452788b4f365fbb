/* One simulated link: a code, a channel and a receiver. Once it is prepared, any number of threads may share it. */
#pragma once

#include "client/coding/format.h"
#include "client/simulator/fading.h"

enum modulation { MODULATION_ANTIPODAL, MODULATION_8PSK };

/* Which cell the UE hears best, and so names as primary. The first sender has the DSCH. */
enum strongest { STRONGEST_ANY, STRONGEST_DSCH, STRONGEST_OTHER };

struct link_options {
    struct format_options format;
    int channel, modulation, strongest; /* the enums of those names */
    double speed, carrier;              /* km/h, negative if not given; GHz */
    int64_t cells, senders;             /* 0 senders means all */
    double primary_offset_db;           /* NaN if not given */
    bool power_control, unrounded;
    int64_t soft_bits, field; /* field 0 means both */
    double llr_steps;         /* 0 for the default */
};

#define DEFAULT_LINK_OPTIONS                                                                                           \
    {                                                                                                                  \
        .speed = -1, .carrier = 2, .cells = 1, .primary_offset_db = NAN, .soft_bits = 8                                \
    }

extern const struct option_spec simulated_link_options[];

enum {
    LINK_VALUES = 1 << TFCI_MAX_BITS,
    LINK_ROW_STEP = 16, /* rows of floats are padded to this, for the vectoriser */
};

struct link {
    struct link_options options; /* with the defaults filled in */
    struct tfci_coder coder;
    struct fading fading;
    size_t length, stride, sent_bits;
    unsigned information_bits;
    uint32_t values, count2;                    /* values are numbered tfci * count2 + tfci2 */
    uint8_t power_index[TFCI_MAX_LENGTH];       /* by position: 1 where field 2 is coded on its own */
    float signs[LINK_VALUES * TFCI_MAX_LENGTH]; /* a row for each value: 1, -1, and 0 for DTX */
};

/* One point of a curve. */
struct point {
    double ebn0_db, offset_db;
};

bool link_prepare(struct link *link, const struct link_options *options, struct error *error);

/* For a channel symbol: one bit, or three in 8PSK. It sums over the cells, before any offset. */
double link_esn0_db(const struct link *link, double ebn0_db);

/* "fdd, 10 bits, 30-bit frame; Rayleigh 30 km/h". Returns `text`. */
const char *link_describe(const struct link *link, char *text, size_t size);

static inline const float *link_signs(const struct link *link, uint32_t value)
{
    return link->signs + value * link->stride;
}

/* Field 1 or 2 of a numbered value. */
static inline uint32_t link_field(const struct link *link, uint32_t value, unsigned field)
{
    return field == 1 ? value / link->count2 : value % link->count2;
}

/* Whether results are given for field 1 or 2. */
static inline bool link_reports(const struct link *link, unsigned field)
{
    return link->options.field ? link->options.field == field
                               : field == 1 || format_sends_tfci2(tfci_coder_format(&link->coder));
}
