package balls_test

import (
	"context"
	"fmt"
	"log"

	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/sdk"
)

// The nearest ball need not have the nearest centre.
func Example() {
	data := sdk.Dataset{Items: sdk.Items{Points: sdk.Points{Dim: 1, Coords: []float64{3, 10}}, Radii: []float64{1, 9}}}
	index, err := balls.NewIndex(context.Background(), data)
	if err != nil {
		log.Fatal(err)
	}
	distance, row, err := index.KthDistance([]float64{0}, 1)
	fmt.Println("row", row, "at", distance, err)
	// Output: row 1 at 1 <nil>
}
