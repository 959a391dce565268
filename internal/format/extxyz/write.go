package extxyz

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/trajectory"
)

// plainProperties are those of a file that declares none, and take plainWidth columns.
const plainProperties, plainWidth = "species:S:1:pos:R:3", 4

// Names implements [trajectory.CopiedHeader].
func (h *Header) Names() (taken []string, declared bool) {
	properties := h.properties()
	for property := range slices.Chunk(strings.Split(cmp.Or(properties, plainProperties), ":"), 3) {
		taken = append(taken, property[0])
	}
	return append(taken, "x", "y", "z"), properties != ""
}

// properties returns the list that the title declares, or "".
func (h *Header) properties() string {
	if !IsExtended(h.title) {
		return ""
	}
	return pairs(h.title)["properties"]
}

// Text implements [trajectory.CopiedHeader]. The title is unchanged unless it must declare
// Properties: when columns are added, or when the frame has no atoms and so could not otherwise be
// recognised as a molecule.
func (h *Header) Text(atoms int64, own []decode.Type, added []trajectory.Column) string {
	if len(added) == 0 && (atoms > 0 || IsExtended(h.title)) {
		return fmt.Sprintf("%d\n%s\n", atoms, h.title)
	}
	properties := cmp.Or(h.properties(), plainProperties)
	for i := plainWidth; i < len(own); i++ {
		properties += fmt.Sprintf(":column%d:%s:1", i, letterOf(own[i]))
	}
	for _, column := range added {
		properties += fmt.Sprintf(":%s:%s:1", column.Name, letterOf(column.Type))
	}
	if strings.ContainsAny(properties, blanks) {
		properties = `"` + properties + `"`
	}
	return fmt.Sprintf("%d\n%s\n", atoms, h.titleWith("Properties="+properties))
}

// titleWith returns the title with a new declaration of properties. Free text becomes the value of a key.
func (h *Header) titleWith(declaration string) string {
	title := strings.TrimSpace(h.title)
	if title == "" {
		return declaration
	}
	if !IsExtended(title) {
		return declaration + ` comment="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(title) + `"`
	}
	before, after := title, ""
	eachPair(title, func(key, _ string, from, to int) {
		if key == "properties" {
			before, after = title[:from], title[to:]
		}
	})
	return strings.TrimSpace(before + " " + declaration + after)
}

// letterOf returns the letter by which Properties name a type.
func letterOf(t decode.Type) string {
	switch t {
	case decode.Int64:
		return "I"
	case decode.Text:
		return "S"
	}
	return "R"
}
