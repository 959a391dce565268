package remote

import (
	"bytes"
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

func fileWith(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// certificate returns the files of a new self-signed certificate for 127.0.0.1.
func certificate(t *testing.T, seed byte) (certFile, keyFile string) {
	key := ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize))
	template := &x509.Certificate{SerialNumber: big.NewInt(1), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	cert, err := x509.CreateCertificate(nil, template, template, key.Public(), key)
	check(t, err)
	private, err := x509.MarshalPKCS8PrivateKey(key)
	check(t, err)
	save := func(kind string, der []byte) string {
		return fileWith(t, string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
	}
	return save("CERTIFICATE", cert), save("PRIVATE KEY", private)
}

func wantInvalid(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want %q and no token", err, want)
	}
}

func TestClientsMistakesAreNamed(t *testing.T) {
	cert, key := certificate(t, 1)
	other, _ := certificate(t, 2)
	_, secure := serveWith(t, line{}, Options{CertFile: cert, KeyFile: key})
	server, plain := serve(t, line{}, "")
	server.Put("another", line{})
	for want, with := range map[string]sdk.Params{
		"it uses TLS: give ca_file":                            {"address": secure},
		"certificate is not trusted":                           {"address": secure, "ca_file": other},
		"leave out ca_file":                                    {"address": plain, "ca_file": cert},
		"holds no certificate":                                 {"address": secure, "ca_file": key},
		`no oracle "sett" is served; choose from another, set`: {"address": plain, "oracle": "sett"},
		`no oracle "over TLS" is served; choose from set`:      {"address": secure, "ca_file": cert, "oracle": "over TLS"},
	} {
		_, err := open(bounded(t), sdk.OpenRequest{Params: with})
		wantInvalid(t, err, want)
	}
}

func TestHalfOfTheTLSFlagsIsNamed(t *testing.T) {
	_, err := Listen(Options{Address: "127.0.0.1:0", CertFile: "cert.pem"})
	wantInvalid(t, err, "--tls-cert needs --tls-key")
	_, err = Listen(Options{Address: "127.0.0.1:0", KeyFile: "key.pem"})
	wantInvalid(t, err, "--tls-key needs --tls-cert")
}

func TestUnusableTokensAreNamedAtBothEnds(t *testing.T) {
	_, address := serve(t, line{}, "")
	for token, want := range map[string]string{
		" \n": "is empty", "secret\nmore": "more than one line", "secreté": "printable ASCII", "\ufeffsecret": "byte-order mark", "secret\x00": "printable ASCII",
	} {
		path := fileWith(t, token)
		_, err := Listen(Options{Address: "127.0.0.1:0", TokenFile: path})
		wantInvalid(t, err, want)
		_, err = open(bounded(t), sdk.OpenRequest{Params: sdk.Params{"address": address, "token_file": path}})
		wantInvalid(t, err, want)
	}
}

func TestRefusedTokensAreLoggedButNotQuoted(t *testing.T) {
	var log bytes.Buffer
	s, address := serveWith(t, line{}, Options{TokenFile: fileWith(t, "secret\r\n"), Logger: hclog.New(&hclog.LoggerOptions{Output: &log})})
	wrong := dial(t, address, "secret2")
	_, err := grpc_health_v1.NewHealthClient(wrong).Check(bounded(t), &grpc_health_v1.HealthCheckRequest{})
	check(t, err)
	_, err = pb.NewOraclesClient(dial(t, address, "secret")).Describe(bounded(t), &pb.Handle{Oracle: "set"})
	check(t, err)
	for range 20 {
		_, err = pb.NewOraclesClient(wrong).Describe(bounded(t), &pb.Handle{Oracle: "misspelt"})
		if err == nil || strings.Contains(err.Error(), "choose from") {
			t.Fatalf("got %v", err)
		}
	}
	s.Drain()
	if text := log.String(); strings.Count(text, "\n") != 2 || !strings.Contains(text, "client=127.0.0.1:") || !strings.Contains(text, "calls=19") || strings.Contains(text, "secret") {
		t.Errorf("the log is %q", text)
	}
}

func TestRefusalsTakeOneLineAnInterval(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log bytes.Buffer
		refusals := &refusalLog{logger: hclog.New(&hclog.LoggerOptions{Output: &log}), interval: time.Minute}
		for i := range 25 {
			refusals.add(fmt.Sprint(i))
			time.Sleep(7 * time.Second)
		}
		time.Sleep(time.Hour)
		refusals.add("late")
		time.Sleep(time.Hour)
		synctest.Wait()
		lines := strings.Split(strings.TrimSpace(log.String()), "\n")
		wants := []string{" client=0", "calls=8 last_client=8", "calls=9 last_client=17", "calls=7 last_client=24", " client=late"}
		for i, want := range wants {
			if len(lines) != len(wants) || !strings.HasSuffix(lines[i], want) {
				t.Fatalf("the log is %q", lines)
			}
		}
	})
}
