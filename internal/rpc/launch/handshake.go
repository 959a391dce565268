package launch

import (
	"crypto/x509"
	"encoding/base64"
	"strings"
)

// The positions of the fields of a handshake, such as "1|1|unix|PATH|grpc|CERTIFICATE". The last is optional.
const (
	versionField     = 1
	networkField     = 2
	certificateField = 5
)

// handshake returns the fields of the plugin's first line of output, or nil if that is not a handshake. It
// includes the certificate only if the host asked for one and it is well formed.
func (c *child) handshake() []string {
	fields := strings.Split(c.firstLine, "|")
	switch {
	case len(fields) < certificateField:
		return nil
	case c.offersTLS && len(fields) > certificateField && isCertificate(fields[certificateField]):
		return fields[:certificateField+1]
	}
	return fields[:certificateField]
}

// isCertificate reports whether a field holds a certificate as go-plugin encodes it.
func isCertificate(field string) bool {
	der, err := base64.RawStdEncoding.DecodeString(strings.TrimSpace(field))
	if err == nil {
		_, err = x509.ParseCertificate(der)
	}
	return err == nil
}
