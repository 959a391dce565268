package launch

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// program returns the absolute path of the executable, once the pinned digest has been checked.
func (s Spec) program() (string, error) {
	if len(s.Command) == 0 {
		return "", errors.New("its command is empty")
	}
	path, err := s.Command[0], error(nil)
	if filepath.Base(path) != path {
		path, err = filepath.Abs(s.inDir(path))
	}
	if err == nil {
		path, err = exec.LookPath(path)
	}
	if err != nil || s.SHA256 == "" {
		return path, err
	}
	return path, checkDigest(s.pinnedFile(path), s.SHA256)
}

func (s Spec) inDir(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(s.Dir, path)
}

// pinnedFile prefers a script to its interpreter, whose digest says nothing of the plugin.
func (s Spec) pinnedFile(program string) string {
	if strings.HasPrefix(filepath.Base(program), executablePrefix) {
		return program
	}
	for _, argument := range s.Command[1:] {
		if stat, err := os.Stat(s.inDir(argument)); err == nil && stat.Mode().IsRegular() {
			return s.inDir(argument)
		}
	}
	return program
}

func checkDigest(path, pinned string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	if digest := hex.EncodeToString(hash.Sum(nil)); !strings.EqualFold(digest, pinned) {
		return fmt.Errorf("%s has the sha256 %s, but %s is pinned", path, digest, pinned)
	}
	return nil
}
