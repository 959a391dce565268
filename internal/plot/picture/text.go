package picture

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// Placeholder is drawn in a PNG for each character that the font lacks.
const Placeholder = '□'

// typeface is the font of all text.
var typeface = font.Font{Typeface: "Liberation", Variant: "Sans"}

func inFont(r rune) bool {
	glyph, err := font.DefaultCache.Lookup(typeface, 1).Face.GlyphIndex(nil, r)
	return r == '\n' || err == nil && glyph != 0
}

// canDraw reports whether a format shows a character. An SVG leaves that to its viewer's fonts.
func canDraw(format string, r rune) bool { return format == "svg" || inFont(r) }

// escaped returns text that XML allows. It keeps line breaks, makes a tab a space, and spells out other control characters.
func escaped(text string) string {
	var safe strings.Builder
	for _, r := range strings.NewReplacer("\r\n", "\n", "\t", " ").Replace(text) {
		if r != '\n' && unicode.In(r, unicode.Cc, unicode.Noncharacter_Code_Point) {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			safe.WriteRune(r) // A byte that is not UTF-8 has become U+FFFD.
		}
	}
	return safe.String()
}

// texts returns all the text that a scene is given.
func (s *Scene) texts() []*string {
	texts := []*string{&s.Title, &s.XLabel, &s.YLabel, &s.HeatLabel}
	if s.DustBar != nil {
		texts = append(texts, &s.DustBar.label)
	}
	for i := range s.Layers {
		texts = append(texts, &s.Layers[i].Name)
	}
	return texts
}

// Undrawable returns, once each, the characters of the scene's text that a format shows as [Placeholder].
func (s *Scene) Undrawable(format string) (lacking []rune) {
	for _, text := range s.texts() {
		for _, r := range escaped(*text) {
			if !canDraw(format, r) && !slices.Contains(lacking, r) {
				lacking = append(lacking, r)
			}
		}
	}
	return lacking
}

// withDrawableText returns a copy of the scene whose text a format can hold.
func (s *Scene) withDrawableText(format string) *Scene {
	drawable := *s
	drawable.Layers = slices.Clone(s.Layers)
	if s.DustBar != nil {
		bar := *s.DustBar
		drawable.DustBar = &bar
	}
	for _, text := range drawable.texts() {
		*text = strings.Map(func(r rune) rune {
			if canDraw(format, r) {
				return r
			}
			return Placeholder
		}, escaped(*text))
	}
	return &drawable
}

// excessWidth returns how much wider than it measures a line may be: an SVG's viewer may draw a character that the font lacks a full em wide.
func excessWidth(style text.Style, line string) (excess vg.Length) {
	for _, r := range line {
		if !inFont(r) {
			excess += style.Font.Size - style.Width(string(r))
		}
	}
	return excess
}

// titleWidth returns the room that a plot's title needs. All of its excess goes to the right of the centred title, so that counts twice.
func titleWidth(p *plot.Plot) vg.Length {
	style := p.Title.TextStyle
	return style.Width(p.Title.Text) + 2*excessWidth(style, p.Title.Text)
}
