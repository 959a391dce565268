package index

import (
	"cmp"
	"context"
	"io"

	"github.com/geohost/geohost/internal/engine/saved"
	"github.com/geohost/geohost/internal/engine/tree"
	"github.com/geohost/geohost/internal/metric"
)

// Save writes the bytes that its kind loads.
func (x *Index) Save(_ context.Context, to io.Writer) error {
	w := &saved.Writer{To: to}
	saved.PutJSON(w, saved.SetOf(x.info))
	x.tree.Save(w)
	return w.Err
}

// Load opens what Save wrote, in place.
func Load(ctx context.Context, kind string, bytes []byte) (*Index, error) {
	r := &saved.Reader{Rest: bytes}
	var set saved.Set
	saved.TakeJSON(r, &set)
	info, err := set.Info(kind)
	if err := cmp.Or(r.Err, err); err != nil {
		return nil, err
	}
	m, err := metric.Of(info.Metric, info.Dim)
	if err != nil {
		return nil, err
	}
	t, err := tree.Load(ctx, r, m)
	if err != nil {
		return nil, err
	}
	return over(t, info), nil
}
