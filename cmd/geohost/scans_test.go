package main

import (
	"encoding/binary"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// scan FILE POINT... writes a LAS 1.2 file in degrees on WGS 84. A point is lon,lat,height, and a final w marks it as withheld.
func scan(ts *testscript.TestScript, _ bool, args []string) {
	const headerSize, recordHeaderSize, pointSize, withheld, scale = 227, 54, 20, 0x80, 1e-6
	order := binary.LittleEndian
	// The GeoTIFF keys say that the model is geographic, and that its system is EPSG:4326.
	keys, err := binary.Append(nil, order, []uint16{1, 1, 0, 2, 1024, 0, 1, 2, 2048, 0, 1, 4326})
	ts.Check(err)
	file := make([]byte, headerSize+recordHeaderSize)
	copy(file, "LASF")
	file[24], file[25] = 1, 2
	order.PutUint16(file[94:], headerSize)
	order.PutUint32(file[96:], uint32(len(file)+len(keys)))
	order.PutUint32(file[100:], 1)
	order.PutUint16(file[105:], pointSize)
	order.PutUint32(file[107:], uint32(len(args)-1))
	for axis := range 3 {
		order.PutUint64(file[131+8*axis:], math.Float64bits(scale))
	}
	copy(file[headerSize+2:], "LASF_Projection")
	order.PutUint16(file[headerSize+18:], 34735)
	order.PutUint16(file[headerSize+20:], uint16(len(keys)))
	file = append(file, keys...)
	for _, text := range args[1:] {
		point := make([]byte, pointSize)
		text, isWithheld := strings.CutSuffix(text, "w")
		if isWithheld {
			point[15] = withheld
		}
		for axis, cell := range strings.Split(text, ",") {
			x, err := strconv.ParseFloat(cell, 64)
			ts.Check(err)
			order.PutUint32(point[4*axis:], uint32(int32(math.Round(x/scale))))
		}
		file = append(file, point...)
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file, 0o600))
}
