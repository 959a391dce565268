package plan

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/config"
)

// chain lists its jobs backwards: the last finds rows, the second saves an index of them, and the first asks that.
func chain() *config.Pipeline {
	return &config.Pipeline{
		Data: map[string]config.Data{
			"file": {Path: "rows.csv"}, "inline": {Points: [][]float64{{1}}}, "old": {Path: "old.geo"},
			"byName": {Job: "find"}, "byPath": {Path: "./found.csv"}, "new": {Path: "new.bin"},
		},
		Oracles: map[string]config.Oracle{"a": {Data: "file"}, "b": {Data: "byName"}, "c": {Data: "new"}},
		Jobs: []config.Job{
			{Op: "kth", Oracle: "c", Queries: "byPath"},
			{Op: "save", Oracle: "b", Out: "new.bin"},
			{Name: "find", Op: "kth", Oracle: "a", Rows: true, Out: "found.csv"},
		},
	}
}

func TestGraphTellsWhatEachEntryIs(t *testing.T) {
	t.Chdir(t.TempDir())
	p := chain()
	g := NewGraph(p)
	order, err := g.Order(strings.NewReader(""), io.Discard)
	if err != nil || !slices.Equal(order, []int{2, 1, 0}) {
		t.Fatalf("the order is %v, %v", order, err)
	}
	for name, want := range map[string]string{
		"file":   "*plan.File rows.csv false",
		"inline": "*plan.Inline points in place false",
		"old":    "*plan.Saved old.geo false",
		"byName": "*plan.Result the result of find true",
		"byPath": "*plan.Result the result of find true",
		"new":    "*plan.Saved new.bin true",
	} {
		d := g.Data(name)
		if got := fmt.Sprintf("%T %s %v", d, d.Label(), ProducerOf(d) != nil); got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
		if !reflect.DeepEqual(d.Spec(), chain().Data[name]) {
			t.Errorf("%s was rewritten as %+v", name, d.Spec())
		}
	}
	if !reflect.DeepEqual(p, chain()) {
		t.Errorf("the pipeline was rewritten as %+v", p)
	}
}
