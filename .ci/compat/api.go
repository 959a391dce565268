package main

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

// describeAPI returns the outline of the module's importable packages.
func describeAPI(root string) (string, error) {
	all, err := load(root, packages.NeedName|packages.NeedModule|packages.NeedFiles, "./...")
	if err != nil {
		return "", err
	}
	var paths []string
	for _, p := range all {
		if p.Name != "main" && len(p.GoFiles) > 0 && !isInternal(p.PkgPath) {
			paths = append(paths, p.PkgPath)
		}
	}
	if len(paths) == 0 {
		return "", fmt.Errorf("%s has no public packages", root)
	}

	public, err := load(root, packages.NeedName|packages.NeedTypes, paths...)
	if err != nil {
		return "", err
	}
	slices.SortFunc(public, func(a, b *packages.Package) int { return strings.Compare(a.PkgPath, b.PkgPath) })
	o := newOutline(all[0].Module.Path)
	for _, p := range public {
		o.addPackage(p.Types)
	}
	return o.source()
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func load(root string, mode packages.LoadMode, patterns ...string) ([]*packages.Package, error) {
	loaded, err := packages.Load(&packages.Config{Dir: root, Mode: mode}, patterns...)
	if err == nil && packages.PrintErrors(loaded) > 0 {
		err = errors.New("the packages do not compile")
	}
	return loaded, err
}

// apiBreaks lists what apidiff finds incompatible between two outlines.
func apiBreaks(root, released, current string) ([]string, error) {
	fset := token.NewFileSet()
	var files []*ast.File
	// An empty list of paths would mean the current folder.
	paths := []string{"unsafe"}
	for _, source := range []string{released, current} {
		file, err := parser.ParseFile(fset, "outline", source, 0)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
		for _, spec := range file.Imports {
			paths = append(paths, strings.Trim(spec.Path.Value, `"`))
		}
	}
	imports, err := load(root, packages.NeedName|packages.NeedTypes, paths...)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: importer(imports), IgnoreFuncBodies: true}
	var outlines []*types.Package
	for _, file := range files {
		checked, err := config.Check("api", fset, []*ast.File{file}, nil)
		if err != nil {
			return nil, err
		}
		outlines = append(outlines, checked)
	}
	var breaks []string
	for _, change := range apidiff.Changes(outlines[0], outlines[1]).Changes {
		if !change.Compatible {
			breaks = append(breaks, change.Message)
		}
	}
	return breaks, nil
}

// importer gives both outlines the same packages, so that types from other modules are identical in them.
type importer []*packages.Package

func (loaded importer) Import(path string) (*types.Package, error) {
	for _, p := range loaded {
		if p.PkgPath == path {
			return p.Types, nil
		}
	}
	return nil, fmt.Errorf("package %s was not loaded", path)
}
