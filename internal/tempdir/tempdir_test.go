//go:build unix

package tempdir

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestABadFolderIsNamed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "absent")
	t.Setenv("TMPDIR", dir)
	_, err := Create()
	if err == nil || !strings.Contains(err.Error(), dir+" cannot be used") || !strings.Contains(err.Error(), "set TMPDIR") {
		t.Errorf("got %v", err)
	}
}
