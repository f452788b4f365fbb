#include "asn1/map/conditions.h"

#include "asn1/map/reader.h"

static const struct condition tfci_presence = {F_tfciPresence, F_slotFormat, 12, 16, "slot formats 12 to 16"};
static const struct condition sccpch_tfci_presence = {F_tfciPresence, F_slotFormat, 8, 17, "slot formats 8 to 17"};
static const struct condition max_dpdchs = {F_maxDpdchs, F_minSf, 0, 0, "a minimum spreading factor of 4"};
static const struct condition block_size = {F_blockSize, F_blocks, 1, 512, "one block or more"};
static const struct condition coding_rate = {F_codingRate, F_coding, 1, 2, "convolutional or turbo coding"};

static const struct condition *const conditions[TYPE_COUNT] = {
    [Nbap_DlDpchSetup] = &tfci_presence,   [Nbap_DlDpchPrepare] = &tfci_presence,
    [Rnsap_DlDpchSetup] = &tfci_presence,  [Rnsap_DlDpchPrepare] = &tfci_presence,
    [Nbap_UlDpchSetup] = &max_dpdchs,      [Nbap_UlDpchPrepare] = &max_dpdchs,
    [Rnsap_UlDpchSetup] = &max_dpdchs,     [Rnsap_UlDpchPrepare] = &max_dpdchs,
    [Utran_TransportFormat] = &block_size, [Utran_SemiStaticFormat] = &coding_rate,
    [Nbap_Sccpch] = &sccpch_tfci_presence,
};

const struct condition *condition_of(const struct type *record)
{
    return conditions[record - schema_types];
}

bool condition_holds(const struct condition *condition, const struct value *record)
{
    const struct value *decider = reader_get(record, condition->decided_by);
    return decider && decider->number >= condition->min && decider->number <= condition->max;
}
