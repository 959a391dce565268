// Package npz reads the arrays of a NumPy .npz archive as one table.
package npz

import (
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/archive"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/npy"
)

const (
	// maxArrays bounds the arrays of a table, each of which takes a temporary file.
	maxArrays = 200
	// headerProbe covers the header of any array that is not structured.
	headerProbe = 256
	// notRowsPattern matches the header of a single value, or of text, objects, booleans or times.
	notRowsPattern = `^[^{]*\{'descr': ('[<>|=]?[USOMmb]|'[^']*', 'fortran_order': \w+, 'shape': \(\))`
)

// Is reports whether an archive holds several NumPy arrays, and no other data.
func Is(a *archive.Archive) bool {
	names := a.DataFiles()
	return len(names) > 1 && !slices.ContainsFunc(names, func(name string) bool { return path.Ext(name) != ".npy" })
}

// Format returns the format that reads a, for which [Is] holds.
func Format(a *archive.Archive) *decode.Format {
	return &decode.Format{Open: func(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
		arrays, err := openArrays(in, a, opts)
		if err != nil {
			return nil, decode.Schema{}, err
		}
		if len(arrays) == 1 {
			return arrays[0].decoder, arrays[0].schema, nil
		}
		return join(in, arrays)
	}}
}

// openArrays opens the arrays that hold rows of numbers, of which there is at least one.
func openArrays(in *decode.Input, a *archive.Archive, opts decode.Options) ([]*array, error) {
	files := a.DataFiles()
	if len(files) > maxArrays {
		return nil, in.Ambiguous(fmt.Sprintf("arrays, more than the limit of %d for a table", maxArrays), files)
	}
	notRows := regexp.MustCompile(notRowsPattern)
	var arrays []*array
	var skipped []string
	for _, file := range files {
		name := strings.TrimSuffix(file, ".npy")
		header, err := probe(a, file)
		if err != nil {
			return nil, err
		}
		if notRows.Match(header) {
			skipped = append(skipped, name)
			continue
		}
		member, err := a.Member(file)
		if err != nil {
			return nil, err
		}
		decoder, schema, err := npy.Format.Open(member, opts)
		if err != nil {
			return nil, fmt.Errorf("array %s: %w; or name another array after a slash", decode.Printable(name), err)
		}
		arrays = append(arrays, &array{name: name, decoder: decoder, schema: schema})
	}
	if len(arrays) == 0 {
		return nil, decode.Invalid("none of its arrays (%s) holds rows of numbers", decode.Abridge(skipped))
	}
	if len(skipped) > 0 {
		in.Notes = append(in.Notes, "left out the arrays that are not rows of numbers: "+decode.Abridge(skipped))
	}
	return arrays, nil
}

// probe returns the start of an array's header.
func probe(a *archive.Archive, file string) ([]byte, error) {
	member, err := a.Member(file)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(member, headerProbe))
}

// join sets arrays of one length side by side. A matrix among vectors holds the positions, but
// two matrices may be two sets, or points and their colours, so the user must choose.
func join(in *decode.Input, arrays []*array) (decode.Decoder, decode.Schema, error) {
	first := arrays[0].schema
	s := decode.Schema{Named: true, Rows: first.Rows, Empty: first.Empty}
	var names []string
	matrices, sameLength := 0, true
	for _, a := range arrays {
		names = append(names, a.name)
		sameLength = sameLength && a.schema.Rows == first.Rows
		a.firstField = len(s.Fields)
		width := len(a.schema.Fields)
		if width > 1 {
			matrices++
		}
		if width > 1 && !a.schema.Named {
			s.PositionStart, s.PositionWidth = a.firstField, width
		}
		for i, field := range a.schema.Fields {
			field.Name = a.name
			if width > 1 {
				field.Name += "." + a.schema.Label(i)
			}
			s.Fields = append(s.Fields, field)
		}
	}
	if matrices > 1 || !sameLength {
		return nil, decode.Schema{}, in.Ambiguous("arrays that do not make one table", names)
	}
	return &table{arrays: arrays, width: len(s.Fields)}, s, nil
}
