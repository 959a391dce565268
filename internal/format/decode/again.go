package decode

import (
	"context"
	"io"
	"os"
	"slices"
)

// Original is an input that can be read any number of times, even at once. It holds a file open, and a copy of a stream.
type Original struct {
	in   *Input
	file *os.File
	size int64
}

// OpenOriginal opens path as [OpenInput] does. It reads a stream to its end.
func OpenOriginal(ctx context.Context, path string, stdin io.Reader) (*Original, error) {
	in, err := OpenInput(ctx, path, stdin)
	if err != nil {
		return nil, err
	}
	section, err := in.RandomAccess()
	if err != nil {
		return nil, in.unreadable(err)
	}
	file, _, size := section.Outer()
	return &Original{in: in, file: file.(*os.File), size: size}, nil
}

// Open starts at the first byte. It fails if the file has changed since it was first opened.
func (o *Original) Open(ctx context.Context) (*Input, error) {
	in := &Input{
		Reader: io.NewSectionReader(o.file, 0, o.size), Name: o.in.Name, Size: o.size, Part: o.in.Part,
		ctx: ctx, file: o.file, stamps: slices.Clone(o.in.stamps),
	}
	in.setFileName(o.in.fileName)
	if o.in.Sidecar != nil {
		in.Sidecar = func(extension string) (*Input, error) { return in.openSidecar(o.in.fileName, extension) }
	}
	if err := in.CheckUnchanged(); err != nil {
		return nil, in.unreadable(err)
	}
	if err := in.peek(); err != nil {
		return nil, in.unreadable(err)
	}
	return in, nil
}

// Close releases the file, or removes the copy.
func (o *Original) Close() error { return o.in.Close() }
