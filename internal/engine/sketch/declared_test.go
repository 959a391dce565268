package sketch_test

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

// declaring is a stranger's oracle that declares exact geometry.
type declaring struct{ lister }

func (d declaring) ExactGeometry() (sdk.Oracle, bool) { return d, true }

func TestADeclarationSparesTestsAndChangesNoByte(t *testing.T) {
	index := indexOf(t, synth.Uniform.Dataset(seeded(1), 200, 2))
	saved := func(source sdk.Oracle) []byte {
		var out bytes.Buffer
		built, err := points.NewSketch(t.Context(), source, points.SketchOptions{K: []float64{1, 9}, Eps: 0.5})
		if err == nil {
			err = sdk.Save(t.Context(), built, &out)
		}
		if err != nil {
			t.Fatal(err)
		}
		return out.Bytes()
	}
	tested, trusted := counting{index.(lister), new(atomic.Int64)}, counting{index.(lister), new(atomic.Int64)}
	if want := saved(index); !bytes.Equal(saved(tested), want) || !bytes.Equal(saved(declaring{trusted}), want) {
		t.Error("the sketches differ")
	}
	if trusted.asked.Load() >= tested.asked.Load() {
		t.Errorf("%d queries with the declaration, and %d without", trusted.asked.Load(), tested.asked.Load())
	}
}

func TestADeclarationIsNotInherited(t *testing.T) {
	index, err := points.NewIndex(t.Context(), synth.Uniform.Dataset(seeded(1), 5, 2))
	if err != nil {
		t.Fatal(err)
	}
	if !sdk.HasExactGeometry(index) || !sdk.HasExactGeometry(&declaring{index}) {
		t.Error("a declaration is not seen")
	}
	if sdk.HasExactGeometry(struct{ *points.Index }{index}) {
		t.Error("a type that embeds an index inherits its declaration")
	}
	if sdk.HasExactGeometry(declaringShapes{shapes{dots, sdk.CanKth, "fixed"}}) {
		t.Error("a declaration counts without within, by which it is checked")
	}
}

// declaringShapes declares exact geometry, whatever its shapes are.
type declaringShapes struct{ shapes }

func (d declaringShapes) ExactGeometry() (sdk.Oracle, bool) { return d, true }

func TestTheKitChecksADeclaration(t *testing.T) {
	// This ring is so small that no seeded query falls inside it, so it passes for a ball unless it makes the declaration.
	const radius = 1e-3
	smallRing := smallBalls{shapes{[]shape{ring(3, 3, radius)}, sdk.CanWithin, "ball"}, radius, false}
	declaredRing := smallRing
	declaredRing.declares = true
	for _, c := range []struct {
		source sdk.Oracle
		want   string
	}{
		{declaringShapes{shapes{dots, 0, "closest"}}, "<nil>"},
		{declaringShapes{shapes{square, 0, "none"}}, "declares exact geometry"},
		{declaringShapes{shapes{square, sdk.CanWithin, "fixed"}}, "but its geometry is"},
		{smallRing, "<nil>"},
		{declaredRing, "but its geometry is"},
	} {
		open := func(context.Context, sdk.OpenRequest) (sdk.Oracle, error) { return c.source, nil }
		kind := sdk.OracleKind{Name: "shapes", Offers: sdk.CapabilitiesOf(c.source), Open: open}
		err := sdktest.Check(t.Context(), sdk.Plugin{Name: "test", Oracles: []sdk.OracleKind{kind}}, sdktest.Options{Trials: 2})
		if !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%T: got %v, not %q", c.source, err, c.want)
		}
	}
}

// smallBalls lists its shapes as balls of one radius about (3, 3).
type smallBalls struct {
	shapes
	radius   float64
	declares bool
}

func (s smallBalls) ExactGeometry() (sdk.Oracle, bool) { return s, s.declares }

func (s smallBalls) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return s.shapes.Within(ctx, req, func(l sdk.Listing) error {
		for i := range l.Items.Radii {
			l.Items.Radii[i] = s.radius
			copy(l.Items.Points.At(i), []float64{3, 3})
		}
		return emit(l)
	})
}
