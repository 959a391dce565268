package cells

import (
	"encoding/binary"
	"math"
)

// The flags that EWKB sets in a type. ISO WKB adds 1000 for Z and 2000 for M instead.
const (
	flagZ    = 1 << 31
	flagM    = 1 << 30
	flagSRID = 1 << 29
)

// wkbHeader is what stands before a geometry's counts and coordinates.
type wkbHeader struct {
	order      binary.ByteOrder
	code, srid int
	hasZ, hasM bool
}

// WKB reads ISO or extended WKB as [Point] reads text. It never sizes an allocation by a count in
// the data. Bytes whose length does not suit their header are [ErrNotGeometry], since a hash may
// start as WKB does.
func WKB(data []byte) (Position, error) {
	if len(data) == 0 {
		return Position{}, ErrEmpty
	}
	header, body, ok := readWKBHeader(data)
	if !ok {
		return Position{}, ErrNotGeometry
	}
	if header.code == pointType {
		return header.point(body)
	}
	if len(body) < 4 {
		return Position{}, ErrNotGeometry
	}
	count, members := uint64(header.order.Uint32(body)), body[4:]
	switch {
	case count == 0 && len(members) == 0:
		return Position{}, ErrEmpty
	case count == 0 || 4*count > uint64(len(members)): // The smallest member is a ring's count.
		return Position{}, ErrNotGeometry
	case header.code != multiPointType || count > 1:
		return Position{}, &TypeError{Type: typeNames[header.code]}
	}
	member, body, ok := readWKBHeader(members)
	if !ok || member.code != pointType {
		return Position{}, ErrNotGeometry
	}
	member.srid = header.srid
	return member.point(body)
}

func readWKBHeader(data []byte) (header wkbHeader, body []byte, ok bool) {
	if len(data) < 5 || data[0] > 1 {
		return header, nil, false
	}
	header.order = binary.LittleEndian
	if data[0] == 0 {
		header.order = binary.BigEndian
	}
	flagged, body := header.order.Uint32(data[1:]), data[5:]
	iso := int(flagged &^ (flagZ | flagM | flagSRID))
	dimensions := iso / 1000
	header.code = iso % 1000
	header.hasZ = flagged&flagZ != 0 || dimensions&1 != 0
	header.hasM = flagged&flagM != 0 || dimensions&2 != 0
	if flagged&flagSRID != 0 {
		if len(body) < 4 {
			return header, nil, false
		}
		header.srid = max(0, int(int32(header.order.Uint32(body)))) // Old PostGIS writes -1 for none.
		body = body[4:]
	}
	return header, body, dimensions <= 3 && header.code >= pointType && header.code < len(typeNames)
}

func (h wkbHeader) point(body []byte) (Position, error) {
	size := 16
	if h.hasZ {
		size += 8
	}
	if h.hasM {
		size += 8
	}
	if len(body) != size {
		return Position{}, ErrNotGeometry
	}
	at := func(i int) float64 { return math.Float64frombits(h.order.Uint64(body[8*i:])) }
	p := Position{X: at(0), Y: at(1), HasZ: h.hasZ, SRID: h.srid}
	if h.hasZ {
		p.Z = at(2)
	}
	return checked(p)
}
