/*
 * Checked trees to model/ and back. Each file maps one topic in both directions, for both protocols and every message
 * that carries it: a reader takes what is there, and a writer fills the places that the message has.
 */
#pragma once

#include "asn1/map/read.h"
#include "asn1/map/write.h"

enum { USUAL_SIR_TARGET = 60 }; /* 6 dB */

/* request.c */
void read_context_ids(const struct value *body, struct maybe *context, struct maybe *peer_context);
void read_request(struct arena *arena, const struct value *body, struct request *request);
void write_context_ids(struct writer *writer, struct value *body, struct maybe context, struct maybe peer_context);
void write_request(struct writer *writer, struct value *body, const struct request *request);

/* reply.c */
void read_reply(struct arena *arena, const struct value *body, struct reply *reply);
void write_reply(struct writer *writer, struct value *body, const struct reply *reply);

/* bearer.c */
struct bearer_address read_bearer(const struct value *record);
void write_bearer(struct writer *writer, struct value *record, const struct bearer_address *address);
/* Our own end of a bearer that a request asks for, if the request has an address. */
void write_own_bearer(struct writer *writer, struct value *record);

/* cause.c */
enum cause read_cause(const struct value *cause);
void read_diagnostics(struct arena *arena, const struct value *value, struct diagnostics *diagnostics);
void write_cause(struct writer *writer, struct value *parent, enum cause cause);
void write_diagnostics(struct writer *writer, struct value *body, const struct diagnostics *diagnostics);
void write_transaction(struct writer *writer, struct value *parent, int32_t id, bool long_form);

/* cell.c: what a drift RNC says of its cells. */
bool read_flexible_hard_split(const struct value *parent);
void read_neighbours(struct arena *arena, const struct value *link, struct link_result *result);
void write_capabilities(struct writer *writer, struct value *parent, bool flexible_hard_split);
void write_neighbours(struct writer *writer, struct value *link, int32_t rnc, const struct link_result *result);
void write_service_area(struct writer *writer, struct value *parent);

/* links.c */
void read_links(struct arena *arena, const struct value *body, link_request_list *links);
void read_dl_code(struct arena *arena, const struct value *item, void *code);
void write_links(struct writer *writer, struct value *body, const struct request *request);
/* With no codes, it gives the link a usual one where the record needs it. */
void write_dl_codes(struct writer *writer, struct value *link, const struct dl_code *codes, size_t count);

/* dpch.c */
void read_dpchs(struct arena *arena, const struct value *body, bool is_nbap, struct radio_change *change);
void write_dpchs(struct writer *writer, struct value *body, const struct radio_change *change);

/* tdd.c */
void read_cctrchs(struct arena *arena, const struct value *body, struct radio_change *change);
void write_cctrchs(struct writer *writer, struct value *body, const struct radio_change *change);

/* dch.c */
void read_dchs(struct arena *arena, const struct value *body, struct radio_change *change);
void write_dchs(struct writer *writer, struct value *body, const struct radio_change *change, bool tdd);

/* dsch.c. The writer comes after write_dpchs(). */
void read_dschs(struct arena *arena, const struct value *body, struct radio_change *change);
void write_dschs(struct writer *writer, struct value *body, const struct request *request);

/* gaps.c */
void read_gaps(struct arena *arena, const struct value *body, struct request *request);
void write_gaps(struct writer *writer, struct value *body, const struct request *request);

/* formats.c: transport formats and their combinations. Absent or empty ones are not written. */
void read_tfs(struct arena *arena, const struct value *value, struct tfs *tfs);
void read_tfcs(struct arena *arena, const struct value *value, tfc_list *tfcs);
/* The DSCH's part of a split set, or the whole of a DSCH's own. */
void read_dsch_tfcs(struct arena *arena, const struct value *value, dsch_tfc_list *tfcs);
void read_retention(const struct value *channel, struct retention_priority *retention);
void write_tfs(struct writer *writer, struct value *parent, enum field field, const struct tfs *tfs, bool tdd);
void write_uplink_tfcs(struct writer *writer, struct value *parent, tfc_list tfcs, bool tdd);
void write_downlink_tfcs(struct writer *writer, struct value *parent, tfc_list tfcs, dsch_tfc_list dsch_tfcs);
void write_dsch_tfcs(struct writer *writer, struct value *parent, dsch_tfc_list tfcs);
void write_retention(struct writer *writer, struct value *channel, const struct retention_priority *retention);
