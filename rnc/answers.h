/* How the asking side judges what a node sends. It goes by the envelope, so it holds for procedures that we lack too.
 */
#pragma once

#include "asn1/pdu.h"

/* Reads a PDU from a node. An outcome of any procedure counts as a reply. */
void answer_read(enum protocol protocol, struct bytes pdu, struct arena *arena, struct received *received);

/* Whether every node owes an answer to this PDU of ours, be it one that knows more of the standard than we do, or less.
 */
bool answer_is_due(const struct received *sent);

/* Whether it is an outcome or an error indication, whole or faulty, as opposed to something that the node has begun. */
bool answer_is_one(const struct received *received);
/* The transaction that an answer is about. */
uint16_t answer_transaction(const struct received *received);
/* Whether it answers the message with this envelope. An error indication answers whatever it does not rule out. */
bool answer_matches(const struct header *sent, const struct received *received);

/* Checks what any reply owes its request: the same context of ours, and a word on each new link. */
bool answer_is_proper(const struct request *request, const struct reply *reply, struct error *error);

/*
 * For a PDU that matches no request. If the node should not have sent it, this returns true, and describes it in words
 * that can follow "the node sent". A procedure that the node begins is in order, whether we know it or not.
 */
bool answer_is_stray(const struct received *received, struct error *description);
