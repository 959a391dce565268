package convexhull

import (
	"context"
	"slices"

	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/sdk"
)

const (
	// vast is the size of a set whose probes, up to 1e8 times as far out, could pass [sdk.MaxCoordinate].
	vast = 1e141
	// shrinkage is a power of 2, so that scaling by it is exact.
	shrinkage = 0x1p-40
	// remote is how many of its own radii a set may lie from the origin. Up to there its
	// coordinates resolve 2^-32 of that radius, which is far under hull's least eps.
	remote = 0x1p20
)

// frame is a change of coordinates, from x to (x - origin) * scale, that is exact for the items of a set.
type frame struct {
	origin []float64
	scale  float64
}

// betterFrame returns a frame in which to probe a copy of a set that is vast, or far
// from the origin for its size. It returns nil if the set is to be probed where it is.
func (p *prober) betterFrame() *frame {
	f := &frame{origin: make([]float64, p.in.Dim), scale: 1}
	if max(-slices.Min(p.in.Min), slices.Max(p.in.Max)) > vast {
		f.scale = shrinkage
		return f
	}
	if p.radius == 0 || norm(p.centre) <= remote*p.radius || !p.hasItems {
		return nil
	}
	for axis, x := range p.centre {
		// The difference of two numbers within a factor of 2 is exact.
		if lo, hi := p.in.Min[axis], p.in.Max[axis]; hi <= 2*lo || lo >= 2*hi {
			f.origin[axis] = x
		}
	}
	return f
}

// enter returns points in the frame's coordinates.
func (f *frame) enter(points sdk.Points) sdk.Points {
	coords := make([]float64, len(points.Coords))
	for i, x := range points.Coords {
		coords[i] = (x - f.origin[i%points.Dim]) * f.scale
	}
	return sdk.Points{Dim: points.Dim, Coords: coords}
}

// copyOf returns an index of the set in the frame's coordinates.
func (f *frame) copyOf(ctx context.Context, source sdk.Oracle) (sdk.Oracle, error) {
	if !sdk.CapabilitiesOf(source).Has(sdk.CanItems) {
		return nil, sdk.Errorf(sdk.ErrUnsupported, "%s reaches past %g, which leaves no room to probe it from outside", source.Info().Kind, vast)
	}
	data, err := sdk.ReadItems(ctx, source)
	if err != nil {
		return nil, err
	}
	data.Points = f.enter(data.Points)
	if data.Radii != nil {
		data.Radii = scaled(data.Radii, f.scale)
	}
	return index.New(ctx, source.Info().Kind, data, tree.Owned)
}

// diameter answers for a set from its copy.
func (f *frame) diameter(ctx context.Context, source sdk.Oracle, opts DiameterOptions) (lower, upper float64, err error) {
	moved, err := f.copyOf(ctx, source)
	if err != nil {
		return 0, 0, err
	}
	lower, upper, err = Diameter(ctx, moved, opts)
	return lower / f.scale, upper / f.scale, err
}

// hull answers for a set from its copy.
func (f *frame) hull(ctx context.Context, source sdk.Oracle, queries sdk.Points, opts HullOptions) ([]Membership, error) {
	moved, err := f.copyOf(ctx, source)
	if err != nil {
		return nil, err
	}
	answers, err := decideAll(ctx, moved, f.enter(queries), opts)
	for i := range answers {
		a := &answers[i]
		a.Lower, a.Upper = a.Lower/f.scale, a.Upper/f.scale
		if a.Proof == nil {
			continue
		}
		if a.Proof.Normal != nil {
			a.Proof.Offset = shiftedOffset(a.Proof.Normal, a.Proof.Offset/f.scale, f.origin)
		}
		for j, point := range a.Proof.Points {
			a.Proof.Points[j] = addScaled(scaled(point, 1/f.scale), 1, f.origin)
		}
	}
	return answers, err
}
