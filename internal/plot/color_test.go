package plot

import (
	"math"
	"testing"

	"github.com/geohost/geohost/sdk"
)

func TestReadingIsGuessedFromNameAndValues(t *testing.T) {
	whole := []float64{2, 5, math.NaN()}
	for want, columns := range map[string][]sdk.Attribute{
		asLabels: {
			{Name: "country", Texts: []string{"AD"}}, {Name: "core", Numbers: []float64{0, 1, math.NaN()}},
			{Name: "result_cluster", Numbers: whole}, {Name: "Classification", Numbers: whole},
			{Name: "point_source_id", Numbers: whole}, {Name: "PointSourceId", Numbers: whole},
		},
		asNumbers: {
			{Name: "population", Numbers: whole}, {Name: "cluster_size", Numbers: whole}, {Name: "humid", Numbers: whole},
			{Name: "mean_class", Numbers: []float64{2, 2.5}},
		},
	} {
		for _, column := range columns {
			if got := guessReading(column); got != want {
				t.Errorf("%s is read as %s, want %s", column.Name, got, want)
			}
		}
	}
}
