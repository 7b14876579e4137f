// Debian's librdkafka refers to Cyrus SASL, which it needs only for Kerberos, and which loads its mechanisms as shared
// libraries. KafkaClient refuses GSSAPI, so only the first of these is ever called.
extern "C" {
int sasl_client_init() { return 0; }
int sasl_client_new() { return -1; }
int sasl_client_start() { return -1; }
int sasl_client_step() { return -1; }
int sasl_getprop() { return -1; }
int sasl_listmech() { return -1; }
void sasl_dispose() {}
const char* sasl_errdetail() { return "Kerberos is not built in"; }
const char* sasl_errstring() { return sasl_errdetail(); }
}
