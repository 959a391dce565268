package plot

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/sdk"
)

// showsDensity and showsKth report whether the parameters or a sketch call for that heat. A density comes first.
func (p *painter) showsDensity() bool {
	given := p.Params
	return given.Has("measure") || given.Has("power") || given.Has("f") || given.Bool("log") || p.in.Field != ""
}

func (p *painter) showsKth() bool { return p.Params.Has("k") || p.in.Ranks != nil }

// hasHeat reports whether there is a heat map. Rows that are coloured by a column get one only on request.
func (p *painter) hasHeat() bool { return !p.Params.Has("color") || p.showsDensity() || p.showsKth() }

// paintHeat measures a density, a k-th distance or the distance to the set. Crowded places come out bright.
func (p *painter) paintHeat(ctx context.Context) (err error) {
	if !p.hasHeat() {
		return nil
	}
	queries := p.data.Points
	if !p.flattened {
		queries = p.grid(p.scene.Frame)
	}
	measure := p.nearest
	switch {
	case p.showsDensity():
		measure = p.density
	case p.showsKth():
		measure = p.kth
	}
	p.scene.HeatLabel, p.scene.LowIsBright = p.distanceName()+", in "+p.unit(), true
	if p.scene.Heat, err = measure(ctx, queries); err == nil && p.flattened {
		p.scene.Heat = p.averaged(p.scene.Heat)
	}
	return err
}

// distanceName names the norm, where it is not the one that a reader would assume.
func (p *painter) distanceName() string {
	switch p.norm {
	case sdk.Manhattan:
		return "Manhattan distance"
	case sdk.Chebyshev:
		return "Chebyshev distance"
	}
	return "distance"
}

func (p *painter) unit() string {
	distance, _ := p.projection.units()
	return distance
}

// forward returns those of the named parameters that were given.
func (p *painter) forward(names ...string) map[string]any {
	with := map[string]any{}
	for _, name := range names {
		if p.Params.Has(name) {
			with[name] = p.Params[name]
		}
	}
	return with
}

func (p *painter) nearest(ctx context.Context, queries sdk.Points) ([]float64, error) {
	p.scene.Title = "Distance to the set"
	res, err := sdk.Nearest(ctx, p.Oracle, sdk.NearestRequest{Queries: sdk.Queries{Points: queries}, Eps: cmp.Or(p.Params.Float("eps"), p.in.MinEps)})
	return res.Value, err
}

func (p *painter) kth(ctx context.Context, queries sdk.Points) ([]float64, error) {
	with := p.forward("k", "eps")
	if with["k"] == nil {
		with["k"] = p.in.Ranks[0]
	}
	p.scene.Title = fmt.Sprintf("k-th distance, k = %.15g", with["k"])
	r, err := p.run(ctx, "kth", with, p.Oracle, queries)
	return r.column("distance"), err
}

func (p *painter) density(ctx context.Context, queries sdk.Points) ([]float64, error) {
	// A sketch's field reads like "dtm, k = 50, power = 2, log".
	described := p.in.Field
	if described == "" {
		described = cmp.Or(p.Params.String("measure"), map[bool]string{false: "knn", true: "sum"}[p.Params.Has("f")])
		for _, name := range []string{"k", "power", "f"} {
			if p.Params.Has(name) {
				described += fmt.Sprintf(", %s = %s", name, plain(p.Params[name]))
			}
		}
	}
	switch measure, details, _ := strings.Cut(strings.TrimSuffix(described, ", log"), ", "); measure {
	case "knn":
		_, per := p.projection.units()
		p.scene.Title, p.scene.HeatLabel, p.scene.LowIsBright = "Density, "+details, "share of the weight per "+per, false
	case "dtm":
		p.scene.Title = "Distance to the measure, " + details
	case "sum":
		p.scene.Title, p.scene.HeatLabel = "Sum over the k nearest, "+details, "sum, over "+p.distanceName()+"s in "+p.unit()
	case "lof":
		p.scene.Title, p.scene.HeatLabel = "Local outlier factor, "+details, "factor"
	default:
		p.scene.Title, p.scene.HeatLabel = described, "value"
	}
	p.scene.Title = strings.TrimSuffix(p.scene.Title, ", ")
	if p.Params.Bool("log") || strings.HasSuffix(described, ", log") {
		p.scene.HeatLabel = "ln of the " + p.scene.HeatLabel
	}
	asked := sdk.Queries{Points: queries}
	if p.flattened && p.Params.String("measure") == "lof" {
		asked.Exclude = p.data.Rows // A row's factor is not that of a new point in its place.
	}
	r, err := p.runQueries(ctx, bundled.DensityEstimate, p.forward("k", "eps", "measure", "power", "f", "log"), p.Oracle, asked)
	return r.column("value"), err
}

func plain(value any) string {
	if number, ok := value.(float64); ok {
		return fmt.Sprintf("%.15g", number)
	}
	return fmt.Sprint(value)
}

// averaged returns the mean of the rows' values in each pixel, or NaN. Sparse rows cover several pixels each.
func (p *painter) averaged(values []float64) []float64 {
	frame := p.scene.Frame
	sums, counts := make([]float64, frame.Width*frame.Height), make([]float64, frame.Width*frame.Height)
	radius := min(int(math.Round(0.6*math.Sqrt(float64(len(sums))/float64(len(values))))), 5)
	for i, value := range values {
		pixel := frame.Pixel(p.place(p.data.Points.At(i)))
		if pixel < 0 {
			continue
		}
		x0, y0 := pixel%frame.Width, pixel/frame.Width
		for y := max(y0-radius, 0); y <= min(y0+radius, frame.Height-1); y++ {
			for x := max(x0-radius, 0); x <= min(x0+radius, frame.Width-1); x++ {
				if (x-x0)*(x-x0)+(y-y0)*(y-y0) <= radius*(radius+1) {
					sums[y*frame.Width+x] += value
					counts[y*frame.Width+x]++
				}
			}
		}
	}
	for i := range sums {
		sums[i] /= counts[i]
	}
	return sums
}
