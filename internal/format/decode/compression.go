package decode

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"

	"github.com/geohost/geohost/sdk"
)

const (
	// An input may expand to freeExpansion bytes, plus maxRatio times its stored size, through all its layers.
	// Deflate cannot pass 1,032 to one, so no single gzip or ordinary zip is refused.
	freeExpansion = 256 << 20
	maxRatio      = 1100
	// maxWindow bounds the memory of a zstd stream, as the zstd command does by default.
	maxWindow = 128 << 20
)

var errExpansion = Invalid("it expands to more than the limit of %d times its size; if you trust it, unpack it first", maxRatio)

// compression is a way to compress one stream.
type compression struct {
	name       string
	extensions []string
	starts     func(head []byte) bool
	open       func(io.Reader) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", []string{".gz"}, startsAsGzip, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"zstd", []string{".zst", ".zstd"}, startsAsZstd, NewZstdReader},
	{"bzip2", []string{".bz2"}, startsAsBzip2, func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
}

func startsAsGzip(head []byte) bool { return bytes.HasPrefix(head, []byte("\x1f\x8b")) }

// startsAsZstd accepts a skippable frame too, with which pzstd starts.
func startsAsZstd(head []byte) bool {
	skippable := len(head) >= 4 && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18"
	return skippable || bytes.HasPrefix(head, []byte("\x28\xb5\x2f\xfd"))
}

// startsAsBzip2 asks for the mark of a block, or of the end, as well, since text may start with "BZh".
func startsAsBzip2(head []byte) bool {
	if len(head) < 10 || string(head[:3]) != "BZh" {
		return false
	}
	mark := string(head[4:10])
	return mark == "1AY&SY" || mark == "\x17\x72\x45\x38\x50\x90"
}

// NewZstdReader decompresses in bounded memory. It starts no goroutine, so it needs no closing.
func NewZstdReader(r io.Reader) (io.Reader, error) {
	return zstd.NewReader(r, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
}

// Decompress undoes one layer of gzip, zstd or bzip2, and reports whether the input started as one.
func (in *Input) Decompress() (bool, error) {
	i := slices.IndexFunc(compressions, func(c compression) bool { return c.starts(in.Head) })
	if i < 0 {
		return false, nil
	}
	method := compressions[i]
	if in.Extension == ".tgz" {
		in.setFileName(".tar")
	} else if compressionSuffix(in.fileName) != "" {
		in.setFileName(in.fileName[:len(in.fileName)-len(in.Extension)])
	}
	if in.stored == nil {
		in.stored = new(int64)
		in.Reader = countingReader{in.Reader, in.stored}
	}
	expanded := &expander{in: in, method: method.name}
	var err error
	if expanded.source, err = method.open(in.Reader); err != nil {
		return true, expanded.blame(err)
	}
	return true, in.Replace(expanded)
}

// compressionSuffix returns the end of a name that marks it as compressed, or "".
func compressionSuffix(name string) string {
	for _, method := range compressions {
		for _, extension := range method.extensions {
			if tail := name[max(0, len(name)-len(extension)):]; strings.EqualFold(tail, extension) {
				return tail
			}
		}
	}
	return ""
}

// CheckExpansion refuses a size to which the input may not expand. It must be called after
// Decompress or RandomAccess, which record the stored size.
func (in *Input) CheckExpansion(size float64) error {
	if size > float64(freeExpansion+maxRatio**in.stored) {
		return errExpansion
	}
	return nil
}

// Member returns an input that yields a member of the archive that in holds.
// method names the archive's format, for messages. Closing in closes the member.
func (in *Input) Member(name, method string, content io.Reader) (*Input, error) {
	member := &Input{Name: in.Name, ctx: in.ctx, stored: in.stored}
	in.cleanups = append(in.cleanups, member.Close)
	return member, member.Enter(name, method, content)
}

// Enter makes the input yield a member of the archive that it holds.
func (in *Input) Enter(name, method string, content io.Reader) error {
	in.setFileName(name)
	return in.Replace(&expander{in: in, source: content, method: method})
}

type countingReader struct {
	source io.Reader
	count  *int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.source.Read(p)
	*c.count += int64(n)
	return n, err
}

// expander reads from a decompressor. It keeps to the limit on expansion, and blames the input for
// damage.
type expander struct {
	in     *Input
	source io.Reader
	method string
	size   int64
	err    error // what ended the stream
}

func (e *expander) Read(p []byte) (int, error) {
	if e.err == nil {
		e.err = e.in.ctx.Err()
	}
	if e.err == nil {
		e.err = e.in.CheckExpansion(float64(e.size))
	}
	if e.err != nil {
		return 0, e.err
	}
	n, err := e.source.Read(p)
	e.size += int64(n)
	if err != nil && err != io.EOF {
		err = e.blame(err)
	}
	e.err = err
	return n, err
}

func (e *expander) blame(err error) error {
	switch {
	case errors.Is(err, sdk.ErrInvalid), e.in.ctx.Err() != nil: // An outer layer failed, or the user gave up.
		return err
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return Invalid("its zstd window is over the limit of %d MiB; unpack it with `zstd -d --long=31 FILE`", maxWindow>>20)
	}
	return Invalid("its %s data is damaged or truncated: %w", e.method, err)
}
