// Package geofile reads and writes the container of a saved oracle, which docs/saved-files.md specifies.
package geofile

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

const (
	// The magic's first byte is not text, and its line ends show a transfer that changed them.
	magic = "\x89GEO\r\n\x1a\n"
	// version is written to every new file. Version 1 has the same container, but other bytes for a
	// sketch. A payload describes its own layout, so this number serves only to make an older geohost
	// refuse a newer file with a clear message.
	version = 2
	// headerSize is where the oracle's own bytes start.
	headerSize = 128
	// blockSize is how many bytes one checksum covers, so that all cores can verify a file.
	blockSize = 1 << 20
	// blocksPerTask is how many blocks share one buffer while a file is verified.
	blocksPerTask = 32
	// sumSize is that of one checksum.
	sumSize = 4
	// endSize is that of the payload's length and its checksum, which end the file.
	endSize = 12
)

type header struct {
	Magic   [8]byte
	Version uint32
	Kind    [headerSize - 16]byte
	Sum     uint32
}

func checksum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

// Is reports whether path is meant as a saved oracle, by its name or its first bytes.
func Is(path string) bool {
	if strings.EqualFold(filepath.Ext(path), ".geo") {
		return true
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	var start [len(magic)]byte
	_, err = file.ReadAt(start[:], 0) // A path such as /dev/stdin may share its offset with the reader to come.
	return err == nil && string(start[:]) == magic
}

// checksumWriter passes bytes on, and keeps the checksum of each block.
type checksumWriter struct {
	io.Writer
	length int64
	sums   []uint32
}

func (s *checksumWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if s.length%blockSize == 0 {
			s.sums = append(s.sums, 0)
		}
		n := min(len(rest), int(blockSize-s.length%blockSize))
		last := &s.sums[len(s.sums)-1]
		*last = crc32.Update(*last, crc32.MakeTable(crc32.Castagnoli), rest[:n])
		s.length += int64(n)
		rest = rest[n:]
	}
	return s.Writer.Write(p)
}

// Write writes the container for an oracle of the given kind. save writes the payload.
func Write(w io.Writer, kind string, save func(io.Writer) error) error {
	h := header{Magic: [8]byte([]byte(magic)), Version: version}
	if copy(h.Kind[:], kind) < len(kind) {
		return sdk.Errorf(sdk.ErrInvalid, "the kind's name, %q, is too long to save", kind)
	}
	head, _ := binary.Append(nil, binary.LittleEndian, h) // Its size is fixed.
	binary.LittleEndian.PutUint32(head[headerSize-sumSize:], checksum(head[:headerSize-sumSize]))
	out := bufio.NewWriter(w) // It keeps its first error for Flush.
	_, _ = out.Write(head)
	payload := &checksumWriter{Writer: out}
	if err := save(payload); err != nil {
		return err
	}
	end, _ := binary.Append(nil, binary.LittleEndian, payload.sums)
	end = binary.LittleEndian.AppendUint64(end, uint64(payload.length))
	_, _ = out.Write(binary.LittleEndian.AppendUint32(end, checksum(end[len(end)-8:])))
	return out.Flush()
}

// File is an open saved oracle.
type File struct {
	*os.File
	Kind string
	// Length is that of the oracle's own bytes.
	Length int64
	// sums holds the blocks' checksums. They are read once, in Open, so that blocks from a later
	// version of the file fail verification.
	sums []byte
}

// Open checks a file's header and length.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%w", err)
	}
	f := &File{File: file}
	if problem := f.readEnds(); problem != "" {
		_ = file.Close()
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s %s", path, problem)
	}
	return f, nil
}

func (f *File) blocks() int64 { return (f.Length + blockSize - 1) / blockSize }

func (f *File) readEnds() (problem string) {
	var head [headerSize]byte
	var h header
	n, _ := f.ReadAt(head[:], 0)
	_, _ = binary.Decode(head[:], binary.LittleEndian, &h) // Its size is fixed.
	f.Kind = string(bytes.TrimRight(h.Kind[:], "\x00"))
	switch {
	case !strings.HasPrefix(magic, string(head[:min(n, len(magic))])):
		return "is damaged, or is not a file that geohost saved"
	case n < headerSize:
		return "is truncated"
	case h.Version > version:
		return fmt.Sprintf("has format version %d, which is newer than the %d that this geohost reads: upgrade geohost", h.Version, version)
	case h.Sum != checksum(head[:headerSize-sumSize]):
		return "is damaged: its header fails its checksum"
	case h.Version < 1 || !regexp.MustCompile(`^[\w-]+\.[\w-]+$`).MatchString(f.Kind):
		return "is damaged: it names no kind"
	}
	var end [endSize]byte
	size, err := f.Seek(0, io.SeekEnd)
	if err == nil {
		_, err = f.ReadAt(end[:], size-endSize)
	}
	f.Length = int64(binary.LittleEndian.Uint64(end[:]))
	if err != nil || binary.LittleEndian.Uint32(end[8:]) != checksum(end[:8]) || f.Length < 0 || f.Length > size ||
		headerSize+f.Length+sumSize*f.blocks()+endSize != size {
		return "is truncated, or its end is damaged"
	}
	f.sums = make([]byte, sumSize*f.blocks())
	if _, err := f.ReadAt(f.sums, headerSize+f.Length); err != nil {
		return "is truncated"
	}
	return ""
}

// copyVerified copies the oracle's own bytes, and checks the very bytes that it writes against their checksums.
func (f *File) copyVerified(ctx context.Context, to io.WriterAt) error {
	err := parallel.Spans(ctx, int(f.blocks()), blocksPerTask, func(first, end int) error {
		block := make([]byte, min(blockSize, f.Length))
		for i := int64(first); i < int64(end); i++ {
			part := block[:min(blockSize, f.Length-i*blockSize)]
			if _, err := f.ReadAt(part, headerSize+i*blockSize); err != nil {
				return sdk.Errorf(sdk.ErrInvalid, "cannot read %s: %w", f.Name(), err)
			}
			if checksum(part) != binary.LittleEndian.Uint32(f.sums[sumSize*i:]) {
				return sdk.Errorf(sdk.ErrInvalid, "%s is damaged: it fails its checksum", f.Name())
			}
			if _, err := to.WriteAt(part, i*blockSize); err != nil {
				return err
			}
		}
		return nil
	})
	if f.changed() {
		return sdk.Errorf(sdk.ErrInvalid, "%s changed while it was being read", f.Name())
	}
	return err
}

// changed reports whether the file's header or checksums differ from those that Open read.
func (f *File) changed() bool {
	now := File{File: f.File}
	return now.readEnds() != "" || now.Kind != f.Kind || !bytes.Equal(now.sums, f.sums)
}
