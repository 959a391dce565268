//go:build !unix

package main

import (
	"errors"
	"io"
	"os"

	"github.com/geohost/geohost/internal/rpc/wire"
)

func takeDescriptors(*os.File, func(io.ReadWriteCloser, *wire.Shared)) (io.Reader, error) {
	return nil, errors.New("this system cannot hand over descriptors")
}
