//go:build unix

package launch

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

// TestWhatAPinCovers pins each file in turn, and wants only the plugin's code to be accepted.
func TestWhatAPinCovers(t *testing.T) {
	dir := t.TempDir()
	files := map[string]string{
		"plug": "\x7fELF", "geohost-plugin-x": "\x7fELF", "wrap": "#!/bin/sh", "python3.13": "\x7fELF", "java": "\x7fELF",
		"sh": "\x7fELF", "env": "\x7fELF", "nice": "\x7fELF", "uv": "\x7fELF",
		"plug.conf": "#!", "settings": "", "main.py": "", "script": "", "script.txt": "", "x.jar": "PK",
	}
	for name := range files {
		files[name] += name
		if err := os.WriteFile(filepath.Join(dir, name), []byte(files[name]), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.Symlink("python3.13", filepath.Join(dir, "linked")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", dir)
	for command, covered := range map[string]string{
		"./plug":                              "plug",
		"./plug plug.conf":                    "plug",
		"./plug --mode r settings":            "plug",
		"plug --config settings":              "plug",
		"./geohost-plugin-x main.py":          "geohost-plugin-x",
		"./wrap ./plug plug.conf":             "wrap plug",
		"./wrap main.py":                      "wrap main.py",
		"python3.13 main.py plug.conf":        "main.py",
		"./python3.13 -W ignore script":       "script",
		"./linked script":                     "script",
		"sh -e script":                        "script",
		"sh script.txt":                       "script.txt",
		"sh -c code ./plug":                   "plug",
		"java -jar x.jar":                     "x.jar",
		"uv run --env-file plug.conf main.py": "main.py",
		"env A=1 ./python3.13 script":         "script",
		"env python3.13 main.py":              "main.py",
		"nice -n 5 ./plug plug.conf":          "plug",
		"nice plug plug.conf":                 "",
		"python3.13 -m module settings":       "",
		"python3.13 absent.py plug.conf":      "",
		"sh -ec code settings":                "",
	} {
		for name, content := range files {
			spec := Spec{Name: "test", Command: strings.Fields(command), Dir: dir, SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(content)))}
			file, err := spec.Verify()
			if slices.Contains(strings.Fields(covered), name) {
				if err != nil || file != filepath.Join(dir, name) {
					t.Errorf("%s, with %s pinned: covers %q, %v", command, name, file, err)
				}
			} else if bad, ok := errors.AsType[*SpecError](err); !ok || bad.Field != "sha256" || !errors.Is(err, sdk.ErrInvalid) {
				t.Errorf("%s, with %s pinned: got %v, want a refusal", command, name, err)
			}
		}
	}
}
