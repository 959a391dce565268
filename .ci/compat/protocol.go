package main

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/reflect/protoreflect"
)

// protoFolder is the import path that plugins' authors give to protoc.
const protoFolder = "sdk/proto"

// describeProtocol lists, one to a line, the facts on which generated code and
// built plugins depend. Options are left out, since go_package names an internal package.
func describeProtocol(root string) (string, error) {
	folder := filepath.Join(root, protoFolder)
	var names []string
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, _ fs.DirEntry, err error) error {
		if filepath.Ext(name) == ".proto" {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		return "", err
	}
	resolver := &protocompile.SourceResolver{ImportPaths: []string{folder}}
	compiler := protocompile.Compiler{Resolver: protocompile.WithStandardImports(resolver)}
	files, err := compiler.Compile(context.Background(), names...)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	for _, file := range files {
		describeProto(&out, file)
	}
	return out.String(), nil
}

// describeProto writes the facts of d and of all that it holds.
func describeProto(out *strings.Builder, d protoreflect.Descriptor) {
	switch d := d.(type) {
	case protoreflect.FileDescriptor:
		fmt.Fprintf(out, "file %s: %s, package %s\n", d.Path(), d.Syntax(), d.Package())
		describeEach(out, d.Services())
		describeEach(out, d.Messages())
		describeEach(out, d.Enums())
	case protoreflect.ServiceDescriptor:
		fmt.Fprintf(out, "service %s\n", d.FullName())
		describeEach(out, d.Methods())
	case protoreflect.MethodDescriptor:
		stream := map[bool]string{true: "stream "}
		fmt.Fprintf(out, "rpc %s(%s%s) returns (%s%s)\n", d.FullName(),
			stream[d.IsStreamingClient()], d.Input().FullName(), stream[d.IsStreamingServer()], d.Output().FullName())
	case protoreflect.MessageDescriptor:
		fmt.Fprintf(out, "message %s\n", d.FullName())
		describeEach(out, d.Fields())
		describeEach(out, d.Messages())
		describeEach(out, d.Enums())
	case protoreflect.FieldDescriptor:
		fmt.Fprintf(out, "field %s = %d: %s\n", d.FullName(), d.Number(), fieldType(d))
	case protoreflect.EnumDescriptor:
		describeEach(out, d.Values())
	case protoreflect.EnumValueDescriptor:
		fmt.Fprintf(out, "value %s.%s = %d\n", d.Parent().FullName(), d.Name(), d.Number())
	}
}

type descriptors[D protoreflect.Descriptor] interface {
	Len() int
	Get(int) D
}

func describeEach[D protoreflect.Descriptor](out *strings.Builder, list descriptors[D]) {
	for i := range list.Len() {
		describeProto(out, list.Get(i))
	}
}

func fieldType(field protoreflect.FieldDescriptor) string {
	name := field.Kind().String()
	switch {
	case field.Message() != nil:
		name += " " + string(field.Message().FullName())
	case field.Enum() != nil:
		name += " " + string(field.Enum().FullName())
	}
	switch {
	case field.IsMap():
		return "map of " + name
	case field.IsList():
		return "repeated " + name
	case field.HasOptionalKeyword():
		return "optional " + name
	case field.ContainingOneof() != nil:
		return name + " in oneof " + string(field.ContainingOneof().Name())
	}
	return name
}

// protocolBreaks lists the released facts that no longer hold. New facts break nothing.
func protocolBreaks(_, released, current string) ([]string, error) {
	facts := slices.Collect(strings.Lines(current))
	var breaks []string
	for fact := range strings.Lines(released) {
		if !slices.Contains(facts, fact) {
			breaks = append(breaks, "removed or changed: "+strings.TrimSpace(fact))
		}
	}
	return breaks, nil
}
