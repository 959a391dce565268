package read

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
)

// Section is one frame of a trajectory, or one file of a set. Given as [Options.Section], it is read as if it were
// all the data, in its own box, but its rows keep the numbers that they have in the whole.
type Section struct {
	// File is the name of the file that it is in.
	File string
	// frame is nil for a whole file, which member then describes.
	frame  *decode.FrameText
	member setFile
	of     *Sections
	// first is the number of its first row. rows counts them, for a file only once it has been read.
	first, rows int64
}

// Frame returns the number of the section's frame in its file, or -1 if the section is a whole file.
func (s *Section) Frame() int {
	if s.frame == nil {
		return -1
	}
	return s.frame.Number
}

// String names the section for a message.
func (s *Section) String() string {
	if s.frame == nil {
		return decode.Printable(s.File)
	}
	return fmt.Sprintf("frame %d of %s", s.frame.Number, decode.Printable(s.File))
}

// Sections goes through the frames or the files of some data, once and in order.
type Sections struct {
	ctx     context.Context
	opts    Options
	byFrame bool
	// set is nil for a single file. Its pending files are those yet to come.
	set *fileSet
	// input is the trajectory that is being cut into frames, or nil.
	input  *decode.Input
	frames decode.Frames
	latest *Section
}

// MayHaveSections reports whether grouping by these columns calls for [OpenSections].
func MayHaveSections(by []string) bool { return hasName(by, frameColumn) || hasName(by, fileColumn) }

// OpenSections divides data by its frames or its files, as far as [Options.By] names them. It returns nil if
// they are ordinary columns of this data. Readers with the same [Options.Replay] can then still read even a pipe.
func OpenSections(ctx context.Context, opts Options) (*Sections, error) {
	by := opts.By
	opts.By = slices.DeleteFunc(slices.Clone(by), isFileColumn)
	s := &Sections{ctx: ctx, opts: opts.withoutFileColumn(), byFrame: hasName(by, frameColumn) && opts.Frame == nil}
	if IsSet(opts.Path) {
		return s.ofSet(hasName(by, fileColumn))
	}
	if !s.byFrame {
		return nil, nil
	}
	in, err := opts.openInput(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.cut(in); err != nil {
		return nil, err
	}
	if s.frames == nil {
		opts.Replay.putBack(in)
		return nil, nil
	}
	return s, nil
}

// ofSet checks that the files of a set agree in all but their boxes, and returns s if they are to be its sections.
func (s *Sections) ofSet(byFile bool) (_ *Sections, err error) {
	opts := s.opts
	opts.allFrames, opts.ownBoxes = s.byFrame, true
	if s.set, err = openSet(s.ctx, opts); err != nil {
		return nil, err
	}
	byFile = byFile && !hasFileColumn(s.set.offered())
	switch {
	case byFile && s.set.pending != nil:
		return s, nil
	case s.set.hasFrames && s.byFrame:
		return nil, decode.Invalid("%s: each of its files counts its frames from 0, so give %s", opts.Path, setting.By.To(fileColumn, frameColumn))
	}
	return nil, nil
}

// cut starts on the input's frames, if it has any. It closes the input if it fails.
func (s *Sections) cut(in *decode.Input) (err error) {
	if s.frames, err = cutFrames(in, s.opts); err != nil {
		_ = in.Close() // Nothing was written that could be lost.
		return fmt.Errorf("%s: %w", in.Name, err)
	}
	if s.frames != nil {
		s.input = in
	}
	return nil
}

// Next returns the next section that has rows, or [io.EOF]. It is valid until the next call.
// A section that is a whole file must be read to its end first, as the later row numbers depend on it.
func (s *Sections) Next() (*Section, error) {
	for {
		section, err := s.advance()
		if err != nil {
			return nil, err
		}
		if section == nil {
			continue
		}
		if s.latest != nil {
			section.first = s.latest.first + s.latest.rows
		}
		section.of, s.latest = s, section
		return section, nil
	}
}

// advance moves on by a frame or a file. It returns nil if that gave no section.
func (s *Sections) advance() (*Section, error) {
	if s.input != nil {
		return s.nextFrame()
	}
	if s.set == nil || len(s.set.pending) == 0 {
		return nil, io.EOF
	}
	member := s.set.pending[0]
	s.set.pending = s.set.pending[1:]
	if !s.byFrame || !s.set.hasFrames {
		return &Section{File: member.path, member: member}, nil
	}
	in, err := member.openInput(s.ctx)
	if err == nil {
		err = s.cut(in)
	}
	if err == nil && s.frames == nil {
		_ = in.Close() // Nothing was written that could be lost.
		err = decode.Invalid("%s has no frames, as other files of its set do", member.path)
	}
	return nil, err
}

func (s *Sections) nextFrame() (*Section, error) {
	frame, err := s.frames.Next()
	// If the file has changed, say that, rather than the fault that the change caused.
	if changed := s.input.CheckUnchanged(); changed != nil {
		err = changed
	}
	switch {
	case err == io.EOF:
		s.Close()
		return nil, nil
	case err != nil:
		return nil, fmt.Errorf("%s: %w", s.input.Name, err)
	case frame.Rows == 0:
		return nil, nil
	}
	return &Section{File: s.input.Name, frame: frame, rows: frame.Rows}, nil
}

// Close releases the open file. It leaves Stdin open.
func (s *Sections) Close() {
	if s.input != nil {
		_ = s.input.Close() // Nothing was written that could be lost.
		s.input, s.frames = nil, nil
	}
}

// openSection makes a section the reader's input.
func (r *Reader) openSection(opts Options) (err error) {
	s := opts.Section
	r.section, r.input.Name = s, s.File
	if s.frame != nil {
		return nil
	}
	// The types of the columns were noted for the whole set.
	opts.First, opts.Replay, opts.ownBoxes = s.of.set.first, nil, true
	r.set, err = openFiles(r.ctx, opts.withoutFileColumn(), []setFile{s.member})
	return err
}

// ErrEmptySection matches the error for a section of which no row is left, such as after a filter.
var ErrEmptySection = errors.New("no row of the section is left")

// emptySectionError is an [ErrEmptySection] with the text of its cause.
type emptySectionError struct{ error }

func (e emptySectionError) Unwrap() error      { return e.error }
func (emptySectionError) Is(target error) bool { return target == ErrEmptySection }

// markEmptySection turns the reason why a section has no rows left into an [ErrEmptySection].
func (r *Reader) markEmptySection(why error) error {
	if r.section == nil || why == nil {
		return why
	}
	return emptySectionError{why}
}

// numberInWhole gives the rows of a section's batch, from row from on, the numbers that they have in all the data.
func (r *Reader) numberInWhole(batch *decode.Batch, from int) {
	for i := from; i < len(batch.Rows); i++ {
		batch.Rows[i] += r.section.first
	}
	r.section.rows = max(r.section.rows, r.rows)
}

// wholeData returns options that read all the sections as one table, if these read one of them.
func (o Options) wholeData() Options {
	if o.Section == nil {
		return o
	}
	o.allFrames, o.ownBoxes, o.Section = o.Section.frame != nil, true, nil
	if o.Filter != "" {
		// Its statistics were those of each section, so here it could leave out other rows. The rows that it did leave out may be invalid.
		o.Filter, o.SkipInvalid = "", true
	}
	return o
}
