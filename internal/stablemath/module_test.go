package stablemath

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// exempt names the packages whose arithmetic reaches no answer: they time the others, or draw pictures.
var exempt = []string{"bench", "harness", "suites", "picture", "plot"}

// goPackage is what "go list" tells of a package.
type goPackage struct {
	ImportPath, Dir         string
	GoFiles, IgnoredGoFiles []string
}

func listPackages(t *testing.T, pattern string) (packages []goPackage) {
	t.Helper()
	out, err := exec.Command("go", "list", "-find", "-json=ImportPath,Dir,GoFiles,IgnoredGoFiles", pattern).Output()
	if err != nil {
		t.Fatalf("go list %s: %v", pattern, err)
	}
	for decoder := json.NewDecoder(bytes.NewReader(out)); decoder.More(); {
		var p goPackage
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		if len(p.GoFiles) > 0 && !slices.Contains(exempt, path.Base(p.ImportPath)) {
			packages = append(packages, p)
		}
	}
	if len(packages) == 0 {
		t.Fatalf("%s matches no package", pattern)
	}
	return packages
}

// wholeModule is the pattern of every package of this module.
const wholeModule = "github.com/geohost/geohost/..."

// fused matches a line of arm64 assembly that rounds differently from amd64, and takes its source's position.
var fused = regexp.MustCompile(`\((\S+)/(\S+\.go):(\d+)\)\s+(FN?M(ADD|SUB)[DS]\s|CALL\s+runtime\.complex128div)`)

// fusedLines compiles packages for arm64, and returns the lines that fuse without calling math.FMA.
func fusedLines(t *testing.T, packages []goPackage) []string {
	t.Helper()
	// Asking for export data compiles the packages, and links nothing.
	args, dirs := []string{"list", "-export", "-trimpath", "-gcflags=-S"}, map[string]string{}
	for _, p := range packages {
		args, dirs[p.ImportPath] = append(args, p.ImportPath), p.Dir
	}
	compile := exec.Command("go", args...)
	compile.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	var listing bytes.Buffer
	compile.Stderr = &listing
	if err := compile.Run(); err != nil {
		t.Fatalf("compiling for arm64: %v\n%s", err, listing.Bytes()[max(listing.Len()-2000, 0):])
	}
	found := map[string]bool{}
	for lines := bufio.NewReader(&listing); ; {
		line, err := lines.ReadString('\n')
		if err != nil {
			return slices.Sorted(maps.Keys(found))
		}
		if !strings.Contains(line, "\tF") && !strings.Contains(line, "complex128div") {
			continue
		}
		if at := fused.FindStringSubmatch(line); at != nil {
			if source := sourceLine(filepath.Join(dirs[at[1]], at[2]), at[3]); !strings.Contains(source, "math.FMA(") {
				found[fmt.Sprintf("%s/%s:%s: %s", at[1], at[2], at[3], source)] = true
			}
		}
	}
}

// sourceLine returns a line of a file, or nothing for code that was inlined from another module.
func sourceLine(file, number string) string {
	text, _ := os.ReadFile(file)
	lines := strings.Split(string(text), "\n")
	if n, _ := strconv.Atoi(number); n >= 1 && n <= len(lines) {
		return strings.TrimSpace(lines[n-1])
	}
	return ""
}

var (
	unstableMath   = regexp.MustCompile(`^(A?(?i:sin|cos|tan)h?|Sincos|Atan2|Exp(2|m1)?|Log(2|10|1p)?|Pow|Cbrt|Hypot|Gamma|Lgamma|Erfc?(inv)?|[JY][01n])$`)
	unstableRandom = regexp.MustCompile(`^(NormFloat64|ExpFloat64|NewZipf)$`)
	unstableImport = regexp.MustCompile(`^"(math/cmplx|gonum\.org/v1/gonum/.*)"$`)
)

// unstableUses returns where packages use library functions that differ by processor.
func unstableUses(t *testing.T, packages []goPackage) (found []string) {
	t.Helper()
	files := token.NewFileSet()
	for _, p := range packages {
		for _, name := range slices.Concat(p.GoFiles, p.IgnoredGoFiles) {
			if strings.HasSuffix(name, "_test.go") {
				continue
			}
			file, err := parser.ParseFile(files, filepath.Join(p.Dir, name), nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			ast.Inspect(file, func(node ast.Node) bool {
				// Pow, in this package, leaves to package math the special values, which are exact.
				if name := unstableName(node); name != "" && (name != "math.Pow" || file.Name.Name != "stablemath") {
					found = append(found, fmt.Sprintf("%s: %s", files.Position(node.Pos()), name))
				}
				return true
			})
		}
	}
	return found
}

func unstableName(node ast.Node) string {
	switch node := node.(type) {
	case *ast.ImportSpec:
		if unstableImport.MatchString(node.Path.Value) {
			return node.Path.Value
		}
	case *ast.SelectorExpr:
		if from, ok := node.X.(*ast.Ident); ok && from.Name == "math" && unstableMath.MatchString(node.Sel.Name) {
			return "math." + node.Sel.Name
		}
		if unstableRandom.MatchString(node.Sel.Name) {
			return node.Sel.Name
		}
	}
	return ""
}

func TestModuleFusesNothing(t *testing.T) {
	if os.Getenv("CHECK_ARM64") == "" {
		t.Skip("the search for fused arithmetic compiles the module again, for arm64; CHECK_ARM64=1 runs it")
	}
	// Package testdata/unstable fuses on three lines by accident, and on one on purpose.
	if lines := fusedLines(t, listPackages(t, "./testdata/unstable")); len(lines) != 3 {
		t.Fatalf("the check should find three lines in its sample, but found %q", lines)
	}
	if lines := fusedLines(t, listPackages(t, wholeModule)); len(lines) > 0 {
		t.Errorf("arm64 fuses a multiplication with an addition here; write float64(a*b) + c:\n%s", strings.Join(lines, "\n"))
	}
}

func TestModuleUsesNoUnstableFunction(t *testing.T) {
	if uses := unstableUses(t, listPackages(t, "./testdata/unstable")); len(uses) != 3 {
		t.Fatalf("the check should find three uses in its sample, but found %q", uses)
	}
	if uses := unstableUses(t, listPackages(t, wholeModule)); len(uses) > 0 {
		t.Errorf("these differ by processor; use package stablemath:\n%s", strings.Join(uses, "\n"))
	}
}
