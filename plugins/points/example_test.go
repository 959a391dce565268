package points_test

import (
	"context"
	"fmt"
	"log"

	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

func Example() {
	ctx := context.Background()
	corners := sdk.Points{Dim: 2, Coords: []float64{0, 0, 3, 0, 0, 4, 3, 4}}
	index, err := points.NewIndex(ctx, sdk.Dataset{Items: sdk.Items{Points: corners}})
	if err != nil {
		log.Fatal(err)
	}

	distance, row, err := index.KthDistance([]float64{0, 0}, 4)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("the fourth nearest is row", row, "at", distance)

	batch, err := index.Kth(ctx, sdk.KthRequest{Queries: sdk.Queries{Points: corners}, K: sdk.Ranks(2, 3)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(batch.Value)
	// Output:
	// the fourth nearest is row 3 at 5
	// [3 4 3 4 3 4 3 4]
}
