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

// openPiece is a piece that is being filled. Its columns have their full length, and hold so many lists.
type openPiece struct {
	Piece
	lists int
}

var idlePieces = sync.Pool{New: func() any { return new(openPiece) }}

// NeighborsUnordered lists the k nearest items of each query, for an oracle that is [InProcess]. It emits the lists as they
// are found, from several goroutines at once, and so spares a caller that can put them in order the blocks of
// [Index.Neighbors]. A piece is valid until emit returns.
//
// It is no method, since the public indexes would inherit one.
func NeighborsUnordered(ctx context.Context, o sdk.Oracle, queries sdk.Queries, k float64, emit func(Piece) error) error {
	x := o.(embedder).index()
	queries = x.asOwnRows(ctx, queries)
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
			if piece.lists == pieces.lists {
				if full := piece.take(pieces.k); err == nil {
					err = emit(full)
				}
			}
		})
		return err
	})
	for _, piece := range pieces.unfinished {
		if rest := piece.take(pieces.k); err == nil && len(rest.Queries) > 0 {
			err = emit(rest)
		}
		if cap(piece.Rows) <= pieceItems {
			idlePieces.Put(piece)
		}
	}
	return err
}

// add appends a list.
func (p *openPiece) add(query int, list []search.Neighbor) {
	p.Queries[p.lists] = int64(query)
	distances, rows := p.Distances[p.lists*len(list):][:len(list)], p.Rows[p.lists*len(list):][:len(list)]
	for j := range list {
		distances[j], rows[j] = list[j].Distance, list[j].Row()
	}
	p.lists++
}

// take returns the lists so far, which have k items each, and starts again.
func (p *openPiece) take(k int) Piece {
	lists := p.lists
	p.lists = 0
	return Piece{Queries: p.Queries[:lists], Distances: p.Distances[:lists*k], Rows: p.Rows[:lists*k]}
}

// pieceSet lends pieces to runs. A run goes on with what an earlier one left unfinished, so that short runs emit no small pieces.
type pieceSet struct {
	// A full piece has so many lists of k items.
	lists, k int

	mu         sync.Mutex
	unfinished []*openPiece
}

func (s *pieceSet) borrow() *openPiece {
	s.mu.Lock()
	defer s.mu.Unlock()
	if last := len(s.unfinished) - 1; last >= 0 {
		piece := s.unfinished[last]
		s.unfinished = s.unfinished[:last]
		return piece
	}
	piece := idlePieces.Get().(*openPiece)
	piece.Distances, piece.Rows = resize(piece.Distances, s.lists*s.k), resize(piece.Rows, s.lists*s.k)
	piece.Queries = resize(piece.Queries, s.lists)
	return piece
}

func (s *pieceSet) giveBack(piece *openPiece) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.unfinished = append(s.unfinished, piece)
}
