#include "client/simulator/fading.h"

#include <math.h>
#include <string.h>

static const double FRAME_SECONDS = 0.01;

double fading_doppler_hertz(double kilometres_an_hour, double gigahertz)
{
    return kilometres_an_hour / 3.6 * gigahertz * 1e9 / 299792458;
}

unsigned fading_bits_a_symbol(const struct tfci_format *format)
{
    if (format->code == TFCI_TDD_8PSK || format->code == TFCI_TDD_8PSK_ODD_REPEAT)
        return 3;
    return format->uplink && (format->code == TFCI_FDD || format->code == TFCI_FDD_1999) ? 1 : 2;
}

/* FDD has 15 slots a frame. A TDD word lies in one timeslot, or at 1.28 Mcps in one of each sub-frame. */
static size_t slot_sizes(const struct tfci_coder *coder, uint8_t sizes[MOST_TIMED_SPELLS])
{
    size_t slots = tfci_parts(coder, sizes);
    if (slots == TFCI_SLOTS)
        return slots;
    if (slots == 1) /* a bare FDD word has no slots, so it is spread evenly over a frame */
        slots = MOST_TIMED_SPELLS;
    else
        slots = tfci_coder_format(coder)->code == TFCI_TDD ? 1 : 2;
    memset(sizes, (int)(tfci_length(coder) / slots), slots);
    return slots;
}

static void time_spells(struct fading *fading, const struct tfci_coder *coder)
{
    uint8_t sizes[MOST_TIMED_SPELLS];
    size_t slots = slot_sizes(coder, sizes);
    for (size_t slot = 0, position = 0; slot < slots; position += sizes[slot++]) {
        if (!sizes[slot])
            continue;
        memset(fading->spell_of + position, (int)fading->spells, sizes[slot]);
        fading->seconds[fading->spells++] = FRAME_SECONDS * (double)slot / (double)slots;
    }
}

/* Clarke's model has the covariance J0(2 pi f t). At low speed that is nearly singular, so Cholesky must pivot. */
static void factor_covariance(struct fading *fading, double doppler)
{
    size_t size = fading->spells;
    double rest[MOST_TIMED_SPELLS][MOST_TIMED_SPELLS] = {{0}};
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++)
            rest[i][j] = j0(2 * M_PI * doppler * (fading->seconds[i] - fading->seconds[j]));
    }

    for (; fading->rank < size; fading->rank++) {
        size_t pivot = 0;
        for (size_t i = 1; i < size; i++)
            pivot = rest[i][i] > rest[pivot][pivot] ? i : pivot;
        if (rest[pivot][pivot] < 1e-9)
            break;
        double column[MOST_TIMED_SPELLS] = {0};
        for (size_t i = 0; i < size; i++) {
            column[i] = rest[i][pivot] / sqrt(rest[pivot][pivot]);
            fading->factor[fading->rank][i] = (float)column[i];
        }
        for (size_t i = 0; i < size; i++) {
            for (size_t j = 0; j < size; j++)
                rest[i][j] -= column[i] * column[j];
        }
    }
}

void fading_prepare(struct fading *fading, enum channel channel, const struct tfci_coder *coder, double doppler)
{
    *fading = (struct fading){.channel = channel, .spells = channel == CHANNEL_AWGN};
    if (channel == CHANNEL_RAYLEIGH) {
        time_spells(fading, coder);
        factor_covariance(fading, doppler);
    }
    for (size_t position = 0; channel == CHANNEL_SYMBOL_FADING && position < tfci_length(coder); position++) {
        fading->spell_of[position] = position / fading_bits_a_symbol(tfci_coder_format(coder));
        fading->spells = fading->spell_of[position] + 1U;
    }
}

static void draw_correlated(const struct fading *fading, struct noise *noise, float *powers)
{
    float normals[2 * MOST_TIMED_SPELLS];
    float real[MOST_TIMED_SPELLS] = {0};
    float imaginary[MOST_TIMED_SPELLS] = {0};
    noise_normals(noise, normals, 2 * fading->rank);
    for (size_t column = 0; column < fading->rank; column++) {
        for (size_t i = 0; i < MOST_TIMED_SPELLS; i++) {
            real[i] += fading->factor[column][i] * normals[2 * column];
            imaginary[i] += fading->factor[column][i] * normals[2 * column + 1];
        }
    }
    for (size_t i = 0; i < fading->spells; i++)
        powers[i] = (real[i] * real[i] + imaginary[i] * imaginary[i]) / 2;
}

void fading_draw(const struct fading *fading, struct noise *noise, float *powers)
{
    if (fading->channel == CHANNEL_AWGN) {
        powers[0] = 1;
    } else if (fading->channel == CHANNEL_RAYLEIGH) {
        draw_correlated(fading, noise, powers);
    } else {
        float normals[2 * TFCI_MAX_LENGTH];
        noise_normals(noise, normals, 2 * fading->spells);
        for (size_t i = 0; i < fading->spells; i++)
            powers[i] = (normals[2 * i] * normals[2 * i] + normals[2 * i + 1] * normals[2 * i + 1]) / 2;
    }
}
