#include "net/grpc/tls.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <string.h>

static const unsigned char http2[] = {2, 'h', '2'};

const char *tls_failure(const SSL *session)
{
    unsigned long code = ERR_peek_error();
    ERR_clear_error();
    if (session && SSL_get_verify_result(session) != X509_V_OK)
        return X509_verify_cert_error_string(SSL_get_verify_result(session));
    if (ERR_GET_LIB(code) == ERR_LIB_SYS)
        return strerror(ERR_GET_REASON(code));
    if (ERR_GET_LIB(code) == ERR_LIB_SSL && ERR_GET_REASON(code) == SSL_R_WRONG_VERSION_NUMBER)
        return "the peer does not speak TLS";
    const char *reason = ERR_reason_error_string(code);
    return reason ? reason : "unknown cause";
}

/* Without this, OpenSSL would ask for the pass phrase of an encrypted key on the terminal. */
static int no_pass_phrase(char *buffer, int size, int writing, void *arg)
{
    (void)buffer, (void)size, (void)writing, (void)arg;
    return -1;
}

static bool use_identity(SSL_CTX *context, const char *certificate, const char *key, struct error *error)
{
    if (!certificate || !key)
        return FAIL(error, "TLS needs both a certificate and its key");
    if (SSL_CTX_use_certificate_chain_file(context, certificate) != 1)
        return FAIL(error, "cannot use %s as a PEM certificate: %s", certificate, tls_failure(NULL));
    if (SSL_CTX_use_PrivateKey_file(context, key, SSL_FILETYPE_PEM) != 1 || SSL_CTX_check_private_key(context) != 1)
        return FAIL(error, "cannot use %s as the unencrypted PEM key of %s: %s", key, certificate, tls_failure(NULL));
    return true;
}

static bool trust(SSL_CTX *context, const char *ca, struct error *error)
{
    if ((ca ? SSL_CTX_load_verify_locations(context, ca, NULL) : SSL_CTX_set_default_verify_paths(context)) != 1)
        return FAIL(error, "cannot use %s as a PEM certificate authority: %s", ca ? ca : "the system's store",
                    tls_failure(NULL));
    /* Any certificate in the file is a trust anchor, be it a root or an intermediate authority. */
    if (ca)
        X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    return true;
}

static SSL_CTX *context_new(struct error *error)
{
    SSL_CTX *context = SSL_CTX_new(TLS_method());
    if (!context) {
        error_set(error, "cannot start TLS: %s", tls_failure(NULL));
        return NULL;
    }
    /* As RFC 9113 9.2 requires. */
    SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
    SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM:ECDHE+CHACHA20");
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION | SSL_OP_NO_TICKET);
    /* No resumption: each connection shows a certificate that is valid then. */
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(context, 0);
    SSL_CTX_set_default_passwd_cb(context, no_pass_phrase);
    return context;
}

static int choose_http2(SSL *session, const unsigned char **chosen, unsigned char *chosen_size,
                        const unsigned char *offered, unsigned size, void *arg)
{
    (void)session, (void)arg;
    for (unsigned at = 0; at + sizeof http2 <= size; at += 1U + offered[at]) {
        if (memcmp(offered + at, http2, sizeof http2) == 0) {
            *chosen = http2 + 1;
            *chosen_size = http2[0];
            return SSL_TLSEXT_ERR_OK;
        }
    }
    return SSL_TLSEXT_ERR_ALERT_FATAL;
}

SSL_CTX *tls_server_context(const char *certificate, const char *key, const char *client_ca, struct error *error)
{
    SSL_CTX *context = context_new(error);
    if (context && use_identity(context, certificate, key, error) && (!client_ca || trust(context, client_ca, error))) {
        SSL_CTX_set_alpn_select_cb(context, choose_http2, NULL);
        if (client_ca)
            SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(client_ca));
        return context;
    }
    SSL_CTX_free(context);
    return NULL;
}

SSL_CTX *tls_client_context(const char *certificate, const char *key, const char *ca, struct error *error)
{
    SSL_CTX *context = context_new(error);
    if (context && ((!certificate && !key) || use_identity(context, certificate, key, error)) &&
        trust(context, ca, error)) {
        SSL_CTX_set_alpn_protos(context, http2, sizeof http2);
        return context;
    }
    SSL_CTX_free(context);
    return NULL;
}

static bool expect_server(SSL *session, const char *name)
{
    SSL_set_connect_state(session);
    if (X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), name) == 1)
        return true;
    return name[0] && SSL_set1_host(session, name) == 1 && SSL_set_tlsext_host_name(session, name) == 1;
}

SSL *tls_session(SSL_CTX *context, const char *server_name)
{
    SSL *session = SSL_new(context);
    if (!session)
        return NULL;
    SSL_set_bio(session, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    SSL_set_accept_state(session);
    if (SSL_get_rbio(session) && SSL_get_wbio(session) && (!server_name || expect_server(session, server_name)))
        return session;
    SSL_free(session);
    return NULL;
}
