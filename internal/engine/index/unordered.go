package index

import (
	"context"
	"math"
	"sync"

	"github.com/geohost/geohost/internal/engine/search"
	"github.com/geohost/geohost/sdk"
)

// pieceItems is the most items in a [Piece], unless one list alone is longer. So few are still in the cache when they are emitted.
const pieceItems = 1 << 16

// Piece holds the k nearest items of some of a batch's queries. Item j of the list of Queries[i] is at index i*k + j.
type Piece struct {
	Queries   []int64
	Distances []float64
	Rows      []int64
}

var idlePieces = sync.Pool{New: func() any { return new(Piece) }}

// NeighborsUnordered lists the k nearest items of each query, for an oracle that is [InProcess]. It emits the lists as they
// are found, from several goroutines at once, and so spares a caller that can put them in order the blocks of
// [Index.Neighbors]. A piece is valid until emit returns.
//
// It is no method, since the public indexes would inherit one.
func NeighborsUnordered(ctx context.Context, o sdk.Oracle, queries sdk.Queries, k float64, emit func(*Piece) error) error {
	x := o.(embedder).index()
	req := sdk.NeighborsRequest{Queries: queries, K: sdk.Values{k}}
	if err := x.checkNeighbors(req); err != nil {
		return err
	}
	l := listing{Index: x, queries: queries, k: req.K, radius: sdk.Values{math.Inf(1)}}
	pieces := pieceSet{k: int(k), lists: max(min(pieceItems/int(k), queries.Len()), 1)}
	err := l.eachRunToList(ctx, queries, func(r *run) (err error) {
		piece := pieces.borrow()
		defer pieces.giveBack(piece)
		l.answer(r, 0, func(_, query int, list []search.Neighbor) {
			piece.add(query, list)
			if len(piece.Queries) == pieces.lists {
				if err == nil {
					err = emit(piece)
				}
				piece.clear()
			}
		})
		return err
	})
	for _, piece := range pieces.unfinished {
		if err == nil && len(piece.Queries) > 0 {
			err = emit(piece)
		}
		if cap(piece.Rows) <= pieceItems {
			idlePieces.Put(piece)
		}
	}
	return err
}

// add appends a list, for which the piece must have room.
func (p *Piece) add(query int, list []search.Neighbor) {
	from, to := len(p.Rows), len(p.Rows)+len(list)
	p.Queries, p.Distances, p.Rows = append(p.Queries, int64(query)), p.Distances[:to], p.Rows[:to]
	distances, rows := p.Distances[from:][:len(list)], p.Rows[from:][:len(list)]
	for j := range list {
		distances[j], rows[j] = list[j].Distance, list[j].Row()
	}
}

func (p *Piece) clear() {
	p.Queries, p.Distances, p.Rows = p.Queries[:0], p.Distances[:0], p.Rows[:0]
}

// pieceSet lends pieces to runs. A run goes on with what an earlier one left unfinished, so that short runs emit no small pieces.
type pieceSet struct {
	// A full piece has so many lists of k items.
	lists, k int

	mu         sync.Mutex
	unfinished []*Piece
}

func (s *pieceSet) borrow() *Piece {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last := len(s.unfinished) - 1; last >= 0 {
		piece := s.unfinished[last]
		s.unfinished = s.unfinished[:last]
		return piece
	}
	piece := idlePieces.Get().(*Piece)
	piece.Distances, piece.Rows = resize(piece.Distances, s.lists*s.k), resize(piece.Rows, s.lists*s.k)
	piece.clear()
	return piece
}

func (s *pieceSet) giveBack(piece *Piece) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unfinished = append(s.unfinished, piece)
}
