// Package astropy reads the YAML in which astropy describes a table: the header of
// an ECSV file, and the value of table_meta_yaml in the metadata of a Parquet file.
package astropy

import (
	"iter"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/geohost/geohost/internal/format/decode"
)

// Header is what astropy declares of a table.
type Header struct {
	// Delimiter is that of an ECSV file. It is empty for the default, a space.
	Delimiter string
	// Columns are in the order of the table.
	Columns []Column
}

// Column is what astropy declares of one column.
type Column struct {
	Name string
	// Unit is empty if there is none. Datatype is NumPy's name for a type, such as float64, or else string.
	Unit, Datatype string
	// Sky is set for the two angles of a SkyCoord.
	Sky decode.SkyAxis
	// IsTime marks a part of a Time or a TimeDelta, which may be stored as numbers.
	IsTime bool
}

// Parse reads a header. Any error is marked as invalid input.
func Parse(text []byte) (Header, error) {
	// Parsing into yaml.Node needs no knowledge of astropy's custom tags, and does not expand aliases.
	var document yaml.Node
	if err := yaml.Unmarshal(text, &document); err != nil {
		return Header{}, decode.Invalid("its astropy header, which declares the units, is damaged: %s", decode.Printable(err.Error()))
	}
	if len(document.Content) == 0 {
		return Header{}, nil
	}
	root := document.Content[0]
	header := Header{Delimiter: member(root, "delimiter").Value}
	parts := serializedParts(member(member(root, "meta"), "__serialized_columns__"))
	for _, entry := range member(root, "datatype").Content {
		name := member(entry, "name").Value
		column := parts[name]
		column.Name, column.Unit, column.Datatype = name, member(entry, "unit").Value, member(entry, "datatype").Value
		header.Columns = append(header.Columns, column)
	}
	return header, nil
}

// Describe adds what the header declares to the fields that have its columns' names.
func (h Header) Describe(fields []decode.Field) {
	byName := map[string]Column{}
	for _, column := range h.Columns {
		byName[column.Name] = column
	}
	for i := range fields {
		if column, ok := byName[fields[i].Name]; ok {
			fields[i].Unit, fields[i].Sky = column.Unit, column.Sky
			fields[i].Numeric = fields[i].Numeric && !column.IsTime
		}
	}
}

// skyAxes gives the axis that each class of angle stands for in a SkyCoord.
var skyAxes = map[string]decode.SkyAxis{"Longitude": decode.SkyLongitude, "Latitude": decode.SkyLatitude}

// serializedParts returns, by name, the columns into which astropy has split the objects that it calls mixins.
func serializedParts(mixins *yaml.Node) map[string]Column {
	parts := map[string]Column{}
	seen := map[*yaml.Node]bool{}
	for name, mixin := range members(mixins) {
		if seen[mixin] {
			continue // Aliases of one large mixin would take quadratic time.
		}
		seen[mixin] = true
		switch classOf(mixin) {
		case "SkyCoord":
			for component, angle := range members(mixin) {
				parts[name+"."+component] = Column{Sky: skyAxes[classOf(angle)]}
			}
		case "Time", "TimeDelta":
			for _, suffix := range []string{"", ".jd1", ".jd2"} {
				parts[name+suffix] = Column{IsTime: true}
			}
		}
	}
	return parts
}

// classOf returns the name of a serialized object's Python class, without its module.
func classOf(object *yaml.Node) string {
	class := member(object, "__class__").Value
	return class[strings.LastIndexByte(class, '.')+1:]
}

// member returns the value of a key, or an empty node.
func member(mapping *yaml.Node, key string) *yaml.Node {
	for name, value := range members(mapping) {
		if name == key {
			return value
		}
	}
	return new(yaml.Node)
}

// members yields the keys and values of a mapping, or of an ordered one, which is a sequence of mappings.
func members(node *yaml.Node) iter.Seq2[string, *yaml.Node] {
	mappings := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		mappings = node.Content
	}
	return func(yield func(string, *yaml.Node) bool) {
		for _, mapping := range mappings {
			if mapping.Kind != yaml.MappingNode {
				continue
			}
			for pair := range slices.Chunk(mapping.Content, 2) {
				value := pair[1]
				if value.Kind == yaml.AliasNode {
					value = value.Alias
				}
				if !yield(pair[0].Value, value) {
					return
				}
			}
		}
	}
}
