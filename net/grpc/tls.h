/* TLS 1.2 and later for HTTP/2. Files are PEM. Sessions work on memory, not on sockets. */
#pragma once

#include <openssl/ssl.h>

#include "base/error.h"

/* With `client_ca`, clients need a certificate from it. */
SSL_CTX *tls_server_context(const char *certificate, const char *key, const char *client_ca, struct error *error);

/* Any may be NULL. Without `ca`, the system's authorities are trusted. */
SSL_CTX *tls_client_context(const char *certificate, const char *key, const char *ca, struct error *error);

/* `server_name` is what the server's certificate must name; NULL makes this the server's end. NULL without memory. */
SSL *tls_session(SSL_CTX *context, const char *server_name);

/* Why the last call on `session`, which may be NULL, failed. Clears OpenSSL's errors. */
const char *tls_failure(const SSL *session);
