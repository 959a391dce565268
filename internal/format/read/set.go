package read

import (
	"context"
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file opens a folder or a glob, for its points and for copies of its rows.

// listedSet is a folder or a glob as it was at one moment.
type listedSet struct {
	files   []setFile
	folders []string
	err     error
}

// listOnce lists a set, or returns what its first reader found, so that all readers number its rows alike.
func (o Options) listOnce() listedSet {
	r := o.Replay
	if r == nil {
		r = new(Replay)
	}
	r.listing.Do(func() {
		found, err := listSet(o.Path)
		r.set = listedSet{statFiles(found.files), found.folders, err}
	})
	return r.set
}

func openSet(ctx context.Context, opts Options) (*fileSet, error) {
	listed := opts.listOnce()
	if listed.err != nil {
		return nil, listed.err
	}
	// Some formats offer extra columns if asked for one that they lack, so ask for the column "file"
	// only if the files have it.
	s, err := openFiles(ctx, opts.withoutFileColumn(), listed.files)
	if err == nil && opts.keepsFile() && hasFileColumn(s.schema) {
		s, err = openFiles(ctx, opts, listed.files)
	}
	if err != nil {
		return nil, err
	}
	if opts.Replay != nil && !opts.everything {
		opts.Replay.noteTypes(s.offered())
	}
	s.overview = []string{"1 file, " + decode.Printable(s.all[0].path)}
	if n := len(s.all); n > 1 {
		s.overview[0] = fmt.Sprintf("%d files, from %s to %s", n, decode.Printable(s.all[0].path), decode.Printable(s.all[n-1].path))
	}
	if s.keys != nil {
		s.overview = append(s.overview, "columns from the names of folders: "+decode.Abridge(s.keyNames()))
	}
	if listed.folders != nil {
		s.overview = append(s.overview, "folders are not read: "+someOf(listed.folders))
	}
	return s, nil
}

// setCopier is [Rows.Copier] for a set. It returns nil where the rows must be converted, and refuses if that would lose some of them.
func (r *Rows) setCopier(ctx context.Context, target decode.Format, out decode.Output) (decode.Copier, error) {
	set := r.reader.set
	var openers []decode.Opener
	for _, f := range set.withRows {
		openers = append(openers, func() (*decode.Input, error) { return f.openAs(ctx, r.opts, target) })
	}
	if openers == nil {
		return nil, nil
	}
	first, err := openers[0]()
	if _, isOther := err.(otherFormatError); isOther {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	r.copied = first
	switch {
	case len(openers) == 1 && (set.keys == nil || target.Join != nil || set.loss != ""):
		r.Omitted = set.keyNames()
		return target.Copy(first, r.opts.decoding(), out)
	case target.Join != nil:
		r.Omitted = set.keyNames()
		return target.Join(first, openers[1:], out)
	case set.loss != "":
		return nil, decode.Invalid("the rows of several files cannot be written as one %s file, as %s would be lost; "+
			"write another format, or take one file at a time", target.Extensions[0], set.loss)
	}
	r.Converted = true
	return nil, nil
}

// otherFormatError is the error for a file that is not in the wanted format.
type otherFormatError struct{ error }

// openAs opens a file as a format expects it.
func (f setFile) openAs(ctx context.Context, opts Options, wanted decode.Format) (*decode.Input, error) {
	in, err := f.openInput(ctx)
	if err != nil {
		return nil, err
	}
	format, err := findFormat(in, opts)
	if err == nil && slices.Contains(format.Extensions, wanted.Extensions[0]) {
		return in, nil
	}
	_ = in.Close() // Nothing was written that could be lost.
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.path, err)
	}
	return nil, otherFormatError{decode.Invalid("%s is not a %s file, as those before it are", f.path, wanted.Extensions[0])}
}
