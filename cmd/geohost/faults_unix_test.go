//go:build unix

package main

import (
	"bufio"
	"context"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/plugin"
)

func init() { programs["geohost-plugin-faulty"] = faultyMain }

// faultyMain is a plugin that goes wrong as FAULT says, and writes its process's number to the file pid.
func faultyMain() {
	_ = os.WriteFile("pid", []byte(strconv.Itoa(os.Getpid())), 0o600)
	fmt.Fprintln(os.Stderr, "last words")
	if greeting, ok := map[string]string{"rubbish": "hello", "version": "1|9|unix|nowhere|grpc"}[os.Getenv("FAULT")]; ok {
		fmt.Println(greeting)
	}
	open := func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) {
		if os.Getenv("FAULT") == "short-lived" {
			time.AfterFunc(time.Second, func() { os.Exit(3) })
		}
		return faulty{}, nil
	}
	plugin.Serve(sdk.Plugin{Name: "faulty", Oracles: []sdk.OracleKind{{Name: "set", Offers: sdk.CanCount, Open: open}}})
}

type faulty struct{}

func (faulty) Info() sdk.Info { return sdk.Info{Dim: 1, Min: []float64{0}, Max: []float64{1}} }

func (faulty) Count(context.Context, sdk.CountRequest) (sdk.Bounds, error) {
	slog.Warn("asked")
	one := []float64{1}
	switch os.Getenv("FAULT") {
	case "crash":
		os.Exit(3)
	case "panic":
		panic("on purpose")
	case "hang":
		time.Sleep(time.Hour)
	case "slow":
		time.Sleep(300 * time.Millisecond)
	case "NaN":
		return sdk.Bounds{Value: []float64{math.NaN()}}, nil
	case "crossed":
		return sdk.Bounds{Value: one, Lower: []float64{2}, Upper: one}, nil
	case "short":
		return sdk.Bounds{Value: one[:0]}, nil
	}
	return sdk.Bounds{Value: []float64{7}}, nil
}

var countOnce = []string{"count", "-r", "1", "--at", "0"}

// inFolder prepares geohost to run in dir, which is also its temporary folder.
func inFolder(t *testing.T, dir, fault string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), "geohost", args...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "FAULT="+fault, "TMPDIR="+dir)
	return cmd
}

// start runs cmd, and returns a function that waits for the next line of standard error that holds some text.
func start(t *testing.T, cmd *exec.Cmd) (await func(text string) string) {
	pipe, err := cmd.StderrPipe()
	if err := errors.Join(err, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewScanner(pipe)
	return func(text string) string {
		for lines.Scan() {
			if strings.Contains(lines.Text(), text) {
				return lines.Text()
			}
		}
		t.Fatalf("geohost ended without saying %q", text)
		return ""
	}
}

func pluginProcess(t *testing.T, dir string) int {
	text, err := os.ReadFile(filepath.Join(dir, "pid"))
	pid, _ := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || pid <= 0 {
		t.Fatal("the plugin did not start: ", err)
	}
	return pid
}

// wantNothingLeft waits for the plugin to end, and wants only its pid file in dir.
func wantNothingLeft(t *testing.T, dir string, spared ...string) {
	pid := pluginProcess(t, dir)
	for waited := 0; syscall.Kill(pid, 0) == nil; waited++ {
		if stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); strings.Contains(string(stat), ") Z") {
			break
		} else if waited == 300 {
			t.Fatal("the plugin is still running")
		}
		time.Sleep(10 * time.Millisecond)
	}
	if left, _ := os.ReadDir(dir); len(left) != 1+len(spared) {
		t.Errorf("left behind: %v", left)
	}
}

func TestFaultyPluginsAreNamed(t *testing.T) {
	for _, fault := range []string{"crash", "panic", "hang", "rubbish", "version", "NaN", "crossed", "short"} {
		dir := filepath.Join(t.TempDir(), strings.Repeat("long", 30))
		if err := os.Mkdir(dir, 0o700); err != nil {
			t.Fatal(err)
		}
		cmd := inFolder(t, dir, fault, append(countOnce, "--oracle", "faulty.set", "-o", "out.csv", "--plugin-timeout", "1.5")...)
		output, _ := cmd.CombinedOutput()
		if text := string(output); cmd.ProcessState.ExitCode() != exitFailed || !strings.Contains(text, `"faulty"`) || !strings.Contains(text, "last words") || strings.Contains(text, "goroutine ") && fault != "panic" {
			t.Errorf("%s: status %d: %s", fault, cmd.ProcessState.ExitCode(), text)
		}
		wantNothingLeft(t, dir)
	}
}

func TestPluginsEndWithTheHost(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGKILL} {
		dir := t.TempDir()
		cmd := inFolder(t, dir, "hang", append(countOnce, "--oracle", "faulty.set")...)
		start(t, cmd)("asked")
		if err := cmd.Process.Signal(signal); err != nil || cmd.Wait() == nil {
			t.Errorf("%v: %v, or a status of 0", signal, err)
		}
		wantNothingLeft(t, dir)
	}
}

func TestServing(t *testing.T) {
	dir := t.TempDir()
	// The standard library's test server has a certificate for loopback.
	sample := httptest.NewTLSServer(nil)
	sample.Close()
	key, _ := x509.MarshalPKCS8PrivateKey(sample.TLS.Certificates[0].PrivateKey)
	for name, content := range map[string][]byte{
		"p.yaml": []byte("oracles: {set: {kind: faulty.set}}"), "token": []byte("secret\n"),
		"cert": pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: sample.Certificate().Raw}),
		"key":  pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	// It is refused before anything listens.
	if output, _ := inFolder(t, dir, "", "serve", "p.yaml", "--listen", ":0").CombinedOutput(); !strings.Contains(string(output), "needs --tls-cert") {
		t.Errorf("an open address: %s", output)
	}
	server := inFolder(t, dir, "slow", "serve", "p.yaml", "--listen", "127.0.0.1:0", "--tls-cert", "cert", "--tls-key", "key", "--token-file", "token")
	await := start(t, server)
	_, address, _ := strings.Cut(await("serving on"), "serving on ")
	ask := func(token string) string {
		with := []string{"--oracle", "host.remote", "--with", "oracle=set", "--with", "address=" + address, "--with", "ca_file=cert", "--with", "token_file=" + token}
		output, _ := inFolder(t, dir, "", slices.Concat(countOnce, with)...).CombinedOutput()
		return string(output)
	}
	if got := ask("p.yaml"); !strings.Contains(got, "token is missing or wrong") {
		t.Errorf("a wrong token: %s", got)
	}
	if err := syscall.Kill(pluginProcess(t, dir), syscall.SIGKILL); err != nil {
		t.Fatal(err)
	}
	await("serving on")
	answered := make(chan string)
	go func() { answered <- ask("token") }()
	await("asked")
	if err := errors.Join(server.Process.Signal(syscall.SIGTERM), server.Wait()); err != nil {
		t.Error(err)
	}
	if got := <-answered; !strings.Contains(got, "0,7,7,7") {
		t.Errorf("after a restart, and while draining: %s", got)
	}
	wantNothingLeft(t, dir, "p.yaml", "token", "cert", "key")
}
