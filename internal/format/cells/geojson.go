package cells

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
)

// wgs84 is the EPSG code of the degrees that RFC 7946 prescribes.
const wgs84 = 4326

var errBadGeoJSON = errors.New("the point's coordinates are not a list of two or more numbers")

// geoJSONObject is a geometry or a feature.
type geoJSONObject struct {
	Type        string          `json:"type"`
	Coordinates json.RawMessage `json:"coordinates"`
	Geometries  json.RawMessage `json:"geometries"`
	Geometry    *geoJSONObject  `json:"geometry"`
	CRS         *geoJSONCRS     `json:"crs"`
}

// geoJSONCRS is the member with which GeoJSON of 2008 names a reference system.
type geoJSONCRS struct {
	Properties struct {
		Name string `json:"name"`
	} `json:"properties"`
}

// fromPython turns a dictionary as Python prints it, and pandas saves it, into JSON.
var fromPython = strings.NewReplacer("'", `"`, "(", "[", ",)", "]", ")", "]", "None", "null")

func geoJSON(text string) (Position, error) {
	if !strings.Contains(text, `"`) {
		text = fromPython.Replace(text)
	}
	var object geoJSONObject
	if json.Unmarshal([]byte(text), &object) != nil {
		return Position{}, ErrNotGeometry
	}
	srid := object.CRS.srid(wgs84)
	if object.Type == "Feature" {
		if object.Geometry == nil {
			return Position{}, ErrEmpty
		}
		object = *object.Geometry
		srid = object.CRS.srid(srid)
	}
	coords, err := object.position()
	switch {
	case err != nil:
		return Position{}, err
	case len(coords) == 0:
		return Position{}, ErrEmpty
	case len(coords) < 2 || coords[0] == nil || coords[1] == nil:
		return Position{}, errBadGeoJSON
	}
	p := Position{X: *coords[0], Y: *coords[1], SRID: srid}
	if len(coords) > 2 && coords[2] != nil {
		p.Z, p.HasZ = *coords[2], true
	}
	return p, nil
}

// position returns the numbers of a geometry's only point. A null is nil, so that it is not taken for 0.
func (o geoJSONObject) position() ([]*float64, error) {
	code := typeCode(o.Type)
	if code == 0 || o.Coordinates == nil && o.Geometries == nil {
		return nil, ErrNotGeometry
	}
	point := o.Coordinates
	if code != pointType {
		var members []json.RawMessage
		if json.Unmarshal(o.Coordinates, &members) == nil && len(members) == 0 {
			return nil, ErrEmpty
		}
		if code != multiPointType || len(members) != 1 {
			return nil, &TypeError{Type: typeNames[code]}
		}
		point = members[0]
	}
	var coords []*float64
	if json.Unmarshal(point, &coords) != nil {
		return nil, errBadGeoJSON
	}
	return coords, nil
}

// srid returns the code that c names, 0 if it names no EPSG code, and inherited if c is nil.
func (c *geoJSONCRS) srid(inherited int) int {
	if c == nil {
		return inherited
	}
	name := strings.ToUpper(c.Properties.Name)
	if strings.HasSuffix(name, "CRS84") {
		return wgs84
	}
	code, err := strconv.Atoi(name[strings.LastIndexAny(name, ":/")+1:])
	if err != nil || code < 0 || !strings.Contains(name, "EPSG") {
		return 0
	}
	return code
}
