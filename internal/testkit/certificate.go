package testkit

import (
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"testing"
)

// WriteCertificate writes cert.pem and key.pem: httptest's own, which are valid for 127.0.0.1.
func WriteCertificate(t testing.TB, folder string) (cert, key string) {
	t.Helper()
	server := httptest.NewTLSServer(nil)
	defer server.Close()
	write := func(name, kind string, data []byte) string {
		return Write(t, folder, name, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: data})))
	}
	return write("cert.pem", "CERTIFICATE", server.Certificate().Raw),
		write("key.pem", "PRIVATE KEY", Must(x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)))
}
