#include <criterion/criterion.h>
#include <math.h>

#include "client/simulator/fading.h"

static struct ziggurat ziggurat;

static struct noise seeded_noise(void)
{
    noise_build_ziggurat(&ziggurat);
    return noise_start(&ziggurat, 1, 0);
}

Test(noise, is_normal_out_into_the_tail_and_white)
{
    enum { EACH = 1000, ROUNDS = 20000, BINS = 20 };
    struct noise noise = seeded_noise();
    double counts[BINS] = {0}; /* half a unit wide from -5; the outer two are open */
    double neighbours = 0;
    for (int round = 0; round < ROUNDS; round++) {
        float values[EACH];
        noise_normals(&noise, values, EACH);
        for (int i = 0; i < EACH; i++) {
            int bin = (int)(2 * (double)values[i] + 100) - 100 + BINS / 2;
            counts[bin < 0 ? 0 : (bin < BINS ? bin : BINS - 1)]++;
            neighbours += values[i] * values[(i + 1) % EACH];
        }
    }
    const double total = (double)EACH * ROUNDS;
    for (int bin = 0; bin < BINS; bin++) {
        double from = bin ? bin / 2.0 - 5 : -INFINITY;
        double to = bin + 1 < BINS ? bin / 2.0 - 4.5 : INFINITY;
        double expected = total * (erfc(from / M_SQRT2) - erfc(to / M_SQRT2)) / 2;
        cr_assert_float_eq(counts[bin], expected, 4 * sqrt(expected), "from %g: %g, not %g", from, counts[bin],
                           expected);
    }
    cr_assert_float_eq(neighbours, 0, 4 * sqrt(total));
}

/* The powers of two gains whose correlation is J0 have the covariance J0 squared. */
static void assert_autocorrelation(struct tfci_format format, double speed, const double *milliseconds, size_t spells)
{
    enum { DRAWS = 200000 };
    struct tfci_coder coder;
    cr_assert_eq(tfci_prepare(&coder, &format), TFCI_OK);
    struct fading fading;
    fading_prepare(&fading, CHANNEL_RAYLEIGH, &coder, fading_doppler_hertz(speed, 2));
    cr_assert_eq(fading.spells, spells);

    struct noise noise = seeded_noise();
    double products[MOST_TIMED_SPELLS] = {0};
    for (int draw = 0; draw < DRAWS; draw++) {
        float powers[MOST_TIMED_SPELLS];
        fading_draw(&fading, &noise, powers);
        for (size_t i = 0; i < spells; i++)
            products[i] += (powers[0] - 1) * (powers[i] - 1) / DRAWS;
    }
    for (size_t i = 0; i < spells; i++) {
        double wavelengths = speed / 3.6 * milliseconds[i] / 1000 / 0.1499;
        cr_assert_float_eq(products[i], pow(j0(2 * M_PI * wavelengths), 2), 0.025, "%g km/h, spell %zu", speed, i);
    }
}

Test(fading, has_clarkes_autocorrelation_over_the_real_timing)
{
    double slots[TFCI_SLOTS];
    for (size_t slot = 0; slot < TFCI_SLOTS; slot++)
        slots[slot] = (double)slot * 2 / 3;
    static const double speeds[] = {0, 3, 30, 120, 500};
    for (size_t i = 0; i < sizeof speeds / sizeof *speeds; i++)
        assert_autocorrelation((struct tfci_format){.frame_bits = 30}, speeds[i], slots, TFCI_SLOTS);

    const double around_gap[] = {0, slots[1], slots[9], slots[10], slots[11], slots[12], slots[13], slots[14]};
    assert_autocorrelation((struct tfci_format){.frame_bits = 30, .gap = {2, 7}}, 30, around_gap, 8);
    assert_autocorrelation((struct tfci_format){.code = TFCI_TDD_8PSK}, 30, (double[]){0, 5}, 2);
    assert_autocorrelation((struct tfci_format){.code = TFCI_TDD}, 500, (double[]){0}, 1);
}
