package remote

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"os"
	"time"
)

// diagnosisTime bounds the handshake that looks for the cause of a failed connection.
const diagnosisTime = time.Second

// clientTLS returns the settings for a connection to address, or nil if it goes without TLS.
func clientTLS(address, caFile string) (*tls.Config, error) {
	if caFile == "" && isLoopback(address) {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if caFile == "" {
		return config, nil
	}
	text, err := os.ReadFile(caFile)
	if err != nil {
		return nil, invalid("ca_file: %w", err)
	}
	config.RootCAs = x509.NewCertPool()
	if !config.RootCAs.AppendCertsFromPEM(text) {
		return nil, invalid("ca_file: %s holds no certificate in PEM form", caFile)
	}
	return config, nil
}

// tlsAdvice says what to change if a connection with those settings failed because the two ends disagree about TLS,
// and is otherwise "". gRPC gives the cause only as text, so it tries a handshake of its own, which sends no token.
func tlsAdvice(ctx context.Context, address string, used *tls.Config) string {
	ctx, cancel := context.WithTimeout(ctx, diagnosisTime)
	defer cancel()
	conn, err := (&tls.Dialer{Config: used}).DialContext(ctx, "tcp", address)
	if err == nil {
		_ = conn.Close()
	}
	_, unverified := errors.AsType[*tls.CertificateVerificationError](err)
	_, untrusted := errors.AsType[x509.UnknownAuthorityError](err)
	_, plain := errors.AsType[tls.RecordHeaderError](err)
	switch {
	case used == nil && (err == nil || unverified):
		return "it uses TLS: give ca_file, the certificate to trust"
	case used != nil && untrusted:
		return "its TLS certificate is not trusted: give that certificate, or its authority's, as ca_file"
	case used != nil && plain && isLoopback(address):
		return "it does not use TLS: leave out ca_file"
	}
	return ""
}
