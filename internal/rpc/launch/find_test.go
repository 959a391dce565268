//go:build unix

package launch

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestFinder(t *testing.T) {
	flag, variable, path, current := t.TempDir(), t.TempDir(), t.TempDir(), t.TempDir()
	t.Chdir(current)
	t.Setenv(pathVariable, ":"+variable)
	t.Setenv("PATH", ".::"+path)
	install := func(dir, name string, mode os.FileMode) Found {
		found := Found{Name: name, Path: filepath.Join(dir, executablePrefix+name)}
		if err := os.WriteFile(found.Path, nil, mode); err != nil {
			t.Fatal(err)
		}
		return found
	}
	want := []Found{install(flag, "a", 0o700), install(variable, "b", 0o700), install(path, "c", 0o700)}
	install(variable, "a", 0o700)
	install(path, "b", 0o700)
	install(flag, "c", 0o600)
	install(current, "d", 0o700)

	finder := Finder{Dirs: []string{flag}}
	if got := finder.List(); !slices.Equal(got, want) {
		t.Errorf("listed %v, want %v", got, want)
	}
	for _, found := range want {
		if got, err := finder.Find(found.Name); got != found.Path {
			t.Errorf("found %q, %v; want %q", got, err, found.Path)
		}
	}
	for name, hints := range map[string][]string{"d": {flag, variable, path, "go install"}, "x/../a": {"not a plugin's name"}} {
		_, err := finder.Find(name)
		for _, hint := range hints {
			if !errors.Is(err, sdk.ErrInvalid) || !strings.Contains(err.Error(), hint) {
				t.Errorf("finding %q gave %v, want a mention of %q", name, err, hint)
			}
		}
	}
	if _, err := (Finder{Dirs: []string{"."}}).Find("d"); err != nil {
		t.Errorf("the current folder was asked for: %v", err)
	}
}
