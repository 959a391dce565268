package shapefile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestDegreesAreOnTheGlobe(t *testing.T) {
	got, layout, err := readtest.Load(t, zipped(points, table, "d/a.prj", degrees), read.Options{})
	if err != nil || fmt.Sprint(got.Points.Coords) != "[-2 1.5 4 3]" || layout.Metric.Name != "geo" {
		t.Errorf("got %v under %v, %v", got.Points, layout.Metric, err)
	}
}

func TestNullShapesAndDeletedRecordsAreLeftOut(t *testing.T) {
	file := zipped(shp(1, nil, []float64{1, 2}, []float64{3, 4}, []float64{5, 6}), dbf(0, " a   ***", " b     2", "*c     3", " d     4"))
	got, err := readtest.FromStdin(t, file, read.Options{WeightCol: "pop"})
	if err != nil || fmt.Sprint(got.Rows, got.Points.Coords, got.Weights) != "[1 3] [1 2 5 6] [2 4]" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAttributesNeverStandInForOtherShapes(t *testing.T) {
	file := zipped(shp(3, make([]float64, 9), make([]float64, 9)), table)
	readtest.WantRefused(t, map[string]string{file: "PolyLine"})
	got, err := readtest.FromStdin(t, file, read.Options{Cols: []string{"pop"}})
	if err != nil || fmt.Sprint(got.Points.Coords) != "[1 20]" {
		t.Errorf("got %v, %v", got.Points, err)
	}
}

func TestAnglesOtherThanDegreesAreRefused(t *testing.T) {
	grads := strings.Replace(degrees, `"Degree",0.0174532925199433`, `"Grad",0.0157079632679489`, 1)
	readtest.WantRefused(t, map[string]string{zipped(points, table, "d/a.prj", grads): "grads"})
}

func TestHeightsAreInTheUnitOfXAndY(t *testing.T) {
	file := zipped(shp(11, []float64{1, 2, 10}, []float64{3, 4, 0}), table, "d/a.prj", metres+`,VERTCS["NAVD_1988",UNIT["Foot",0.3048]]`)
	got, err := readtest.FromStdin(t, file, read.Options{})
	if err != nil || fmt.Sprint(got.Points.Coords) != "[1 2 3.048 3 4 0]" {
		t.Errorf("got %v, %v", got.Points, err)
	}
}
