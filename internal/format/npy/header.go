package npy

import (
	"encoding/binary"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/records"
	"github.com/geohost/geohost/sdk"
)

const (
	magic = "\x93NUMPY"
	// maxHeaderSize has room for some thousands of named fields.
	maxHeaderSize = 1 << 16
)

// The header is a Python dictionary, with these keys in any order. It is read
// here because npyio allocates whatever length is claimed, and panics on damage.
var (
	descrPattern  = regexp.MustCompile(`['"]descr['"]\s*:\s*(\[|['"][^'"]*['"])`)
	orderPattern  = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern  = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
	scalarPattern = regexp.MustCompile(`^[<>|=]?(f[248]|[iu][1248])$`)
)

type npyHeader struct {
	records.Scalar
	fortran       bool
	height, width int
	dataStart     int64
	// descr is the type as the header spells it, and oneAxis tells that the shape gives no width.
	descr   string
	oneAxis bool
	// record is the type of a structured array, or nil for a matrix. A structured array counts as one
	// column, whose Scalar has only its Size set.
	record *recordType
}

// readHeader returns a header only if the file holds just the matrix that it claims.
func readHeader(file *io.SectionReader) (h npyHeader, err error) {
	text, dataStart, err := headerText(file)
	if err != nil {
		return h, err
	}
	descr := descrPattern.FindStringSubmatch(text)
	if descr == nil {
		return h, errDamaged
	}
	h.descr = descr[1]
	if h.descr == "[" {
		if h.record, h.descr, text, err = cutRecordType(text); err != nil {
			return h, err
		}
	}
	order := orderPattern.FindStringSubmatch(text)
	shape := shapePattern.FindStringSubmatch(text)
	if order == nil || shape == nil {
		return h, errDamaged
	}
	h.fortran, h.dataStart = order[1] == "True", dataStart
	h.oneAxis = len(splitAxes(shape[1])) == 1
	if h.height, h.width, err = parseShape(shape[1]); err != nil {
		return h, err
	}
	if h.record != nil {
		err = h.flattenRecords()
	} else {
		h.Scalar, err = parseScalar(strings.Trim(h.descr, `'"`))
	}
	if err != nil {
		return h, err
	}
	need := int64(h.height) * int64(h.width*h.Size)
	have := file.Size() - dataStart
	switch {
	case have < need:
		return h, decode.Invalid("it is truncated: its header claims %d by %d values, or %d bytes, but %d follow", h.height, h.width, need, have)
	case have > need:
		return h, decode.Invalid("%d bytes follow its %d by %d values: a .npy file must hold one array", have-need, h.height, h.width)
	}
	return h, nil
}

// cutRecordType parses the list of fields in a header, and returns its text and the header without it.
func cutRecordType(header string) (record *recordType, list, others string, err error) {
	header = strings.TrimSpace(header) // As parseLiteral does, so that rest is a suffix of it.
	start := descrPattern.FindStringSubmatchIndex(header)[2]
	fields, rest, ok := parseLiteral(header[start:], 0)
	if !ok {
		return nil, "", "", errDamaged
	}
	record = new(recordType)
	if err := record.addFields("", fields.items); err != nil {
		return nil, "", "", err
	}
	if record.size == 0 || len(record.members) == 0 {
		return nil, "", "", decode.Invalid("its records have no fields")
	}
	return record, header[start : len(header)-len(rest)], header[:start] + rest, nil
}

// flattenRecords treats a 2D array of records, such as a depth camera gives, as a flat list.
func (h *npyHeader) flattenRecords() error {
	count := int64(h.height) * int64(h.width)
	switch {
	case h.fortran && h.height > 1 && h.width > 1:
		return decode.Invalid("its records have two axes in Fortran order: save array.ravel()")
	case count > sdk.MaxRows:
		return decode.Invalid("its header claims %d rows, more than the limit of %d", count, sdk.MaxRows)
	}
	h.height, h.width, h.Size = int(count), 1, h.record.size
	return nil
}

func headerText(file *io.SectionReader) (text string, end int64, err error) {
	raw, err := io.ReadAll(io.NewSectionReader(file, 0, maxHeaderSize))
	if err != nil {
		return "", 0, err
	}
	const lengthAt = len(magic) + 2 // Two bytes of version come between.
	var start int64
	switch {
	case !strings.HasPrefix(string(raw), magic):
		return "", 0, decode.Invalid("it does not start as a NumPy .npy file does")
	case len(raw) < lengthAt+4:
		return "", 0, decode.Invalid("it is truncated in its .npy header")
	}
	switch version := raw[len(magic)]; version {
	case 1:
		start, end = int64(lengthAt+2), int64(binary.LittleEndian.Uint16(raw[lengthAt:]))
	case 2, 3:
		start, end = int64(lengthAt+4), int64(binary.LittleEndian.Uint32(raw[lengthAt:]))
	default:
		return "", 0, decode.Invalid("it has .npy version %d, but only 1 to 3 can be read", version)
	}
	end += start
	switch {
	case end > file.Size():
		return "", 0, decode.Invalid("it is truncated in its .npy header")
	case end > int64(len(raw)):
		return "", 0, decode.Invalid("its .npy header is longer than the limit of %d bytes", maxHeaderSize)
	}
	text, _ = decode.FromCodePage(string(raw[start:end])) // Before version 3, names are in Latin-1.
	return text, end, nil
}

func parseScalar(descr string) (records.Scalar, error) {
	match := scalarPattern.FindStringSubmatch(descr)
	if match == nil {
		return records.Scalar{}, decode.Invalid("its values are of type %q: save them as float32, float64 or integers", decode.Clip(descr))
	}
	bigEndian := descr[0] == '>' || descr[0] != '<' && bulk.BigEndian
	return records.Scalar{Kind: match[1][0], Size: int(match[1][1] - '0'), BigEndian: bigEndian}, nil
}

func splitAxes(tuple string) []string { return strings.Fields(strings.ReplaceAll(tuple, ",", " ")) }

// parseShape parses a shape of one or two axes. A vector counts as a matrix of one column.
func parseShape(tuple string) (height, width int, err error) {
	axes := splitAxes(tuple)
	if len(axes) != 1 && len(axes) != 2 {
		return 0, 0, decode.Invalid("its array has %d axes: reshape it to one row for each point", len(axes))
	}
	shape := [2]uint64{1, 1}
	for i, axis := range axes {
		if shape[i], err = strconv.ParseUint(strings.TrimSuffix(axis, "L"), 10, 64); err != nil {
			return 0, 0, decode.Invalid("its .npy header is damaged: the shape is %q", decode.Clip(tuple))
		}
	}
	switch {
	case shape[0] > sdk.MaxRows:
		return 0, 0, decode.Invalid("its header claims %d rows, more than the limit of %d", shape[0], sdk.MaxRows)
	case shape[1] > decode.MaxFields:
		return 0, 0, decode.Invalid("its header claims %d columns, but points have at most %d dimensions; is the matrix transposed?", shape[1], sdk.MaxDim)
	}
	return int(shape[0]), int(shape[1]), nil
}
