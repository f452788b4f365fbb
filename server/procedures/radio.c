/* Changing a context's radio configuration, as a setup and a reconfiguration both do. */
#include "server/procedures/context_edit.h"

struct fault radio_check_cell(const struct cell *cell, const struct radio_config *config, struct arena *arena)
{
    if (cell->flexible_hard_split || !mode_is_flexible(&config->mode))
        return NO_FAULT;
    unsigned bits = mode_tfci2_bits(&config->mode);
    return FAULT(arena, CAUSE_NOT_SUPPORTED, "cell %u lacks flexible hard split: it takes 5:5, not %u:%u", cell->id,
                 TFCI_MAX_BITS - bits, bits);
}

void radio_note_ssdt_id(struct epoch *radio, const struct link_request *link)
{
    struct maybe id = link->dsch_pc_ssdt_id.present ? link->dsch_pc_ssdt_id : link->ssdt_id;
    if (id.present)
        radio->radio.ssdt_ids[link->rl] = id.value + 1;
}

struct fault radio_change_apply(struct context_edit *edit, const struct radio_change *change,
                                link_request_list new_links, struct epoch *radio)
{
    struct radio_config *next = ARENA_NEW(edit->arena, struct radio_config);
    if (!next)
        return OUT_OF_MEMORY;
    struct fault fault = radio_config_with(radio->config, change, edit->arena, next);
    if (fault.cause)
        return fault;
    /* A split that the node has once taken stays valid, whatever signalling.hard_split_lengths has become since. */
    unsigned lengths =
        change->mode.present ? edit->view->settings->signalling.hard_split_lengths : ALL_HARD_SPLIT_LENGTHS;
    fault = radio_config_check(next, lengths, edit->arena);
    if (fault.cause)
        return fault;

    struct maybe rl = change->parameters[PDSCH_RL];
    if (rl.present && !find_link_request(new_links, rl.value) && !context_link(edit->draft, rl.value))
        return FAULT(edit->arena, CAUSE_SEMANTIC, "the PDSCH is on RL %d, which the UE does not have", rl.value);
    radio->config = next;
    radio->radio.scrambling_code = value_or(change->scrambling_code, (int32_t)radio->radio.scrambling_code);
    return NO_FAULT;
}
