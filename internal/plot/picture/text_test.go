package picture

import (
	"bytes"
	"encoding/xml"
	"slices"
	"testing"
)

// labelled returns a small scene with the same text in every place.
func labelled(text string) *Scene {
	return &Scene{
		Frame: Frame{Max: XY{1, 1}, Width: 2, Height: 2}, Heat: []float64{1, 2, 3, 4},
		Title: text, XLabel: text, YLabel: text, HeatLabel: text, Layers: []Layer{{Name: text, Color: ink}},
	}
}

func render(t *testing.T, s *Scene, format string) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := s.Write(&file, format); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestSVGIsWellFormedWhateverItsText(t *testing.T) {
	for text, want := range map[string]string{
		"a\x00\x01\x1b\u0085": `a\x00\x01\x1b\u0085`, "a\tb\r\nc": "a b", "a\xffb": "a\ufffdb", "a\uffff": `a\uffff`, "東京 <&]]>": "東京 <&]]>",
	} {
		var svg struct {
			Texts   []string `xml:"g>text"`
			Rotated []string `xml:"g>g>text"`
		}
		err := xml.Unmarshal(render(t, labelled(text), "svg"), &svg)
		found := slices.DeleteFunc(append(svg.Texts, svg.Rotated...), func(got string) bool { return got != want })
		if err != nil || len(found) != 5 {
			t.Errorf("%q stands %d times as %q: %v", text, len(found), want, err)
		}
	}
}

func TestPNGMarksWhatItsFontLacks(t *testing.T) {
	s := labelled("Zürich Ωж\n東京東")
	if !inFont(Placeholder) || !bytes.Equal(render(t, s, "png"), render(t, labelled("Zürich Ωж\n□□□"), "png")) {
		t.Error("the placeholder is not drawn")
	}
	if png, svg := string(s.Undrawable("png")), string(s.Undrawable("svg")); png != "東京" || svg != "" {
		t.Errorf("a PNG lacks %q, and an SVG %q", png, svg)
	}
}
