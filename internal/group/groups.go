package group

import (
	"fmt"
	"slices"

	"github.com/geohost/geohost/internal/bulk"
	"github.com/geohost/geohost/sdk"
)

// None stands for no group. It is that of a query whose key no row has.
const None = -1

// Partition lists some positions group by group.
type Partition struct {
	// order holds the positions, and starts tells where each group's begin in it, and where the last group's end.
	order, starts []int32
}

// Split sorts positions by their groups, which are below count or are [None]. It leaves out the latter.
func Split(groupAt []int32, count int) Partition {
	starts := make([]int32, count+1)
	for _, g := range groupAt {
		if g != None {
			starts[g+1]++
		}
	}
	for g := range count {
		starts[g+1] += starts[g]
	}
	order, next := bulk.Make[int32](int(starts[count])), slices.Clone(starts)
	for at, g := range groupAt {
		if g != None {
			order[next[g]] = int32(at)
			next[g]++
		}
	}
	return Partition{order: order, starts: starts}
}

// Count returns the number of groups.
func (p Partition) Count() int { return len(p.starts) - 1 }

// Positions returns those of a group, in ascending order.
func (p Partition) Positions(g int) []int32 { return p.order[p.starts[g]:p.starts[g+1]] }

// Largest returns the first of the groups with the most positions.
func (p Partition) Largest() (largest int) {
	for g := range p.Count() {
		if len(p.Positions(g)) > len(p.Positions(largest)) {
			largest = g
		}
	}
	return largest
}

// Order returns the positions of one group after another.
func (p Partition) Order() []int32 { return p.order }

// Groups divides the items of a set. Its positions count them in order of row.
type Groups struct {
	Partition
	// At holds the group at each position.
	At []int32
	// Name describes a group in messages, as in "the group of row 7".
	Name func(g int) string
	// rows holds the row at each position, or is nil if that is the position itself.
	rows []int64
}

// New returns count groups, none of which may be empty. rows is as in [sdk.Dataset].
func New(groupAt []int32, count int, rows []int64) *Groups {
	s := &Groups{Partition: Split(groupAt, count), At: groupAt, rows: rows}
	s.Name = func(g int) string { return fmt.Sprintf("the group of row %d", s.Rows(g)[0]) }
	return s
}

// Rows returns the numbers of a group's rows.
func (s *Groups) Rows(g int) []int64 {
	positions := s.Positions(g)
	if s.rows != nil {
		return Gather(s.rows, positions, 1)
	}
	rows := make([]int64, len(positions))
	for i, at := range positions {
		rows[i] = int64(at)
	}
	return rows
}

// Dataset returns a copy of a group's part of the whole set.
func (s *Groups) Dataset(whole sdk.Dataset, g int) sdk.Dataset {
	positions, part := s.Positions(g), whole
	part.Rows, part.Columns = s.Rows(g), slices.Clone(whole.Columns)
	part.Points.Coords = Gather(whole.Points.Coords, positions, whole.Points.Dim)
	part.Radii, part.Weights = Gather(whole.Radii, positions, 1), Gather(whole.Weights, positions, 1)
	return part
}

// Attribute returns a copy of a group's part of a column of the whole set.
func (s *Groups) Attribute(whole sdk.Attribute, g int) sdk.Attribute {
	rows, part := s.Rows(g), sdk.Attribute{Name: whole.Name, Whole: whole.Whole}
	for _, row := range rows {
		if whole.Texts != nil {
			part.Texts = append(part.Texts, whole.Text(row))
		} else {
			part.Numbers = append(part.Numbers, whole.Number(row))
		}
	}
	return part.WithRows(rows)
}

// Gather copies the values at some positions, each of which has width of them. Nil stays nil.
func Gather[S ~[]E, E any](values S, positions []int32, width int) S {
	if values == nil {
		return nil
	}
	gathered := make(S, len(positions)*width)
	for i, at := range positions {
		for j := range width {
			gathered[i*width+j] = values[int(at)*width+j]
		}
	}
	return gathered
}
