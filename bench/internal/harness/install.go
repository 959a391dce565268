package harness

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

const (
	// installDir keeps the installed peers from one run to the next. Git ignores it.
	installDir   = "bench/out"
	requirements = "bench/peers/requirements.txt"
	// picoTreeVariable names the folder that holds pico_tree/kd_tree.hpp.
	picoTreeVariable = "PICO_TREE_INCLUDE"
)

// installPython returns the Python of a virtual environment that holds the pinned packages, and makes one if need be.
func (s *Session) installPython() (string, error) {
	pins, err := os.ReadFile(requirements)
	if err != nil {
		return "", fmt.Errorf("the benchmark runs from the repository's root: %w", err)
	}
	venv, err := filepath.Abs(filepath.Join(installDir, "venv"))
	if err != nil {
		return "", err
	}
	interpreter, record := filepath.Join(venv, "bin", "python"), filepath.Join(venv, "installed.txt")
	if installed, err := os.ReadFile(record); err == nil && bytes.Equal(installed, pins) {
		return interpreter, nil
	}
	base, err := s.Output("scripts/find-python", "import ensurepip; assert sys.version_info >= (3, 12)")
	if err != nil {
		return "", fmt.Errorf("the peers need Python 3.12 or later, with venv; name one in PYTHON: %w", err)
	}
	log.Printf("Installing %s in %s.", requirements, venv)
	if _, err := s.Output(strings.TrimSpace(string(base)), "-m", "venv", "--clear", venv); err != nil {
		return "", err
	}
	install := func(what ...string) error {
		_, err := s.Output(append([]string{interpreter, "-m", "pip", "install", "--quiet", "--no-deps"}, what...)...)
		return err
	}
	if install("-r", requirements) == nil {
		return interpreter, os.WriteFile(record, pins, 0o600)
	}
	// A package that cannot be installed here must not keep the others out. The next run tries it again.
	for line := range strings.Lines(string(pins)) {
		if pin := strings.TrimSpace(line); pin != "" && !strings.HasPrefix(pin, "#") {
			if err := install(pin); err != nil {
				log.Printf("%s could not be installed: %v", pin, err)
			}
		}
	}
	return interpreter, s.Ctx.Err()
}

// missingError says what a peer needs and this machine lacks.
type missingError string

func (e missingError) Error() string { return string(e) }

// Installed returns the peers that can run, and names the others as left out.
// A peer that has all it needs and still fails to build is an error.
func (s *Session) Installed(peers ...Peer) (found []Peer, err error) {
	for _, p := range peers {
		var missing missingError
		switch err := p.install(s); {
		case errors.As(err, &missing):
			fmt.Printf("\n%s is left out: %s.\n", p.Name, missing)
		case err != nil:
			return nil, fmt.Errorf("installing %s: %w", p.Name, err)
		default:
			found = append(found, p)
		}
	}
	if len(found) == 0 {
		return nil, errors.New("no peer is installed")
	}
	return found, nil
}

func (s *Session) needModule(name string) error {
	if _, err := s.Output(*Python, "-c", "import "+name); err != nil {
		return missingError(fmt.Sprintf("%s cannot import %s", *Python, name))
	}
	return nil
}

func needProgram(name string) error {
	if _, err := exec.LookPath(name); err != nil {
		return missingError(name + " is not on PATH")
	}
	return nil
}

// nanoflannHeaders returns the folder in which napf's wheel puts nanoflann.hpp.
func (s *Session) nanoflannHeaders() (string, error) {
	printed, err := s.Output(*Python, "-c", "import sysconfig; print(sysconfig.get_path('platlib'))")
	if err != nil {
		return "", err
	}
	folder := filepath.Join(strings.TrimSpace(string(printed)), "include")
	if _, err := os.Stat(filepath.Join(folder, "nanoflann.hpp")); err != nil {
		return "", missingError("its header, which comes with napf, is not in " + folder)
	}
	return folder, nil
}

func (*Session) picoTreeHeaders() (string, error) {
	folder := os.Getenv(picoTreeVariable)
	if folder == "" {
		return "", missingError("it has no package to install, and " + picoTreeVariable + " does not name its headers")
	}
	return folder, nil
}

// cppProgram returns where compileCpp puts a library's program for a dimension.
func (s *Session) cppProgram(name string, dim int) string {
	return filepath.Join(s.Dir, fmt.Sprint(name, dim))
}

// compileCpp compiles peers/NAME.cpp for this processor, in 2-D and 3-D, unless this run has done so.
func (s *Session) compileCpp(name, headers string) error {
	const compiler = "c++"
	if err := needProgram(compiler); err != nil {
		return err
	}
	for _, dim := range []int{2, 3} {
		program := s.cppProgram(name, dim)
		if _, err := os.Stat(program); err == nil {
			continue
		}
		_, err := s.Output(compiler, "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-pthread", fmt.Sprint("-DAXES=", dim),
			"-I", headers, "-o", program, "bench/peers/"+name+".cpp")
		if err != nil {
			return err
		}
	}
	return nil
}

const (
	kiddoDir     = installDir + "/kiddo"
	kiddoProgram = kiddoDir + "/release/kiddo-peer"
)

// compileKiddo builds peers/kiddo for this processor, from the crates that its Cargo.lock pins.
func (s *Session) compileKiddo() error {
	if err := needProgram("cargo"); err != nil {
		return err
	}
	_, err := s.Output("cargo", "build", "--quiet", "--release", "--locked", "--manifest-path", "bench/peers/kiddo/Cargo.toml",
		"--target-dir", kiddoDir, "--config", `build.rustflags=["-C", "target-cpu=native"]`)
	return err
}
