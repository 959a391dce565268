package wire

import (
	"context"
	"strconv"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

// partsKey is a key of gRPC metadata, with two uses. A plugin sets it in its answer to Describe to say that Open accepts
// data in several batches. The host sets it on such a call of Open, with the value [Parts.Rows].
const partsKey = "geohost-parts"

// Parts streams the rest of a data set after its first part, so that the sender need not hold it all in memory.
type Parts struct {
	// Rows is the length of the whole set, or 0 if that is unknown. The plugin preallocates that many rows.
	Rows int64
	// Next returns the next part, which is valid until Next is called again, or false at the end. Once a part has row
	// numbers, all later parts must have them. An error aborts Open, which returns it unchanged.
	Next func() (part sdk.Items, ok bool, err error)
}

type partsContextKey struct{}

// WithParts returns a context for one call of a kind's Open, whose request then holds only the first
// part of the data. The rest travels in the context because [sdk.OpenRequest] has no field for it. Use
// it only if [Client.TakesParts] is true for the kind's plugin.
func WithParts(ctx context.Context, rest Parts) context.Context {
	return context.WithValue(ctx, partsContextKey{}, &rest)
}

// TakesParts reports whether the plugin's kinds may be opened [WithParts].
func (c *Client) TakesParts() bool { return c.takesParts }

// takeParts returns the parts that [WithParts] put in ctx, or nil, and a context with the metadata that announces them.
func takeParts(ctx context.Context) (context.Context, *Parts) {
	rest, ok := ctx.Value(partsContextKey{}).(*Parts)
	if !ok {
		return ctx, nil
	}
	return metadata.AppendToOutgoingContext(ctx, partsKey, strconv.FormatInt(rest.Rows, 10)), rest
}

// offerExtensions tells the host that Open takes parts, and groups.
func offerExtensions(ctx context.Context) error {
	return grpc.SetHeader(ctx, metadata.Pairs(partsKey, "yes", groupsKey, "yes"))
}

// receiveData reads the data set of a call of Open into items, whether it comes in one batch or in several.
func (s *stream) receiveData(ctx context.Context, items *sdk.Items, groups *[]int64) error {
	announced := metadata.ValueFromIncomingContext(ctx, partsKey)
	if len(announced) == 0 {
		return s.receiveOnly(dataLayout(items, groups))
	}
	expected, err := strconv.Atoi(announced[0])
	if err != nil || expected < 0 || expected > sdk.MaxRows {
		return s.faultf("%q is no number of rows", announced[0])
	}
	whole := itemsBuilder{expected: expected}
	err = s.receiveEach(func(b batch) error {
		var part sdk.Items
		if err := itemsLayout(&part).fill(b); err != nil {
			return s.faultf("%v", err)
		}
		if b.dim < 1 || b.dim > sdk.MaxDim || whole.dim != 0 && b.dim != whole.dim {
			return s.faultf("a part of the data has %d dimensions", b.dim)
		}
		whole.add(part)
		return nil
	})
	if err != nil {
		return err
	}
	*items = whole.take()
	return nil
}

// itemsBuilder joins the parts of a data set. Whether its columns agree in length is left to [sdk.Dataset.Check].
type itemsBuilder struct {
	expected, dim          int
	rows                   bulk.Builder[int64]
	coords, radii, weights bulk.Builder[float64]
}

func (b *itemsBuilder) add(part sdk.Items) {
	b.dim = part.Points.Dim
	if part.Rows != nil && b.rows.Len() == 0 {
		// Earlier parts left out their row numbers, which means that those count up from 0.
		for row := range int64(b.coords.Len() / b.dim) {
			b.rows.Append([]int64{row})
		}
	}
	b.rows.Append(part.Rows)
	extend := func(column *bulk.Builder[float64], values []float64, each int) {
		if column.Len() == 0 && len(values) > 0 && b.expected > 0 {
			column.Reserve(b.expected * each)
		}
		column.Append(values)
	}
	extend(&b.coords, part.Points.Coords, b.dim)
	extend(&b.radii, part.Radii, 1)
	extend(&b.weights, part.Weights, 1)
}

func (b *itemsBuilder) take() sdk.Items {
	return sdk.Items{Rows: b.rows.Take(), Points: sdk.Points{Dim: b.dim, Coords: b.coords.Take()}, Radii: b.radii.Take(), Weights: b.weights.Take()}
}
