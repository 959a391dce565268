package write

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/sdk"
)

var errFull = errors.New("the disk is full")

// smallDisk is a sink that fails beyond its room.
type smallDisk struct {
	content   []byte
	room      int
	committed bool
}

func (d *smallDisk) Write(p []byte) (int, error) {
	if len(d.content)+len(p) > d.room {
		return 0, errFull
	}
	d.content = append(d.content, p...)
	return len(p), nil
}

func (d *smallDisk) WriteAt(p []byte, at int64) (int, error) { return copy(d.content[at:], p), nil }
func (d *smallDisk) Commit() error                           { d.committed = true; return nil }
func (d *smallDisk) Abort()                                  {}

// writeMatrix writes tables of uneven lengths as .npy, and returns the cells that the file should hold.
func writeMatrix(disk *smallDisk) (want []byte, err error) {
	out := &background{sink: disk}
	w, random := &Writer{out: out, format: formats["npy"]}, rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, transposeCells / 3, transposeCells/3 + 1, bufferBytes / 8, 7} {
		ints, floats, bools, absent := make(sdk.Ints, n), make(sdk.Floats, n), make(sdk.Bools, n), make([]bool, n)
		for i := range n {
			truth := random.IntN(2)
			ints[i], floats[i], bools[i], absent[i] = random.Int64N(1e9), random.Float64(), truth == 1, random.IntN(9) == 0
			row := []float64{float64(ints[i]), floats[i], float64(truth)}
			if absent[i] {
				row[1] = math.NaN()
			}
			want, _ = binary.Append(want, binary.LittleEndian, row)
		}
		// Commit repeats any failure.
		_ = w.Write(sdk.Table{{Name: "a", Cells: ints}, {Name: "b", Cells: floats, Absent: absent}, {Name: "c", Cells: bools}})
	}
	return want, w.Commit()
}

func TestMatrixIsWholeAcrossBlocksAndBuffers(t *testing.T) {
	const headerSize = 128
	disk := &smallDisk{room: math.MaxInt}
	want, err := writeMatrix(disk)
	if err != nil || !disk.committed || !bytes.Equal(disk.content[headerSize:], want) {
		t.Errorf("wrote %d bytes that are not the header and the %d expected; error %v", len(disk.content), len(want), err)
	}
}

func TestFailedPieceIsNeverCommitted(t *testing.T) {
	for _, room := range []int{0, bufferBytes, 2 * bufferBytes, 3 * bufferBytes} {
		disk := &smallDisk{room: room}
		if _, err := writeMatrix(disk); !errors.Is(err, errFull) || disk.committed {
			t.Errorf("with room for %d bytes: error %v, committed %v", room, err, disk.committed)
		}
	}
}
