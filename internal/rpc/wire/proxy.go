package wire

import (
	"cmp"
	"context"
	"io"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// proxy is an oracle in another process.
type proxy struct {
	peer   *peer
	handle string
	info   sdk.Info
	// exactGeometry tells that the oracle makes the declaration of [sdk.ExactGeometryOracle].
	exactGeometry bool
	// inCatalog tells that a [Catalog] serves the oracle, and so limits the size of a request.
	inCatalog bool
	// routes tells that the oracle is a [group.Router], whose lists may be shorter than k.
	routes bool
	// asked counts the queries sent through this proxy. direct counts those that the plugin asked in its own process.
	asked, direct atomic.Int64

	closing sync.Mutex
	cleanup cleanup
}

func (p *peer) proxy(ctx context.Context, handle string) (*proxy, error) {
	described, err := p.oracles.Describe(ctx, &pb.Handle{Oracle: handle})
	if err != nil {
		return nil, p.translate(ctx, err)
	}
	return p.describedProxy(handle, described)
}

// describedProxy is [peer.proxy] for an oracle whose description is at hand.
func (p *peer) describedProxy(handle string, described *pb.Info) (*proxy, error) {
	info := infoFromWire(described)
	if err := checkInfo(info); err != nil {
		return nil, p.faultf("its oracle %v", err)
	}
	return &proxy{peer: p, handle: handle, info: info, exactGeometry: described.ExactGeometry}, nil
}

func (p *proxy) Info() sdk.Info { return p.info }

func (*proxy) TakesOwnRows() {}

func (p *proxy) ExactGeometry() (sdk.Oracle, bool) { return p, p.exactGeometry }

func (p *proxy) Close() error {
	p.closing.Lock()
	defer p.closing.Unlock()
	return p.cleanup.run()
}

func (p *proxy) Nearest(ctx context.Context, req sdk.NearestRequest) (sdk.NearestResult, error) {
	a, err := p.askBounds(ctx, question{capability: sdk.CanNearest, queries: req.Queries, eps: req.Eps})
	return sdk.NearestResult{Bounds: a.Bounds, Points: a.items.Points, Rows: a.items.Rows}, err
}

func (p *proxy) Kth(ctx context.Context, req sdk.KthRequest) (sdk.KthResult, error) {
	a, err := p.askBounds(ctx, question{capability: sdk.CanKth, queries: req.Queries, k: req.K, eps: req.Eps, geometry: req.Geometry})
	return sdk.KthResult{Bounds: a.Bounds, Witnesses: a.items}, err
}

func (p *proxy) Count(ctx context.Context, req sdk.CountRequest) (sdk.Bounds, error) {
	a, err := p.askBounds(ctx, question{capability: sdk.CanCount, queries: req.Queries, radius: req.Radius, eps: req.Eps, ceiling: req.Ceiling})
	return a.Bounds, err
}

func (p *proxy) RadialCounts(ctx context.Context, req sdk.RadialCountsRequest) (sdk.Bounds, error) {
	a, err := p.askBounds(ctx, question{capability: sdk.CanRadialCounts, queries: req.Queries, radii: req.Radii, eps: req.Eps})
	return a.Bounds, err
}

func (p *proxy) PairCounts(ctx context.Context, req sdk.PairCountsRequest) ([]float64, error) {
	q := question{capability: sdk.CanPairCounts, queries: req.Queries, weights: req.Weights, radii: req.Radii}
	totals := make([]float64, len(req.Radii))
	for _, window := range q.windows(p.window(q)) {
		part, err := p.askWindow(ctx, window)
		if err != nil {
			return nil, err
		}
		for i, sum := range part.Value {
			totals[i] += sum
		}
	}
	return totals, nil
}

func (p *proxy) PowerSums(ctx context.Context, req sdk.PowerSumsRequest) (sdk.Bounds, error) {
	a, err := p.askBounds(ctx, question{capability: sdk.CanPowerSums, queries: req.Queries, k: []sdk.Values{req.K}, power: req.Power, eps: req.Eps})
	return a.Bounds, err
}

func (p *proxy) Field(ctx context.Context, req sdk.FieldRequest) (sdk.Bounds, error) {
	a, err := p.askBounds(ctx, question{capability: sdk.CanField, queries: req.Queries})
	return a.Bounds, err
}

func (p *proxy) Neighbors(ctx context.Context, req sdk.NeighborsRequest, emit func(sdk.Listing) error) error {
	q := question{capability: sdk.CanNeighbors, queries: req.Queries, k: []sdk.Values{req.K}, radius: req.Radius, geometry: req.Geometry}
	return p.askListing(ctx, q, emit)
}

func (p *proxy) Within(ctx context.Context, req sdk.WithinRequest, emit func(sdk.Listing) error) error {
	return p.askListing(ctx, question{capability: sdk.CanWithin, queries: req.Queries, radius: req.Radius, geometry: req.Geometry}, emit)
}

func (p *proxy) Items(ctx context.Context, emit func(sdk.Items) error) error {
	q, check := question{capability: sdk.CanItems}, itemsCheck{info: p.info}
	if err := askStream(ctx, p, q, itemsLayout, check.next, emit); err != nil {
		return err
	}
	return p.fault(q, check.finish())
}

func (p *proxy) Cells(ctx context.Context, emit func(sdk.CellBatch) error) error {
	check := func(cells sdk.CellBatch) error { return checkCells(p.info, cells) }
	return askStream(ctx, p, question{capability: sdk.CanCells}, cellsLayout, check, emit)
}

func (p *proxy) Save(ctx context.Context, w io.Writer) error {
	return p.ask(ctx, question{capability: sdk.CanSave}, func(s *stream) error {
		// The struct hides any ReadFrom method of w, which would ignore this buffer and might wrap the stream's errors.
		_, err := io.CopyBuffer(struct{ io.Writer }{w}, s, make([]byte, chunkSize))
		return err
	})
}

func (p *proxy) ask(ctx context.Context, q question, read func(*stream) error) error {
	p.asked.Add(int64(q.queries.Len()))
	return p.peer.call(ctx, p.peer.oracles.Ask, q.header(p.handle), q.layout(), read)
}

// window returns how many of a question's queries one call may carry. A range of the oracle's own rows is not
// split, because a longer range is denser in space, and so faster for each query.
func (p *proxy) window(q question) int {
	if q.queries.Own != nil && !p.inCatalog {
		return q.queries.Len()
	}
	return sdk.Window(p.info.Dim)
}

// askBounds asks a question that is answered with bounds, one window of queries at a time, and joins the answers.
func (p *proxy) askBounds(ctx context.Context, q question) (whole answer, err error) {
	for first, window := range q.windows(p.window(q)) {
		part, err := p.askWindow(ctx, window)
		if err != nil {
			return answer{}, err
		}
		whole.place(part, first*q.answersPerQuery(), q.answers())
	}
	return whole, nil
}

// askWindow asks a question that one call can carry, and checks its answer.
func (p *proxy) askWindow(ctx context.Context, q question) (a answer, err error) {
	if err := p.ask(ctx, q, func(s *stream) error { return s.receiveOnly(a.layout()) }); err != nil {
		return answer{}, err
	}
	return a, p.fault(q, checkAnswer(p.info, q, a))
}

// askListing asks a question that is answered with a listing, one window of queries at a time.
func (p *proxy) askListing(ctx context.Context, q question, emit func(sdk.Listing) error) error {
	for first, window := range q.windows(p.window(q)) {
		check := listingCheck{info: p.info, mayBeShort: p.routes, question: window}
		err := askStream(ctx, p, window, listingLayout, check.next, func(l sdk.Listing) error {
			if first > 0 {
				for i := range l.Query {
					l.Query[i] += int64(first)
				}
			}
			return emit(l)
		})
		if err == nil {
			err = p.fault(q, check.finish())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// askStream asks a question whose answer is streamed. It validates each chunk with check, and then passes it to emit.
func askStream[T any](ctx context.Context, p *proxy, q question, layoutOf func(*T) layout, check, emit func(T) error) error {
	return p.ask(ctx, q, func(s *stream) error {
		return s.receiveEach(func(b batch) error {
			var part T
			err := layoutOf(&part).fill(b)
			if err == nil {
				err = check(part)
			}
			if err != nil {
				return p.fault(q, err)
			}
			return emit(part)
		})
	})
}

// fault turns the error of a check into one that names the peer, the oracle and the capability. It returns nil for nil.
func (p *proxy) fault(q question, found error) error {
	if found == nil {
		return nil
	}
	return p.peer.faultf("%v of %s: %v", q.capability, cmp.Or(p.info.Kind, "an oracle"), found)
}
