package launch

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// A pin is the expected SHA-256 digest of the file that holds a plugin's code. In a command such as "python plugin.py data.csv",
// nothing marks which argument that is, so these lists tell the code from its interpreter and its data.
var (
	// interpreters run a script that is named among their arguments.
	interpreters = strings.Fields(`ash bash bun busybox cmd conda csh dash deno dotnet elixir escript fish go groovy guile
		java jruby julia kotlin ksh lua luajit mksh mono node nodejs npx octave perl php pipenv pipx pixi poetry powershell
		pwsh py pypy python pythonw r racket rscript ruby runghc scala sh tclsh tcsh tsx uv uvx wasmtime zsh`)
	// launchers run another command.
	launchers = strings.Fields(`bwrap caffeinate chrt doas docker env firejail flock ionice nice nohup numactl podman
		prlimit setpriv setsid ssh stdbuf strace sudo taskset time timeout unshare valgrind`)
	scriptExtensions = strings.Fields(`.awk .bash .bat .cjs .cmd .dll .exs .go .groovy .jar .java .jl .js .kts .lisp .lua
		.m .mjs .php .pl .ps1 .py .pyc .pyw .pyz .r .rb .rkt .scm .sh .tcl .ts .wasm .zsh`)
	dataExtensions = strings.Fields(`.cfg .conf .config .csv .dat .env .geo .ini .json .lock .log .npy .properties .toml
		.tsv .txt .xml .yaml .yml`)
	// executableMagic holds the first bytes of a script, and of an ELF, a PE, a Mach-O and a universal Mach-O file.
	executableMagic = []string{"#!", "\x7fELF", "MZ", "\xcf\xfa\xed\xfe", "\xca\xfe\xba\xbe"}
	// versionSuffix matches what follows a program's name in python3.13t or node.exe.
	versionSuffix = regexp.MustCompile(`(-?[0-9][0-9.]*[a-z]?)?(\.exe)?$`)
	// inlineOption matches the options that give an interpreter code or a module in place of a script.
	inlineOption = regexp.MustCompile(`^(-[a-z]*[cem]|--eval)$`)
)

// checkPin returns the file of the plugin's code that has the pinned digest.
func (s Spec) checkPin(program string) (string, error) {
	files := s.codeFiles(program)
	if len(files) == 0 {
		return "", fmt.Errorf("the pin protects nothing: %s only runs other code, and no argument is the path of a script or program; "+
			"name the plugin's file in the command, or remove the pin", program)
	}
	var found []string
	for _, file := range files {
		digest, err := digestOf(file)
		if err != nil {
			return "", err
		}
		if strings.EqualFold(digest, s.SHA256) {
			return file, nil
		}
		found = append(found, fmt.Sprintf("%s has the sha256 %s", file, digest))
	}
	mismatch := fmt.Sprintf("%s, but %s is pinned", strings.Join(found, " and "), s.SHA256)
	if other := s.otherMatch(program); other != "" {
		return "", fmt.Errorf("%s; that is the sha256 of %s, which is not the plugin's code, so the pin protects nothing", mismatch, other)
	}
	return "", errors.New(mismatch)
}

// otherMatch returns any file of the command that has the pinned digest, or "".
func (s Spec) otherMatch(program string) string {
	for _, word := range append([]string{program}, s.Command[1:]...) {
		if file := s.inDir(word); isRegular(file) {
			if digest, err := digestOf(file); err == nil && strings.EqualFold(digest, s.SHA256) {
				return file
			}
		}
	}
	return ""
}

// codeFiles returns the files that a pin may cover. There are two if an unknown program
// is given code, as it may be either the plugin or an interpreter; the digest then tells which.
func (s Spec) codeFiles(program string) (files []string) {
	if len(s.Command) == 1 || strings.HasPrefix(filepath.Base(program), executablePrefix) {
		return []string{program}
	}
	if !isRunner(program) {
		files = append(files, program)
	}
	if code := s.codeArgument(program); code != "" {
		files = append(files, code)
	}
	return files
}

// codeArgument returns the first argument that is a script or a program, other than an interpreter or launcher, or "".
func (s Spec) codeArgument(program string) string {
	runner, previous := program, program
	expectScript := hasNameIn(interpreters, runner)
	for _, argument := range s.Command[1:] {
		file := s.inDir(argument)
		extension := strings.ToLower(filepath.Ext(file))
		isData := slices.Contains(dataExtensions, extension)
		switch {
		case !expectScript && isRunner(file):
			// An unknown program may mean anything by a word such as "r" or "time".
			if isRunner(program) {
				runner, expectScript = argument, hasNameIn(interpreters, file)
			}
		case !isRegular(file):
			expectScript = expectScript && !inlineOption.MatchString(previous)
		case hasNameIn(launchers, runner) && !isPath(argument):
			// A launcher looks for a bare name on PATH, so it does not run this file.
		case expectScript && (previous == runner || !isData),
			slices.Contains(scriptExtensions, extension),
			!isData && isExecutable(file):
			return file
		}
		previous = argument
	}
	return ""
}

func isRunner(program string) bool {
	return hasNameIn(interpreters, program) || hasNameIn(launchers, program)
}

// hasNameIn tells whether a program, or the file that it links to, has one of the names.
func hasNameIn(names []string, program string) bool {
	target, _ := filepath.EvalSymlinks(program) // A bare name has no target.
	return slices.ContainsFunc([]string{program, target}, func(path string) bool {
		return slices.Contains(names, versionSuffix.ReplaceAllString(strings.ToLower(filepath.Base(path)), ""))
	})
}

func isRegular(path string) bool {
	stat, err := os.Stat(path)
	return err == nil && stat.Mode().IsRegular()
}

// isExecutable looks at a file's first bytes and not its mode, since some file systems mark every file as executable.
func isExecutable(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	head, err := io.ReadAll(io.LimitReader(file, 4))
	if errors.Join(err, file.Close()) != nil {
		return false
	}
	return slices.ContainsFunc(executableMagic, func(magic string) bool { return strings.HasPrefix(string(head), magic) })
}

func digestOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	_, err = io.Copy(hash, file)
	return hex.EncodeToString(hash.Sum(nil)), errors.Join(err, file.Close())
}
