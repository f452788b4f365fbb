#include "client/cells/query.h"

#include "base/text.h"
#include "client/cells/print.h"
#include "client/cli/output.h"

bool cell_parse_id(const char *text, uint16_t *id, struct error *error)
{
    int64_t number;
    if (!text_to_integer(text, 0, UINT16_MAX, &number, error))
        return FAIL(error, "'%s' is not a cell: its id is 0 to %d", text, UINT16_MAX);
    *id = (uint16_t)number;
    return true;
}

enum exit_status cell_query(const struct invocation *invocation, struct remote *remote, const char *method,
                            const void *request, uint32_t *id)
{
    struct error error;
    uint16_t given;
    if (!cell_parse_id(invocation->arguments[0], &given, &error))
        return output_complain(EXIT_USAGE, "%s", error.text);
    *id = given;
    Tfci__V1__Cell *cell;
    enum exit_status status = remote_rpc(remote, method, request, invocation->arena, &cell, &error);
    if (status)
        return output_complain(status, "%s", error.text);
    print_cell(cell, invocation->json);
    return EXIT_DONE;
}
