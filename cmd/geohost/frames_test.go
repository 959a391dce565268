package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestByFrameAgreesWithEachFrame holds a run through a trajectory, and through a folder of its frames, to a run for each frame alone.
func TestByFrameAgreesWithEachFrame(t *testing.T) {
	program, dir := filepath.Join(builtPrograms(t), "geohost"), t.TempDir()
	table := func(args ...string) (rows [][]string) {
		t.Helper()
		var stderr strings.Builder
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir, command.Stderr = dir, &stderr
		printed, err := command.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, &stderr)
		}
		for _, line := range strings.Fields(string(printed)) {
			rows = append(rows, strings.Split(line, ","))
		}
		return rows
	}
	atoms := []int{30, 12, 45}
	writeFrames(t, dir, atoms)
	for _, test := range []struct{ command, source string }{
		{"knn -k 3 --exclude-self", "run.xyz"},
		{"within -r 1.2", "run.lammpstrj"},
		{"pairs -r 1,1.9", "run.lammpstrj"},
		{"kcenter -k 3", "run.xyz"},
		{"dbscan -r 1 -k 2", "run.xyz"},
	} {
		args := strings.Fields(test.command)
		var want [][]string
		firstRow, firstCluster := 0, 0
		for frame, n := range atoms {
			alone := table(append(args, test.source, "--frame", strconv.Itoa(frame))...)
			nextCluster := firstCluster
			for _, row := range alone[1:] {
				for c, name := range alone[0] {
					switch number, _ := strconv.Atoi(row[c]); {
					case name == "query" || name == "neighbor" || name == "id":
						row[c] = strconv.Itoa(firstRow + number)
					case name == "cluster" && number >= 0:
						row[c], nextCluster = strconv.Itoa(firstCluster+number), max(nextCluster, firstCluster+number+1)
					}
				}
				if args[0] == "pairs" || args[0] == "kcenter" {
					row = slices.Insert(row, 0, strconv.Itoa(frame))
				}
				want = append(want, row)
			}
			firstRow, firstCluster = firstRow+n, nextCluster
		}
		if got := table(append(args, test.source, "--by", "frame")...)[1:]; !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s by frame gave\n%v, want\n%v", test.command, got, want)
		}
		got := table(append(args, "folder", "--by", "file")...)[1:]
		for _, row := range got {
			row[0] = strings.TrimSuffix(filepath.Base(row[0]), ".xyz")
		}
		if !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%s by file gave\n%v, want\n%v", test.command, got, want)
		}
	}
}

// writeFrames writes frames with these numbers of atoms, each in another box: as extended XYZ, as a dump, and as a folder of files.
func writeFrames(t *testing.T, dir string, atoms []int) {
	random, files := rand.New(rand.NewPCG(1, 2)), map[string]string{}
	for frame, n := range atoms {
		side, lines := 4+float64(frame), ""
		for range n {
			lines += fmt.Sprintf("C %.4f %.4f %.4f\n", side*random.Float64(), side*random.Float64(), side*random.Float64())
		}
		xyz := fmt.Sprintf("%d\nLattice=\"%[2]v 0 0 0 %[2]v 0 0 0 %[2]v\" Properties=species:S:1:pos:R:3\n%s", n, side, lines)
		files["run.xyz"] += xyz
		files[fmt.Sprintf("folder/%d.xyz", frame)] = xyz
		files["run.lammpstrj"] += fmt.Sprintf("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n%d\nITEM: BOX BOUNDS pp pp pp\n%sITEM: ATOMS element x y z\n%s",
			n, strings.Repeat(fmt.Sprintf("0 %v\n", side), 3), lines)
	}
	if err := os.Mkdir(filepath.Join(dir, "folder"), 0o777); err != nil {
		t.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
