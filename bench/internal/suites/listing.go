package suites

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/geohost/geohost/bench/internal/harness"
	"github.com/geohost/geohost/internal/stablemath"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
)

var listRanks = []int{1, 10, 30, 100, 1000}

const (
	// listedItems bounds geohost's batch, which therefore is sparser, and no quicker for each query, at the largest k.
	listedItems = 100_000_000
	// maxLoneRank is the largest k at which lone queries are timed.
	maxLoneRank = 30
)

// listMode is a kind of listing. A peer answers with the distances of all its lists, end to end.
type listMode struct {
	// name is what the peers call it.
	name, title string
	ranks       []int
	// lone tells that queries are also timed one at a time, unless they are a set's own rows.
	lone bool
	// size returns the k or the radius that lists about k items.
	size func(w harness.Workload, k int) float64
	list func(s *harness.Session, index *points.Index, queries sdk.Queries, size float64, emit func(sdk.Listing) error) error
}

var nearestMode = listMode{
	name: "nearest", title: "k nearest", ranks: listRanks, lone: true,
	size: func(w harness.Workload, k int) float64 { return float64(min(k, w.Data.Len())) },
	list: func(s *harness.Session, index *points.Index, queries sdk.Queries, k float64, emit func(sdk.Listing) error) error {
		return index.Neighbors(s.Ctx, sdk.NeighborsRequest{Queries: queries, K: sdk.Values{k}}, emit)
	},
}

// withinMode is for points that are uniform in the unit square or cube.
var withinMode = listMode{
	name: "within", title: "within the radius that holds k, sorted", ranks: listRanks,
	size: func(w harness.Workload, k int) float64 {
		dim := w.Data.Points.Dim
		unitBall := map[int]float64{2: math.Pi, 3: 4 * math.Pi / 3}[dim]
		return stablemath.Pow(float64(k)/float64(w.Data.Len())/unitBall, 1/float64(dim))
	},
	list: func(s *harness.Session, index *points.Index, queries sdk.Queries, radius float64, emit func(sdk.Listing) error) error {
		return index.Within(s.Ctx, sdk.WithinRequest{Queries: queries, Radius: sdk.Values{radius}}, emit)
	},
}

// listingSuite measures sorted lists in-process, on one thread.
func listingSuite(s *harness.Session) error {
	defer harness.OneThread()()
	peers, err := s.Installed(harness.TreePeers...)
	if err != nil {
		return err
	}
	scans, err := s.Scans()
	if err != nil {
		return err
	}
	var all harness.Summary
	for _, dim := range []int{2, 3} {
		if err := compareListings(s, harness.Generated(synth.Uniform, *harness.Rows, dim), peers, &all, nearestMode, withinMode); err != nil {
			return err
		}
	}
	for _, scan := range scans {
		if err := compareListings(s, scan, peers, &all, nearestMode); err != nil {
			return err
		}
	}
	all.Print("Summary of listing: us a query, and the lead over the fastest peer")
	return nil
}

// scansSuite measures the few nearest of every point of a scan, which is asked for as its own rows and as points.
// k counts the point itself, so k = 2 finds the nearest other row.
func scansSuite(s *harness.Session) error {
	defer harness.OneThread()()
	peers, err := s.Installed(harness.TreePeers...)
	if err != nil {
		return err
	}
	scans, err := s.Scans()
	if err != nil {
		return err
	}
	mode := nearestMode
	mode.ranks, mode.lone = []int{2, 8, 16, 32}, false
	var all harness.Summary
	for _, own := range scans {
		asPoints := own
		asPoints.Name, asPoints.Own = own.Name+" as points", false
		for _, w := range []harness.Workload{own, asPoints} {
			if err := compareListings(s, w, peers, &all, mode); err != nil {
				return err
			}
		}
	}
	all.Print("Summary of scans: us a query, and the lead over the fastest peer")
	return nil
}

// compareListings prints a table for each mode.
func compareListings(s *harness.Session, w harness.Workload, peers []harness.Peer, all *harness.Summary, modes ...listMode) error {
	index, err := points.NewIndex(s.Ctx, w.Data)
	if err != nil {
		return err
	}
	for _, mode := range modes {
		c := &harness.Comparison{Workload: w, Peers: peers, Index: index}
		if c.Timings, err = timeListPeers(s, w, peers, mode); err != nil {
			return err
		}
		harness.Heading(fmt.Sprintf("%s, %d rows, %s: us a query", w.Name, w.Data.Len(), mode.title), harness.ComparisonColumns(peers)...)
		for i, k := range mode.ranks {
			theirs := func(t harness.Timing) float64 { return t.Seconds[i] * 1e6 / float64(peerShare(w, k)) }
			micros, first, err := timeListing(s, c, mode, k)
			if err != nil {
				return err
			}
			if err := checkListing(c, first, i); err != nil {
				return fmt.Errorf("%s, k = %d: %w", mode.title, k, err)
			}
			rank := fmt.Sprint("k = ", k)
			all.Set(mode.name+", "+w.Name, rank, c.Report(rank, micros, theirs).String())
			if !w.Own && mode.lone && k <= maxLoneRank {
				if micros, err = timeLone(c, k, first); err != nil {
					return err
				}
				const lone = "the k-th distance, one at a time"
				all.Set(lone+", "+w.Name, rank, c.Report(rank+", "+lone, micros, theirs).String())
			}
		}
	}
	return nil
}

func timeListPeers(s *harness.Session, w harness.Workload, peers []harness.Peer, mode listMode) (timings []harness.Timing, err error) {
	var tasks [][2]string
	for _, k := range mode.ranks {
		tasks = append(tasks, [2]string{strconv.FormatFloat(mode.size(w, k), 'f', -1, 64), strconv.Itoa(peerShare(w, k))})
	}
	for _, p := range peers {
		t, err := s.AskPeer(w, tasks, append(p.Lister(s, w.Data.Points.Dim), mode.name)...)
		if err != nil {
			return nil, err
		}
		timings = append(timings, t)
	}
	return timings, nil
}

// timeListing returns the microseconds that each query of a batch takes, and the lists of the peers' share.
func timeListing(s *harness.Session, c *harness.Comparison, mode listMode, k int) (micros float64, first sdk.Listing, err error) {
	share := peerShare(c.Workload, k)
	queries := c.Queries.Slice(0, min(listedItems/k, c.Queries.Len()))
	if c.Own {
		queries = sdk.Queries{Own: &sdk.OwnRows{To: queries.Len()}}
	}
	room := 2 * share * k
	query, distances, rows := make([]int64, room), make([]float64, room), make([]int64, room)
	seconds, err := harness.Fastest(func() error {
		first = sdk.Listing{Query: query[:0], Distances: distances[:0], Items: sdk.Items{Rows: rows[:0]}}
		return mode.list(s, c.Index, queries, mode.size(c.Workload, k), func(l sdk.Listing) error {
			n, _ := slices.BinarySearch(l.Query, int64(share))
			first.Query = append(first.Query, l.Query[:n]...)
			first.Distances = append(first.Distances, l.Distances[:n]...)
			first.Items.Rows = append(first.Items.Rows, l.Items.Rows[:n]...)
			return nil
		})
	})
	return seconds * 1e6 / float64(queries.Len()), first, err
}

// checkListing wants the same distances as every peer. Ties let rows differ, so each must lie at its distance instead.
func checkListing(c *harness.Comparison, ours sdk.Listing, task int) error {
	for i, t := range c.Timings {
		if err := agreeWholly(c.Peers[i].Name, t.Answers[task], ours.Distances); err != nil {
			return err
		}
	}
	measured := make([]float64, len(ours.Query))
	for i, query := range ours.Query {
		measured[i] = math.Sqrt(squaredGap(c.Queries.Points.At(int(query)), c.Data.Points.At(int(ours.Items.Rows[i]))))
	}
	return agreeWholly("the listed row", measured, ours.Distances)
}

func squaredGap(a, b []float64) (sum float64) {
	for axis := range a {
		gap := a[axis] - b[axis]
		sum += float64(gap * gap)
	}
	return sum
}

// agreeWholly is harness.Agree, to within rounding, where the peer must give every answer.
func agreeWholly(peer string, theirs, ours []float64) error {
	if len(theirs) != len(ours) {
		return fmt.Errorf("%s gave %d answers, and geohost %d", peer, len(theirs), len(ours))
	}
	return harness.Agree(peer, theirs, ours, 1e-12)
}

// timeLone returns the microseconds of one KthDistance, whose answers must end the lists of k nearest.
func timeLone(c *harness.Comparison, k int, lists sdk.Listing) (float64, error) {
	lone, last := make([]float64, min(c.Queries.Len(), 100_000)), make([]float64, len(lists.Distances)/k)
	for i := range last {
		last[i] = lists.Distances[(i+1)*k-1]
	}
	seconds, err := harness.Fastest(func() (err error) {
		for i := 0; i < len(lone) && err == nil; i++ {
			lone[i], _, err = c.Index.KthDistance(c.Queries.Points.At(i), float64(k))
		}
		return err
	})
	return seconds * 1e6 / float64(len(lone)), cmp.Or(err, harness.Agree("the listing", last, lone, 0))
}
