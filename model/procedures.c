#include "model/procedures.h"

#include <stddef.h>

#define NAME_OF(constant, name, ...) [constant] = (name),
const char *const procedure_names[PROCEDURE_COUNT + 1] = {PROCEDURE_TABLE(NAME_OF)};
const char *const outcome_names[] = {"success", "failure", "error-indication", NULL};

#define ROW_OF(constant, name, family, subject, traits, ...) [constant] = {family, subject, traits, {__VA_ARGS__}},
static const struct {
    enum family family;
    enum subject_kind subject;
    unsigned traits;
    const char *messages[UNSUCCESSFUL + 1];
} procedures[PROCEDURE_COUNT] = {PROCEDURE_TABLE(ROW_OF)};

enum family procedure_family(enum procedure procedure)
{
    return procedures[procedure].family;
}

enum subject_kind procedure_subject(enum procedure procedure)
{
    return procedures[procedure].subject;
}

bool procedure_is(enum procedure procedure, enum procedure_trait trait)
{
    return (procedures[procedure].traits & trait) != 0;
}

bool procedure_has_response(enum procedure procedure)
{
    return procedures[procedure].messages[SUCCESSFUL] != NULL;
}

bool procedure_has_failure(enum procedure procedure)
{
    return procedures[procedure].messages[UNSUCCESSFUL] != NULL;
}

const char *request_name(enum procedure procedure)
{
    return procedures[procedure].messages[INITIATING];
}

const char *reply_name(enum procedure procedure, enum outcome outcome)
{
    if (outcome == OUTCOME_ERROR_INDICATION)
        return request_name(PROCEDURE_ERROR_INDICATION);
    const char *name = procedures[procedure].messages[outcome == OUTCOME_SUCCESS ? SUCCESSFUL : UNSUCCESSFUL];
    return name ? name : request_name(PROCEDURE_UNKNOWN);
}
