package main

import (
	"encoding/base64"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// dots FILE RRGGBB... wants the colours, from left to right, of the dots on the line of pixels that
// crosses the most of them. The picture, a PNG or an SVG, must have no heat map.
func dots(ts *testscript.TestScript, _ bool, args []string) {
	content := ts.ReadFile(args[0])
	var pixels io.Reader = strings.NewReader(content)
	if strings.HasSuffix(args[0], ".svg") {
		_, embedded, _ := strings.Cut(content, "base64,")
		embedded, _, _ = strings.Cut(embedded, `"`)
		pixels = base64.NewDecoder(base64.StdEncoding, strings.NewReader(embedded))
	}
	img, err := png.Decode(pixels)
	ts.Check(err)
	const ground, minWidth = "101018", 9
	var most []string
	for y := range img.Bounds().Dy() {
		var found, sinceGround []string
		inFrame := false
		for x := range img.Bounds().Dx() {
			c := color.NRGBAModel.Convert(img.At(x, y)).(color.NRGBA)
			if hex := fmt.Sprintf("%x", []byte{c.R, c.G, c.B}); hex != ground {
				sinceGround = append(sinceGround, hex)
				continue
			}
			if inFrame && len(sinceGround) >= minWidth {
				found = append(found, sinceGround[len(sinceGround)/2])
			}
			inFrame, sinceGround = true, nil
		}
		if len(found) > len(most) {
			most = found
		}
	}
	if !slices.Equal(most, args[1:]) {
		ts.Fatalf("the dots are %v, want %v", most, args[1:])
	}
}
