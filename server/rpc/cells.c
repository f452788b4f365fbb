/* GetCell and ListCells. */
#include "base/text.h"
#include "server/rpc/cell_view.h"
#include "server/rpc/rpc.h"

enum { USUAL_PAGE = 100, LARGEST_PAGE = 1000 };

bool rpc_find_cell(const struct rpc *rpc, bool is_given, uint32_t id, struct cell_state *cell)
{
    if (!is_given)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "give the cell");
    if (id > UINT16_MAX || !cell_table_get(&rpc->api->executor->state.cells, id, cell))
        return REFUSE(rpc, GRPC_NOT_FOUND, "there is no cell %u", id);
    return true;
}

void rpc_get_cell(struct grpc_rpc handle, const void *message, void *api)
{
    const Tfci__V1__GetCellRequest *request = message;
    struct rpc rpc = rpc_begin(handle, api);
    struct cell_state cell;
    if (!rpc_find_cell(&rpc, PB_HAS(request, cell), request->cell, &cell))
        return;
    Tfci__V1__Cell *view = view_of_cell(api, &cell, rpc.arena);
    if (rpc_has_memory(&rpc))
        grpc_reply(handle, view);
}

void rpc_list_cells(struct grpc_rpc handle, const void *message, void *api)
{
    const Tfci__V1__ListCellsRequest *request = message;
    struct rpc rpc = rpc_begin(handle, api);
    const struct cell_table *table = &rpc.api->executor->state.cells;
    int64_t id = 0;
    struct error error;
    if (*request->page_token && !text_to_integer(request->page_token, 0, UINT16_MAX, &id, &error)) {
        grpc_fail(handle, GRPC_INVALID_ARGUMENT, "the page token is not one that ListCells gave");
        return;
    }
    size_t page_size = request->page_size ? MIN(request->page_size, LARGEST_PAGE) : USUAL_PAGE;
    Tfci__V1__ListCellsResponse response = TFCI__V1__LIST_CELLS_RESPONSE__INIT;
    response.cells = ARENA_ARRAY(rpc.arena, Tfci__V1__Cell *, page_size);
    for (; response.cells && id <= UINT16_MAX; id++) {
        struct cell_state cell;
        bool is_in_use = table->by_id[id] || table->link_counts[id];
        if (!is_in_use || !cell_table_get(table, id, &cell))
            continue;
        if (response.n_cells == page_size) {
            response.next_page_token = (char *)arena_printf(rpc.arena, "%u", cell.cell.id);
            break;
        }
        response.cells[response.n_cells++] = view_of_cell(api, &cell, rpc.arena);
    }
    if (rpc_has_memory(&rpc))
        grpc_reply(handle, &response);
}
