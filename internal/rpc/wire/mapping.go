package wire

import (
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/edsrzf/mmap-go"

	"github.com/geohost/geohost/sdk"
)

const (
	// savedAlignment is the alignment in bytes that [sdk.LoadRequest] promises.
	savedAlignment = 64
	// mapAlignment divides the file offset of every mapping. Windows requires 64 KiB, which suits every other platform too.
	mapAlignment = 64 << 10
)

// mapSection maps part of a file for reading, until undo runs.
func mapSection(path string, offset, length int64, undo *cleanup) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%w", err)
	}
	defer func() { _ = file.Close() }() // It was only read, and the mapping outlives it.
	stat, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case offset < 0 || length < 0 || length > stat.Size()-offset || length > math.MaxInt-mapAlignment:
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s has %d bytes, so it cannot hold %d from offset %d", path, stat.Size(), length, offset)
	case offset%savedAlignment != 0:
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s: offset %d is not a multiple of %d", path, offset, savedAlignment)
	case length == 0:
		return nil, nil
	}
	lead := offset % mapAlignment
	region, err := mmap.MapRegion(file, int(lead+length), mmap.RDONLY, 0, offset-lead)
	if err != nil {
		return nil, fmt.Errorf("mapping %s: %w", path, err)
	}
	undo.add(region.Unmap)
	return region[lead:], nil
}

// writeTempFile writes data to a new file in dir, which lasts until undo runs.
func writeTempFile(dir string, data []byte, undo *cleanup) (path string, err error) {
	file, err := os.CreateTemp(dir, "saved")
	if err != nil {
		return "", err
	}
	undo.add(func() error {
		_ = os.Remove(file.Name()) // Windows cannot remove a mapped file, which is then removed later with dir.
		return nil
	})
	_, err = file.Write(data)
	return file.Name(), errors.Join(err, file.Close())
}
