package decode

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/geohost/geohost/internal/tempdir"
	"github.com/geohost/geohost/sdk"
)

// headSize covers the magic bytes of any format.
const headSize = 16

// stdinName stands for standard input in messages.
const stdinName = "standard input"

// Input is the bytes of a file, a pipe or standard input.
type Input struct {
	io.Reader
	Name      string // for messages
	Extension string // in lower case, with its dot
	Head      []byte // the first bytes, which Read still yields
	// Size is that of a regular file as it is stored, and 0 for a stream.
	Size int64
	// Part is what the path names inside the file, such as a member or a sheet. The format that finds it clears it.
	Part string
	// Notes tell the user of choices that were made among the file's parts.
	Notes []string
	// Sidecar opens the file of the same name with another extension, or returns nil if there is none.
	// The function is nil for an input that has no path, such as standard input. Closing the input
	// closes its sidecars.
	Sidecar func(extension string) (*Input, error)
	// Format is set once the input's format has been told, and the input is as that format expects it.
	Format *Format
	// LinesAbove is how many lines of its file come before an input that is one frame.
	LinesAbove int

	// heldBytes is the size of such a frame, and otherwise 0.
	heldBytes int
	ctx       context.Context
	// stored is the input's compressed size so far, against which expansion is limited. It is nil
	// until Decompress or RandomAccess sets it.
	stored *int64
	// fileName is the name whose last extension is Extension. Each layer of decompression strips one,
	// as from a.csv.gz to a.csv.
	fileName string
	// file is set for a regular file, until its bytes are decompressed or converted.
	file     *os.File
	cleanups []func() error
	stamps   []stamp
}

// OpenInput opens the file at path, or takes stdin if path is "-". ctx ends a read that waits on a pipe.
func OpenInput(ctx context.Context, path string, stdin io.Reader) (*Input, error) {
	in := &Input{Reader: stdin, Name: stdinName, ctx: ctx}
	if path != "-" {
		if err := in.openPath(path); err != nil {
			if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
				err = pathErr.Err
			}
			return nil, in.unreadable(err)
		}
	} else if stdin == nil {
		return nil, Invalid("there is no standard input to read")
	}
	in.stamps = []stamp{stampOf(in.Reader)}
	if in.file == nil {
		in.makeInterruptible(ctx)
	}
	if err := in.peek(); err != nil {
		err = in.unreadable(err)
		return nil, cmp.Or(ctx.Err(), err)
	}
	return in, nil
}

// peek sets Head, without consuming it.
func (in *Input) peek() (err error) {
	in.Head, err = io.ReadAll(io.LimitReader(in.Reader, headSize))
	in.Reader = io.MultiReader(bytes.NewReader(in.Head), in.Reader)
	return err
}

// Replace makes the input yield a decoded form of itself.
func (in *Input) Replace(decoded io.Reader) error {
	in.Reader, in.file = decoded, nil
	return in.peek()
}

func (in *Input) openPath(path string) error {
	in.Name = path
	path, in.Part = SplitPath(path)
	in.setFileName(path)
	in.Sidecar = func(extension string) (*Input, error) { return in.openSidecar(path, extension) }
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	in.Reader, in.cleanups = file, append(in.cleanups, file.Close)
	info, err := file.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder")
	case info.Mode().IsRegular():
		in.file, in.Size = file, info.Size()
	}
	return nil
}

func (in *Input) setFileName(name string) {
	in.fileName, in.Extension = name, strings.ToLower(filepath.Ext(name))
}

// unreadable closes the input, and says why it cannot be used.
func (in *Input) unreadable(cause error) error {
	_ = in.Close()
	return sdk.Errorf(sdk.ErrInvalid, "cannot read %s: %w", in.Name, cause)
}

// makeInterruptible lets ctx end a read from a source that has fallen silent.
func (in *Input) makeInterruptible(ctx context.Context) {
	source := in.Reader
	reader, writer := io.Pipe()
	go func() {
		_, err := io.Copy(writer, source)
		writer.CloseWithError(err)
	}()
	stop := context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })
	in.Reader = reader
	in.cleanups = append(in.cleanups, func() error {
		stop()
		return reader.Close()
	})
}

// RandomAccess gives random access to an input not yet read, and so its true size.
// A stream is first copied to a temporary file.
func (in *Input) RandomAccess() (*io.SectionReader, error) {
	if in.file != nil {
		in.stored = &in.Size
		return io.NewSectionReader(in.file, 0, in.Size), nil
	}
	spool, err := tempdir.Create()
	if err != nil {
		return nil, err
	}
	in.cleanups = append(in.cleanups, spool.Close)
	size, err := io.Copy(spool, in.Reader)
	if in.stored == nil {
		in.stored = &size
	}
	return io.NewSectionReader(spool.File, 0, size), err
}

// Close releases the file and any temporary copy. It leaves standard input open.
func (in *Input) Close() (err error) {
	for _, cleanup := range in.cleanups {
		err = errors.Join(err, cleanup())
	}
	return err
}
