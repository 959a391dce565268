package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
)

// writeSparse writes a header and then so many zeros, which take no room on disk.
func writeSparse(t *testing.T, path, header string, zeros int64) {
	t.Helper()
	if err := os.WriteFile(path, []byte(header), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, int64(len(header))+zeros); err != nil {
		t.Fatal(err)
	}
}

func npyStart(rows, width int) string {
	return fmt.Sprintf("\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, width))
}

func lasStart(rows uint32) string {
	header := make([]byte, 227)
	copy(header, "LASF")
	header[24], header[25], header[94], header[96], header[105] = 1, 2, 227, 227, 20 // The version, two sizes and the record's.
	binary.LittleEndian.PutUint32(header[107:], rows)
	return string(header)
}

func TestFilesThatDoNotFitAreRefused(t *testing.T) {
	const rows = 100_000_000
	dir, plugins := t.TempDir(), builtPrograms(t)
	write := func(name, header string, zeros int64) { writeSparse(t, filepath.Join(dir, name), header, zeros) }
	write("small.npy", npyStart(1, 3), 24)
	write("fits.npy", npyStart(500_000, 3), 24*500_000)
	write("a.npy", npyStart(rows, 3), 24*rows)
	write("vast.npy", npyStart(2e9, 500), 8*500*2e9)
	write("a.las", lasStart(rows), 20*rows)
	write("a.ply", fmt.Sprintf("ply\nformat binary_little_endian 1.0\nelement vertex %d\nproperty float x\nproperty float y\nend_header\n", rows), 8*rows)
	pcd := fmt.Sprintf("FIELDS x y z\nPOINTS %d\nDATA binary", rows)
	write("a.pcd", pcd+"\n", 12*rows)
	sizes := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, rows), 12*rows)
	write("packed.pcd", pcd+"_compressed\n"+string(sizes), rows)
	write("a.parquet", parquetOfRows(t, rows), 0)

	// endless writes rows, each with a long name, until the reader leaves.
	const endless = `{ echo x,y,name; yes 1,2,$(printf %0500d 1); } | `
	for _, c := range []struct{ command, want string }{
		{"geohost kth a.npy -k 1", "a.npy: its 100000000 rows need at least 2.24 GiB of memory, but only"},
		{"geohost kth a.npy -k 1 --cols 0,1", "a.npy: its 100000000 rows need at least 1.50 GiB"},
		{"geohost info a.las", "a.las: its 100000000 rows need at least 2.24 GiB"},
		{"geohost kth a.ply -k 1", "a.ply: its 100000000 rows need at least 1.50 GiB"},
		{"geohost kth a.pcd -k 1", "a.pcd: its 100000000 rows need at least 2.24 GiB"},
		{"geohost kth packed.pcd -k 1", "packed.pcd: unpacking its 100000000 points needs at least 2.33 GiB"},
		{"geohost kth a.parquet -k 1", "a.parquet: its 100000000 rows need at least 1.50 GiB"},
		{"geohost kth vast.npy -k 1", "vast.npy: its 2000000000 rows need at least 7.28 TiB"},
		{"geohost kth a.npy -k 1 --skip-invalid", "a.npy: it is too large: to go on after"},
		{endless + "geohost kth - -k 1 --keep name", "standard input: it is too large: to go on after"},
		{"geohost kth fits.npy -k 1 --at 0,3,4", "\n0,1,5,5,5,"},
		{"geohost kth small.npy -k 1 --queries a.npy | head -n 2", "\n0,1,0,0,0,0\n"},
	} {
		cmd := exec.Command("sh", "-c", "ulimit -d 500000 && "+c.command)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "GEOHOST_PLUGIN_PATH="+plugins, "GOMAXPROCS=2", "GOGC=")
		output, _ := cmd.CombinedOutput()
		status := exitFailed
		if strings.HasPrefix(c.want, "\n") {
			status = exitOK
		}
		if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(output), c.want) {
			t.Errorf("%s: %v\n%.600s\nwant status %d and %q", c.command, cmd.ProcessState, output, status, c.want)
		}
	}
}

// parquetOfRows returns a file of one point whose footer states so many rows.
func parquetOfRows(t *testing.T, rows int64) string {
	t.Helper()
	var file bytes.Buffer
	if err := parquet.Write(&file, []struct{ X, Y float64 }{{}}); err != nil {
		t.Fatal(err)
	}
	opened, err := parquet.OpenFile(bytes.NewReader(file.Bytes()), int64(file.Len()))
	if err != nil {
		t.Fatal(err)
	}
	metadata := opened.Metadata()
	metadata.NumRows, metadata.RowGroups[0].NumRows = rows, rows
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), metadata)
	if err != nil {
		t.Fatal(err)
	}
	return file.String() + string(binary.LittleEndian.AppendUint32(footer, uint32(len(footer)))) + "PAR1"
}
