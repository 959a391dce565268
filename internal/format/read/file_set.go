package read

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// setFile is one file of a set.
type setFile struct {
	path string
	// stamp is its state when the set was listed.
	stamp fs.FileInfo
}

func statFiles(paths []string) []setFile {
	files := make([]setFile, len(paths))
	for i, path := range paths {
		files[i].path = path
		files[i].stamp, _ = os.Stat(path) // Opening the file reports why this failed.
	}
	return files
}

// checkUnchanged fails if the file has been written to, replaced or removed since it was listed.
func (f setFile) checkUnchanged() error {
	if f.stamp == nil {
		return nil
	}
	now, err := os.Stat(f.path)
	if err != nil || !os.SameFile(now, f.stamp) || now.Size() != f.stamp.Size() || !now.ModTime().Equal(f.stamp.ModTime()) {
		return decode.Invalid("%s: it changed while it was being read", f.path)
	}
	return nil
}

// openFile is a file of a set whose columns have been read.
type openFile struct {
	setFile
	input   *decode.Input
	decoder decode.Decoder
	schema  decode.Schema
	// fields maps each of the set's fields to this file's. chosen is the set's selection, with its
	// fields mapped in that way.
	fields []int
	chosen *decode.Selection
}

func (f setFile) openInput(ctx context.Context) (*decode.Input, error) {
	if f.stamp != nil && !f.stamp.Mode().IsRegular() {
		return nil, decode.Invalid("%s is not a regular file, which each of a set must be", f.path)
	}
	if err := f.checkUnchanged(); err != nil {
		return nil, err
	}
	return decode.OpenInput(ctx, f.path, nil)
}

func (f setFile) open(ctx context.Context, opts Options) (*openFile, error) {
	in, err := f.openInput(ctx)
	if err != nil {
		return nil, err
	}
	o := &openFile{setFile: f, input: in}
	if len(in.Head) == 0 { // A file of no bytes has no rows, whatever its format.
		return o, nil
	}
	o.decoder, o.schema, err = openFormat(in, opts)
	if err == nil && !o.isEmpty() {
		err = decode.CheckFrame(o.decoder, opts.Frame)
	}
	if err != nil {
		o.close()
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	return o, nil
}

func (o *openFile) isEmpty() bool { return o.schema.Empty || len(o.schema.Fields) == 0 }

func (o *openFile) close() { _ = o.input.Close() } // Nothing was written that could be lost.

// fileSet decodes files with the same columns as one table, and keeps one of them open at a time.
// Its fields are those of its first file with rows.
type fileSet struct {
	ctx  context.Context
	opts Options
	// first names the file that the others must agree with, and schema is made from that file's.
	first  string
	schema decode.Schema
	// keys are the fields that the names of the files' folders add.
	keys []decode.Field
	// all lists the set's files, withRows those that are not empty, and pending those of withRows that
	// have yet to be opened.
	all, withRows, pending []setFile
	// loss names the first [decode.Schema.Unconvertible] content in any file, or is empty.
	loss string
	// hasFrames is true if any file is read as all the frames of a trajectory.
	hasFrames bool
	// overview tells the user which files were found.
	overview []string
	current  *openFile
	taken    int64
	notes    fileNotes
}

// openFiles looks at the start of every file, so that one that does not belong is refused before any row is read.
func openFiles(ctx context.Context, opts Options, files []setFile) (*fileSet, error) {
	s := &fileSet{ctx: ctx, opts: opts, all: files}
	if opts.First != "" {
		if _, err := s.inspect(setFile{path: opts.First}); err != nil {
			return nil, err
		}
	}
	stated, allState := int64(0), true
	for _, f := range files {
		o, err := s.inspect(f)
		if err != nil {
			return nil, err
		}
		if o.isEmpty() {
			s.notes.add(f.path, "no rows")
			continue
		}
		if s.loss == "" && o.schema.Unconvertible != "" {
			s.loss = o.schema.Unconvertible + " of " + f.path
		}
		if opts.Section != nil {
			s.schema.Declared = o.schema.Declared
		}
		_, isChain := o.decoder.(*frameChain)
		s.hasFrames = s.hasFrames || isChain
		s.withRows = append(s.withRows, f)
		stated, allState = stated+o.schema.Rows, allState && o.schema.Rows > 0
	}
	s.pending = s.withRows
	s.schema.Empty, s.schema.Rows, s.schema.PlainNumber = s.pending == nil, 0, nil
	if allState {
		s.schema.Rows = stated
	}
	if s.schema.Named {
		s.markStoredKeys()
		s.keys = s.partitionFields(splitGlob(opts.Path).root)
	}
	return s, nil
}

// inspect checks a file's columns and space against the set's, and returns it closed.
func (s *fileSet) inspect(f setFile) (*openFile, error) {
	if err := s.ctx.Err(); err != nil {
		return nil, err
	}
	o, err := f.open(s.ctx, s.opts)
	if err != nil {
		return nil, err
	}
	defer o.close()
	switch {
	case o.isEmpty() && s.schema.Fields == nil: // Its columns serve only if no file has rows.
		s.schema = o.schema
	case o.isEmpty():
	case s.first == "":
		s.first, s.schema = f.path, o.schema
		s.schema.Fields = slices.Clone(s.schema.Fields)
	default:
		if err := s.match(o); err != nil {
			return nil, err
		}
		for i, own := range o.fields {
			s.schema.Fields[i].Type = s.schema.Fields[i].Type.Join(o.schema.Fields[own].Type)
		}
	}
	return o, nil
}

// openNext opens the next file that has rows.
func (s *fileSet) openNext() error {
	o, err := s.pending[0].open(s.ctx, s.opts)
	if err != nil {
		return err
	}
	if err := s.match(o); err != nil {
		o.close()
		return err
	}
	s.current, s.pending = o, s.pending[1:]
	return nil
}

// choose maps the set's selection to this file's fields.
func (o *openFile) choose(chosen *decode.Selection) {
	own := func(field int) int {
		if field == decode.NoField {
			return field
		}
		return o.fields[field]
	}
	mapped := *chosen
	mapped.Coords, mapped.Keep = slices.Clone(chosen.Coords), slices.Clone(chosen.Keep)
	for _, fields := range [][]int{mapped.Coords, mapped.Keep} {
		for i, field := range fields {
			fields[i] = own(field)
		}
	}
	mapped.Weight, mapped.Radius = own(chosen.Weight), own(chosen.Radius)
	o.chosen = &mapped
}

// skip passes over at most n rows of the first file that has any, before any is read, and returns how many.
func (s *fileSet) skip(n int64) (int64, error) {
	if len(s.pending) == 0 {
		return 0, nil
	}
	if err := s.openNext(); err != nil {
		return 0, err
	}
	s.taken = decode.Skip(s.current.decoder, n)
	return s.taken, nil
}

func (s *fileSet) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	for {
		if s.current == nil && len(s.pending) == 0 {
			return 0, 0, io.EOF
		}
		if s.current == nil {
			if err := s.openNext(); err != nil {
				return 0, 0, namedError{err}
			}
		}
		if s.current.chosen == nil {
			s.current.choose(chosen)
		}
		ready, expected, err = s.current.decoder.Advance(s.current.chosen)
		if err != io.EOF {
			return ready, max(expected, int(s.schema.Rows-s.taken)), s.mapFaultField(err)
		}
		if err := s.current.input.CheckUnchanged(); err != nil {
			return 0, 0, err
		}
		s.notes.add(s.current.path, s.current.input.Notes...)
		s.close()
	}
}

func (s *fileSet) Take(dst *decode.Batch, n int) error {
	o := s.current
	if err := o.decoder.Take(dst, n); err != nil {
		return s.mapFaultField(err)
	}
	s.taken += int64(n)
	if plain := o.schema.PlainNumber; plain != nil && s.opts.everything {
		for i, field := range o.chosen.Keep {
			if column := dst.Kept[i]; o.schema.Fields[field].Numeric {
				rewrite(column[len(column)-n:], plain)
			}
		}
	}
	return nil
}

// mapFaultField maps the field in a fault from the current file's numbering to the set's.
func (s *fileSet) mapFaultField(err error) error {
	if fault, ok := err.(*decode.Fault); ok && slices.Contains(s.current.fields, fault.Field) {
		fault.Field = slices.Index(s.current.fields, fault.Field)
	}
	return err
}

func (s *fileSet) Place(i int) string { return s.current.decoder.Place(i) }

func (s *fileSet) Omitted() (rows []int, what string) { return omittedBy(s.current.decoder) }

// checkUnchanged fails if any file has changed since the set was listed.
func (s *fileSet) checkUnchanged() error {
	for _, f := range s.all {
		if err := f.checkUnchanged(); err != nil {
			return err
		}
	}
	return nil
}

func (s *fileSet) close() {
	if s.current != nil {
		s.current.close()
		s.current = nil
	}
}

// namedError is an error that names its file already.
type namedError struct{ error }
