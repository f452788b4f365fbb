#include "codec/search_layout.h"

static uint64_t field_bits(const struct field *field, unsigned value)
{
    return engine_word(field->order, engine_value(field, value));
}

uint64_t tfci_cell_bits(const struct search_layout *layout, unsigned tfci, unsigned tfci2)
{
    if (layout->joining == JOIN_WHOLE)
        return field_bits(&layout->fields[0], tfci << layout->format.tfci2_bits | tfci2);

    struct pair values = layout->joining == JOIN_PAIRED ? pair_of(tfci) : (struct pair){tfci, tfci2};
    uint64_t second = layout->field_count == 2 ? field_bits(&layout->fields[1], values.second) : 0;
    return (uint32_t)field_bits(&layout->fields[0], values.first) | second << CELLS / 2;
}

static void write_word(const struct search_layout *layout, struct tfci_value value, uint8_t *restrict bits)
{
    uint64_t word = tfci_cell_bits(layout, value.tfci, value.tfci2);
    for (size_t position = 0; position < layout->length; position++) {
        unsigned cell = layout->cells[position];
        bits[position] = cell == NO_CELL ? TFCI_DTX : word >> cell & 1;
    }
}

enum tfci_status tfci_encode_batch(const struct tfci_coder *coder, const struct tfci_value *values, size_t words,
                                   uint8_t *bits, size_t capacity)
{
    const struct search_layout *layout = search_layout_of(coder);
    if (words > capacity / layout->length)
        return TFCI_BAD_LENGTH;
    for (size_t i = 0; i < words; i++) {
        if (values[i].tfci >= layout->format.count)
            return TFCI_BAD_TFCI;
        if (values[i].tfci2 && values[i].tfci2 >= layout->format.count2)
            return TFCI_BAD_TFCI2;
    }
    for (size_t i = 0; i < words; i++)
        write_word(layout, values[i], bits + i * layout->length);
    return TFCI_OK;
}

enum tfci_status tfci_encode(const struct tfci_coder *coder, uint32_t tfci, uint32_t tfci2, uint8_t *bits,
                             size_t capacity)
{
    return tfci_encode_batch(coder, &(struct tfci_value){tfci, tfci2}, 1, bits, capacity);
}
