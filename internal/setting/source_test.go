package setting_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// mayHaveFlags lists the folders of commands, which know their own flags, and the table of settings.
var mayHaveFlags = []string{"cmd", "bench", "examples", "internal/setting", "internal/indexgen", "internal/notices", "internal/testreport"}

// maySearch gives the reason for each file that looks into an error's text.
var maySearch = map[string]string{
	"config/parse_yaml.go":               "the YAML library has no error values",
	"internal/format/parquet/parquet.go": "the Parquet library has no error value for encryption",
	"internal/setting/message.go":        "it finds where a wrapper quotes its cause",
	"internal/formula/size.go":           "it shortens the errors of the expr library",
	"internal/format/readtest/checks.go": "it checks the wording for tests",
}

var (
	flagPattern = regexp.MustCompile(`(^|[\s("'])(--[a-z]|-[ok]\b)`)
	// quotedCommand matches advice to run another program, whose flags are its own.
	quotedCommand = regexp.MustCompile("`[a-z][^`]*`")
	searchPattern = regexp.MustCompile(`^(Contains|Has|Cut|Index|LastIndex|Trim(Prefix|Suffix)|Split|Match|Find|EqualFold)`)
)

func TestNoMessageSpellsAFlagAndNoCodeSearchesAnError(t *testing.T) {
	root, files, checked := os.DirFS("../.."), token.NewFileSet(), 0
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata"):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(files, name, source, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		checked++
		flags, searches := findFaults(file)
		if !slices.ContainsFunc(mayHaveFlags, func(folder string) bool { return strings.HasPrefix(name, folder+"/") }) {
			for _, at := range flags {
				t.Errorf("%s spells a flag; pass a setting.Name as an argument", files.Position(at))
			}
		}
		if maySearch[name] == "" {
			for _, at := range searches {
				t.Errorf("%s searches an error's text; use errors.Is, errors.As or Message.Mentions", files.Position(at))
			}
		}
		return nil
	})
	if err != nil || checked < 100 {
		t.Fatalf("checked %d files: %v", checked, err)
	}
}

func TestPlantedFaultsAreFound(t *testing.T) {
	for statement, want := range map[string][2]int{
		`fail("give --cols")`:                            {1, 0},
		`fail("%s", "--keep")`:                           {1, 0},
		`fail("write it with -o, or not")`:               {1, 0},
		"fail(\"try `zstd -d --long=31`, or --- that\")": {0, 0},
		`_ = strings.Contains(err.Error(), "x")`:         {0, 1},
		`_ = pattern.MatchString(err.Error())`:           {0, 1},
		`_ = err.Error() == "x"`:                         {0, 1},
		`_ = strings.Index(setting.Of(e).String(), "x")`: {0, 1},
		`s := err.Error(); _ = strings.HasPrefix(s, "")`: {0, 1},
		`show(err.Error()); _ = strings.Index(s, "x")`:   {0, 0},
	} {
		file, err := parser.ParseFile(token.NewFileSet(), "", "package p; func f() {"+statement+"}", 0)
		if err != nil {
			t.Fatal(err)
		}
		if flags, searches := findFaults(file); [2]int{len(flags), len(searches)} != want {
			t.Errorf("%s: found %d flags and %d searches, want %v", statement, len(flags), len(searches), want)
		}
	}
}

// findFaults returns where a file spells a flag, and where it searches or compares an error's text.
func findFaults(file *ast.File) (flags, searches []token.Pos) {
	var holdsText map[string]bool // These are the variables of the current function that were given an error's text.
	isText := func(e ast.Expr) bool {
		variable, ok := e.(*ast.Ident)
		return ok && holdsText[variable.Name] || isErrorText(e)
	}
	ast.Inspect(file, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncDecl, *ast.File:
			holdsText = map[string]bool{}
		case *ast.AssignStmt:
			if variable, ok := node.Lhs[0].(*ast.Ident); ok && isErrorText(node.Rhs[0]) {
				holdsText[variable.Name] = true
			}
		case *ast.BasicLit:
			if text, err := strconv.Unquote(node.Value); err == nil && flagPattern.MatchString(quotedCommand.ReplaceAllString(text, "")) {
				flags = append(flags, node.Pos())
			}
		case *ast.BinaryExpr:
			if (node.Op == token.EQL || node.Op == token.NEQ) && (isText(node.X) || isText(node.Y)) {
				searches = append(searches, node.Pos())
			}
		case *ast.CallExpr:
			if _, name := methodOf(node); searchPattern.MatchString(name) && slices.ContainsFunc(node.Args, isText) {
				searches = append(searches, node.Pos())
			}
		}
		return true
	})
	return flags, searches
}

// isErrorText reports whether e has the form x.Error(), x.Of(...).String() or x.Of(...).In(...).
func isErrorText(e ast.Expr) bool {
	receiver, name := methodOf(e)
	_, before := methodOf(receiver)
	return name == "Error" && len(e.(*ast.CallExpr).Args) == 0 || before == "Of" && (name == "String" || name == "In")
}

// methodOf takes apart a call of the form receiver.name(...). It returns zeros for anything else.
func methodOf(e ast.Expr) (receiver ast.Expr, name string) {
	if call, ok := e.(*ast.CallExpr); ok {
		if selector, ok := call.Fun.(*ast.SelectorExpr); ok {
			return selector.X, selector.Sel.Name
		}
	}
	return nil, ""
}
