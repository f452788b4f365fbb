#include <criterion/criterion.h>
#include <string.h>

#include "model/radio_shapes.h"

static const struct transport_format one[] = {{1, 100}}, two[] = {{0, 0}, {1, 200}};
static const struct dch dchs[] = {
    {.id = 1, .group = 1, .tfs = {{{one, 1}}, {{one, 1}}}},
    {.id = 2, .group = 1, .tfs = {{{one, 1}}, {{one, 1}}}},
    {.id = 9, .group = 9, .tfs = {{{two, 2}}, {{two, 2}}}},
};
static const struct dsch dsch = {.id = 4, .tfs = {{one, 1}}, .priority = {true, 3}};
static const struct radio_config config = {.parameters[PDSCH_RL] = {true, 0}, .dchs = {dchs, 3}, .dschs = {&dsch, 1}};
static struct arena arena = {.limit = 1 << 20};

static bool equal(const struct radio_config *a, const struct radio_config *b)
{
    return shape_equal(&radio_config_shape, a, b);
}

/* Also checks that the difference leads there, and back. */
static struct radio_config changed(struct radio_change change)
{
    struct radio_config next, again;
    cr_assert_eq(radio_config_with(&config, &change, &arena, &next).cause, CAUSE_NONE);
    cr_assert(radio_change_between(&config, &next, &arena, &change));
    cr_assert(!radio_config_with(&config, &change, &arena, &again).cause && equal(&again, &next));
    cr_assert(radio_change_between(&next, &config, &arena, &change));
    cr_assert(!radio_config_with(&next, &change, &arena, &again).cause && equal(&again, &config));
    return next;
}

Test(radio, a_modification_keeps_what_it_does_not_name)
{
    struct radio_config next = changed((struct radio_change){
        .dchs_to_modify = {&(struct dch){.id = 2, .tfs[DOWNLINK] = {{two, 2}}}, 1},
        .dschs_to_modify = {&(struct dsch){.id = 4, .tfs = {{two, 2}}}, 1},
    });
    const struct dch *dch = find_dch(next.dchs, 2);
    cr_expect(dch->tfs[DOWNLINK].formats.count == 2 && dch->tfs[UPLINK].formats.count == 1 && dch->group == 1);
    cr_expect(next.dschs.items[0].tfs.formats.count == 2 && maybe_is(next.dschs.items[0].priority, 3));
}

Test(radio, the_pdsch_goes_with_the_last_dsch)
{
    struct radio_config next =
        changed((struct radio_change){.dchs_to_delete = {(uint8_t[]){9}, 1}, .dschs_to_delete = {(uint8_t[]){4}, 1}});
    cr_expect(next.dchs.count == 2 && !next.dschs.count && !next.parameters[PDSCH_RL].present);
}

Test(radio, changes_to_what_is_not_there_are_refused)
{
    const struct radio_change changes[] = {
        {.dchs_to_delete = {(uint8_t[]){5}, 1}},
        {.dchs_to_delete = {(uint8_t[]){2}, 1}}, /* half of a coordinated set */
        {.dchs_to_modify = {&(struct dch){.id = 5}, 1}},
        {.dchs_to_add = {&dchs[2], 1}},
        {.dschs_to_delete = {(uint8_t[]){5}, 1}},
        {.dschs_to_modify = {&(struct dsch){.id = 5}, 1}},
        {.dschs_to_add = {&dsch, 1}},
    };
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        cr_expect_eq(radio_config_with(&config, &changes[i], &arena, &(struct radio_config){0}).cause, CAUSE_SEMANTIC,
                     "change %zu", i);
}
