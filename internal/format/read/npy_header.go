package read

import (
	"encoding/binary"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/geohost/geohost/sdk"
)

const (
	npyMagic = "\x93NUMPY"
	// maxNPYHeader is far more than any plain matrix needs.
	maxNPYHeader = 1 << 16
)

// The header is a Python dictionary, with these keys in any order. It is read
// here because npyio allocates whatever length is claimed, and panics on damage.
var (
	npyDescr  = regexp.MustCompile(`['"]descr['"]\s*:\s*(\[|['"][^'"]*['"])`)
	npyOrder  = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape  = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	npyScalar = regexp.MustCompile(`^[<>|=]?(f[248]|[iu][1248])$`)
)

type npyHeader struct {
	scalar
	fortran       bool
	height, width int
	dataStart     int64
}

// readNPYHeader returns a header only if the file holds just the matrix that it claims.
func readNPYHeader(file *io.SectionReader) (h npyHeader, err error) {
	text, dataStart, err := npyHeaderText(file)
	if err != nil {
		return h, err
	}
	descr, order, shape := npyDescr.FindStringSubmatch(text), npyOrder.FindStringSubmatch(text), npyShape.FindStringSubmatch(text)
	if descr == nil || order == nil || shape == nil {
		return h, invalid("its .npy header is damaged")
	}
	h.fortran, h.dataStart = order[1] == "True", dataStart
	if h.scalar, err = parseNPYScalar(strings.Trim(descr[1], `'"`)); err != nil {
		return h, err
	}
	if h.height, h.width, err = parseNPYShape(shape[1]); err != nil {
		return h, err
	}
	switch need, have := int64(h.height)*int64(h.width*h.size), file.Size()-dataStart; {
	case have < need:
		return h, invalid("it is truncated: its header claims %d by %d values, or %d bytes, but %d follow", h.height, h.width, need, have)
	case have > need:
		return h, invalid("%d bytes follow its %d by %d values: a .npy file must hold one array", have-need, h.height, h.width)
	}
	return h, nil
}

func npyHeaderText(file *io.SectionReader) (text string, end int64, err error) {
	raw, err := io.ReadAll(io.NewSectionReader(file, 0, maxNPYHeader))
	if err != nil {
		return "", 0, err
	}
	const lengthAt = len(npyMagic) + 2
	var start int64
	switch {
	case !strings.HasPrefix(string(raw), npyMagic):
		return "", 0, invalid("it does not start as a NumPy .npy file does")
	case len(raw) < lengthAt+4:
		return "", 0, invalid("it is truncated in its .npy header")
	}
	switch version := raw[len(npyMagic)]; version {
	case 1:
		start, end = int64(lengthAt+2), int64(binary.LittleEndian.Uint16(raw[lengthAt:]))
	case 2, 3:
		start, end = int64(lengthAt+4), int64(binary.LittleEndian.Uint32(raw[lengthAt:]))
	default:
		return "", 0, invalid("it has .npy version %d, but only 1 to 3 can be read", version)
	}
	switch end += start; {
	case end > file.Size():
		return "", 0, invalid("it is truncated in its .npy header")
	case end > int64(len(raw)):
		return "", 0, invalid("its .npy header is longer than the limit of %d bytes", maxNPYHeader)
	}
	return string(raw[start:end]), end, nil
}

func parseNPYScalar(descr string) (scalar, error) {
	match := npyScalar.FindStringSubmatch(descr)
	switch {
	case descr == "[":
		return scalar{}, invalid("it holds a structured array: save a plain matrix, such as numpy.column_stack makes")
	case match == nil:
		return scalar{}, invalid("its values are of type %q: save them as float32, float64 or integers", clip(descr))
	}
	bigEndian := descr[0] == '>' || descr[0] != '<' && nativeFloat64.bigEndian
	return scalar{kind: match[1][0], size: int(match[1][1] - '0'), bigEndian: bigEndian}, nil
}

// parseNPYShape takes a vector for a matrix of one column.
func parseNPYShape(tuple string) (height, width int, err error) {
	axes := strings.Fields(strings.ReplaceAll(tuple, ",", " "))
	if len(axes) != 1 && len(axes) != 2 {
		return 0, 0, invalid("its array has %d axes: reshape it to one row for each point", len(axes))
	}
	shape := [2]uint64{1, 1}
	for i, axis := range axes {
		if shape[i], err = strconv.ParseUint(strings.TrimSuffix(axis, "L"), 10, 64); err != nil {
			return 0, 0, invalid("its .npy header is damaged: the shape is %q", clip(tuple))
		}
	}
	switch {
	case shape[0] > sdk.MaxRows:
		return 0, 0, invalid("its header claims %d rows, more than the limit of %d", shape[0], sdk.MaxRows)
	case shape[1] > maxFields:
		return 0, 0, invalid("its header claims %d columns, but points have at most %d dimensions; is the matrix transposed?", shape[1], sdk.MaxDim)
	}
	return int(shape[0]), int(shape[1]), nil
}
