// Package archive opens zip archives, and finds the data among their members. Nothing is unpacked under its own name.
package archive

import (
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

const (
	// These are numbers of compression methods, and a flag, in the zip specification.
	methodBzip2, methodZstd = 12, 93
	flagEncrypted           = 1
)

// Starts reports whether head is the start of a zip archive, which may be empty.
func Starts(head []byte) bool {
	return bytes.HasPrefix(head, []byte("PK\x03\x04")) || bytes.HasPrefix(head, []byte("PK\x05\x06"))
}

// Archive is an open zip archive. It lasts until its input is closed.
type Archive struct {
	in   *decode.Input
	size int64
	// names lists the files, in the archive's order.
	names []string
	files map[string]*zip.File
}

// Open reads the directory of the archive that in holds.
func Open(in *decode.Input) (*Archive, error) {
	file, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	reader, err := zip.NewReader(file, file.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, decode.Invalid("its zip data is damaged or truncated: %w", err)
	}
	reader.RegisterDecompressor(methodBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	reader.RegisterDecompressor(methodZstd, func(r io.Reader) io.ReadCloser {
		expanded, _ := decode.NewZstdReader(r) // Only bad options make it fail.
		return io.NopCloser(expanded)
	})
	a := &Archive{in: in, size: file.Size(), files: map[string]*zip.File{}}
	// Package zip fails any member that exceeds its stated size, so the sum of those sizes bounds the
	// output, even if members overlap.
	var size float64
	for _, member := range reader.File {
		size += float64(member.UncompressedSize64)
		name := strings.TrimPrefix(strings.ReplaceAll(member.Name, `\`, "/"), "./")
		if name == "" || strings.HasSuffix(name, "/") {
			continue
		}
		if a.files[name] != nil {
			return nil, decode.Invalid("it holds two files named %s; unpack the one that you mean", decode.Printable(name))
		}
		a.names, a.files[name] = append(a.names, name), member
	}
	return a, in.CheckExpansion(size)
}

// Size returns the bytes of the archive as it is packed.
func (a *Archive) Size() int64 { return a.size }

// find returns the member with the given name, or nil. An exact match is preferred to one that
// differs in letter case.
func (a *Archive) find(name string) *zip.File {
	if member := a.files[name]; member != nil {
		return member
	}
	if i := slices.IndexFunc(a.names, func(other string) bool { return strings.EqualFold(other, name) }); i >= 0 {
		return a.files[a.names[i]]
	}
	return nil
}

// Has reports whether there is a member of that name.
func (a *Archive) Has(name string) bool { return a.find(name) != nil }

// content starts to decompress a member. No decompressor holds anything that must be closed.
func (a *Archive) content(name string) (io.Reader, error) {
	member, shown := a.find(name), decode.Printable(name)
	switch {
	case member == nil:
		return nil, decode.Invalid("it is damaged: it lacks its part %s", shown)
	case member.Flags&flagEncrypted != 0:
		return nil, decode.Invalid("its member %s needs a password; unpack it first", shown)
	}
	content, err := member.Open()
	switch {
	case errors.Is(err, zip.ErrAlgorithm):
		return nil, decode.Invalid("its member %s is compressed by zip method %d, which is not read; unpack it first, as with `7z x FILE`", shown, member.Method)
	case err != nil:
		return nil, decode.Invalid("its zip data is damaged or truncated: %w", err)
	}
	return content, nil
}

// Member opens a member as an input of its own.
func (a *Archive) Member(name string) (*decode.Input, error) {
	content, err := a.content(name)
	if err != nil {
		return nil, err
	}
	return a.in.Member(name, "zip", content)
}

// Enter replaces the content of the archive's input with that of a member. Sidecar files are then
// looked up among the other members.
func (a *Archive) Enter(name string) error {
	content, err := a.content(name)
	if err != nil {
		return err
	}
	a.in.Sidecar = func(extension string) (*decode.Input, error) {
		paths := decode.SidecarPaths(name, extension)
		i := slices.IndexFunc(paths, a.Has)
		if i < 0 {
			return nil, nil
		}
		sidecar, err := a.Member(paths[i])
		if err == nil && sidecar.Extension != extension {
			_, err = sidecar.Decompress()
		}
		return sidecar, err
	}
	return a.in.Enter(name, "zip", content)
}
