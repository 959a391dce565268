package index

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

// PairForm says which pairs a table holds, and how. By default a record is a query's index
// and an item's row, and the records ascend by the first and then by the second.
type PairForm struct {
	// Distances adds the bits of the distance to each record.
	Distances bool
	// Once keeps only the rows above the query's index, so that a set's own rows give each pair once.
	Once bool
	// Transposed makes the row the first of a record, and the query the second.
	Transposed bool
	// NearestFirst leaves each query's items in order of distance. It goes with none of the above.
	NearestFirst bool
}

func (f PairForm) width() int {
	if f.Distances {
		return 3
	}
	return 2
}

// PairTable returns a record for each pair of a query and an item within its radius, one after another.
// A radius may be infinite, and one that is negative or NaN holds nothing.
func PairTable(ctx context.Context, x *Index, queries sdk.Queries, radius sdk.Values, form PairForm) ([]int64, error) {
	anyRadius := make(sdk.Values, len(radius))
	if err := (sdk.WithinRequest{Queries: queries, Radius: anyRadius}).Check(x.info); err != nil {
		return nil, err
	}
	t := pairTable{Index: x, PairForm: form, radius: radius, starts: bulk.Make[int](queries.Len() + 1)}
	if err := x.eachRun(ctx, x.asOwnRows(ctx, queries), x.tree.Counts(), t.search); err != nil {
		return nil, err
	}
	records, err := t.assemble(ctx)
	if err != nil || !form.Transposed {
		return records, err
	}
	return t.transpose(records), nil
}

// pairTable gathers lists in the order of space, and then puts them in that of the batch.
type pairTable struct {
	*Index
	PairForm
	radius sdk.Values
	// starts[i+1] is the length of query i's list, until assemble sums the lengths.
	starts []int

	mu   sync.Mutex
	runs []runLists
}

// runLists holds the lists of some queries, one after another. distances is empty unless they are wanted.
type runLists struct {
	queries   []int
	rows      []int32
	distances []float64
}

// pairScratch is the space in which a run makes its lists.
type pairScratch struct {
	runLists
	sorter rowSorter
}

var idlePairScratch = sync.Pool{New: func() any { return new(pairScratch) }}

// search finds and keeps the lists of a run's queries.
func (t *pairTable) search(r *run) error {
	s := idlePairScratch.Get().(*pairScratch)
	defer idlePairScratch.Put(s)
	s.queries, s.rows, s.distances = s.queries[:0], s.rows[:0], s.distances[:0]
	var history search.History
	for i := range r.indices {
		query, before := r.seek(i), len(s.rows)
		switch radius := min(t.radius.At(query), math.MaxFloat64); {
		case !(radius >= 0):
			continue
		case t.NearestFirst:
			for _, item := range r.Within(radius, &history) {
				s.rows = append(s.rows, int32(item.Row()))
			}
		default:
			t.appendByRow(s, r, query, radius, &history)
		}
		if len(s.rows) > before {
			s.queries = append(s.queries, query)
			t.starts[query+1] = len(s.rows) - before
		}
	}
	kept := runLists{slices.Clone(s.queries), slices.Clone(s.rows), slices.Clone(s.distances)}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.runs = append(t.runs, kept)
	return nil
}

// appendByRow appends the list of a run's current query.
func (t *pairTable) appendByRow(s *pairScratch, r *run, query int, radius float64, history *search.History) {
	keys, positions := r.Ball(radius, history)
	above := int32(-1)
	if t.Once {
		above = int32(query)
	}
	entries, rows, n := s.sorter.room(len(positions)), t.tree.Rows(), 0
	for i, position := range positions {
		// Writing every entry leaves the compiler a choice that needs no branch.
		row := rows[position]
		entries[n] = entryOf(row, i)
		if row > above {
			n++
		}
	}
	entries = entries[:n]
	if !t.Transposed {
		entries = s.sorter.sortDistinct(entries, t.info.RowSpan)
	}
	listed := extend(&s.rows, n)
	for i, entry := range entries {
		listed[i] = entry.row()
	}
	if t.Distances {
		m, distances := t.tree.Metric(), extend(&s.distances, n)
		for i, entry := range entries {
			distances[i] = m.Distance(keys[entry.place()])
		}
	}
}

// extend lengthens a slice by n elements, whose values are arbitrary, and returns those.
func extend[T any](s *[]T, n int) []T {
	*s = slices.Grow(*s, n)[:len(*s)+n]
	return (*s)[len(*s)-n:]
}

// assemble returns the records of all runs, in order of query.
func (t *pairTable) assemble(ctx context.Context) ([]int64, error) {
	// Another core is worth waking for so many cells.
	const cellsEach = 1 << 16
	for i := 1; i < len(t.starts); i++ {
		t.starts[i] += t.starts[i-1]
	}
	records := bulk.Uninitialized[int64](t.starts[len(t.starts)-1] * t.width())
	runsEach := len(t.runs)/(len(records)/cellsEach+1) + 1
	return records, parallel.Spans(ctx, len(t.runs), runsEach, func(from, to int) error {
		for _, lists := range t.runs[from:to] {
			t.place(records, lists)
		}
		return nil
	})
}

// place writes the records of some lists where they belong.
func (t *pairTable) place(records []int64, lists runLists) {
	width, next := t.width(), 0
	for _, query := range lists.queries {
		start, length := t.starts[query], t.starts[query+1]-t.starts[query]
		list := records[start*width:]
		for i, row := range lists.rows[next:][:length] {
			list[i*width], list[i*width+1] = int64(query), int64(row)
		}
		if t.Distances {
			for i, distance := range lists.distances[next:][:length] {
				list[i*width+2] = int64(math.Float64bits(distance))
			}
		}
		next += length
	}
}

// transpose returns records that are in order of query with the row first, and in order of that.
func (t *pairTable) transpose(records []int64) []int64 {
	var sorter rowSorter
	width := t.width()
	entries := sorter.room(len(records) / width)
	for i := range entries {
		entries[i] = entryOf(int32(records[i*width+1]), i)
	}
	transposed := bulk.Uninitialized[int64](len(records))
	for i, entry := range sorter.sort(entries, t.info.RowSpan) {
		from, to := records[entry.place()*width:], transposed[i*width:]
		to[0], to[1] = from[1], from[0]
		if t.Distances {
			to[2] = from[2]
		}
	}
	return transposed
}
