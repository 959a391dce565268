package json

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/format/crs"
	"github.com/geohost/geohost/internal/format/decode"
)

// reference is a coordinate reference system as a file names it. The zero value stands for none.
type reference struct {
	name string
	crs.System
}

// wgs84 is that of GeoJSON without a crs member.
var wgs84 = reference{"WGS 84", crs.System{Kind: decode.Geographic}}

// The keys that name a reference system, the best first: in the crs member of the GeoJSON of 2008 and its drafts, and in Esri JSON.
var (
	geoJSONReferenceKeys = []string{"crs.properties.name", "crs.properties.code", "crs.properties.urn", "crs.properties.href", "crs"}
	esriReferenceKeys    = []string{"spatialReference.latestWkid", "spatialReference.wkid", "spatialReference.wkt2", "spatialReference.wkt"}
	referenceKeys        = slices.Concat(geoJSONReferenceKeys, esriReferenceKeys)
)

const esriAttributes = "attributes."

func isEsriAttribute(cell jsonCell) bool { return strings.HasPrefix(cell.key, esriAttributes) }

// isEsri reports whether the outer members of a list of rows are those of Esri JSON.
func isEsri(outerMembers []jsonCell) bool {
	return slices.ContainsFunc(outerMembers, func(cell jsonCell) bool {
		return strings.HasPrefix(cell.text, "esriGeometry") || strings.HasPrefix(cell.key, "spatialReference.")
	})
}

// agrees reports whether coordinates in the two systems can be measured together. Datums in degrees are not told apart.
func (r reference) agrees(other reference) bool {
	code := func(name string) string { return name[strings.LastIndexAny(name, ":/ ")+1:] }
	return r.Kind == other.Kind && (r.Kind == decode.Geographic || code(r.name) == code(other.name))
}

func (r reference) identify() decode.SystemID {
	return crs.Identify(strings.TrimPrefix(r.name, "code "))
}

// referenceAt returns the system that the object under path names. A name that is understood comes before one that is not.
func referenceAt(cells []jsonCell, path string) (first reference) {
	mayName := func(cell jsonCell) bool {
		member, within := strings.CutPrefix(cell.key, path)
		return within && (strings.HasPrefix(member, "crs") || strings.HasPrefix(member, "spatialReference."))
	}
	if !slices.ContainsFunc(cells, mayName) {
		return reference{}
	}
	for _, key := range referenceKeys {
		name := cellAt(cells, path+key)
		if name == "" {
			continue
		}
		var found reference
		if code, err := strconv.Atoi(strings.TrimSuffix(name, ".0")); err == nil {
			codes := strconv.Itoa(code)
			if vertical := cmp.Or(cellAt(cells, path+"spatialReference.latestVcsWkid"), cellAt(cells, path+"spatialReference.vcsWkid")); vertical != "" {
				codes += "+" + vertical
			}
			found = reference{"code " + codes, crs.FromText(codes)}
		} else {
			found = reference{name, crs.FromText(name)}
		}
		if found.Kind != decode.UnknownCRS || found.Unusable != nil {
			return found
		}
		first = cmp.Or(first, found)
	}
	return first
}

// reference returns the system that a row's geometry names, or else the object that holds the geometry.
func (g geometry) reference(row []jsonCell) reference {
	parent := g.path[:strings.LastIndex(strings.TrimSuffix(g.path, "."), ".")+1]
	return cmp.Or(referenceAt(row, g.path), referenceAt(row, parent))
}

// outerReference returns the system that the outer members name, either at the top level or in a
// nested collection.
func outerReference(outerMembers []jsonCell) reference {
	found := referenceAt(outerMembers, "")
	for _, cell := range outerMembers {
		if path, ok := memberPath(cell.key, "features.0.type"); ok {
			return cmp.Or(referenceAt(outerMembers, path), found)
		}
		if path, ok := memberPath(cell.key, "geometryType"); ok && strings.HasPrefix(cell.text, "esriGeometry") {
			return cmp.Or(referenceAt(outerMembers, path), found)
		}
	}
	return found
}

// tailSize is how much of a file's end is searched for the members that follow its features.
const tailSize = 64 << 10

var referencePattern = regexp.MustCompile(`"(crs|spatialReference)"\s*:`)

// trailingMembers returns the last members of a file's outermost object, starting at one that names
// a reference system. It returns nil if the file's tail has none.
func trailingMembers(file *io.SectionReader) ([]jsonCell, error) {
	tail, err := io.ReadAll(io.NewSectionReader(file, max(file.Size()-tailSize, 0), tailSize))
	if err != nil {
		return nil, err
	}
	for _, at := range referencePattern.FindAllIndex(tail, -1) {
		// An opening brace plus the rest of the file is valid JSON only if the match is a member of the
		// outermost object.
		object := append([]byte("{"), tail[at[0]:]...)
		if json.Valid(object) {
			p := newParser(bytes.NewReader(object), false, false)
			_, _ = p.token() // It is the brace.
			_, err = p.members("", 0, false)
			return p.cells, err
		}
	}
	return nil, nil
}

// checkCollection refuses a collection, just ended, whose reference system is not that of those before it.
func (p *parser) checkCollection() error {
	own := cmp.Or(outerReference(p.outerMembers), wgs84)
	p.ended = cmp.Or(p.ended, own)
	if own.agrees(p.ended) {
		return nil
	}
	return decode.Invalid("its collections are in different reference systems, %s and %s: convert them to one",
		decode.Printable(p.ended.name), decode.Printable(own.name))
}
