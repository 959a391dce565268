package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/geohost/geohost/internal/format/readtest"
)

// normalsScript compares normals with Open3D's, from each format to each, where the input has none and where it has stale ones.
const normalsScript = `
import itertools, os, subprocess, sys
import laspy, numpy as np, open3d as o3d
from numpy.testing import assert_allclose, assert_array_equal

command, folder = sys.argv[1:]
os.chdir(folder)

def normals(source, target, *flags):
    done = subprocess.run([command, "normals", source, "-o", target, *flags], capture_output=True, text=True)
    assert done.returncode == 0, (source, target, done.stderr)
    assert ("replace" in done.stderr) == source.startswith("stale"), (source, target, done.stderr)

rng = np.random.default_rng(1)
points = rng.integers(0, 1 << 14, (300, 3)) / [64, 64, 512]  # Only Open3D's text rounds these.
cloud = o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points))
cloud.paint_uniform_color([1, 0, 0])
las_normal = ["NormalX", "NormalY", "NormalZ"]

def write_las(path, extra):
    header = laspy.LasHeader(point_format=2)
    header.scales, header.offsets = [1 / 512] * 3, [0] * 3
    header.add_extra_dims([laspy.ExtraBytesParams(name, kind) for name, kind in extra])
    scan = laspy.LasData(header)
    scan.x, scan.y, scan.z = points.T
    scan.red, scan.height = [65535] * len(points), np.arange(len(points))
    scan.write(path)

o3d.io.write_point_cloud("bare.ply", cloud)
o3d.io.write_point_cloud("bare.pcd", cloud)
write_las("bare.las", [("height", "i2")])
cloud.normals = o3d.utility.Vector3dVector(np.tile([1.0, 0, 0], (len(points), 1)))
o3d.io.write_point_cloud("stale.ply", cloud)
o3d.io.write_point_cloud("stale.pcd", cloud)
o3d.io.write_point_cloud("stale-text.ply", cloud, write_ascii=True)
o3d.io.write_point_cloud("stale-text.pcd", cloud, write_ascii=True)
o3d.io.write_point_cloud("stale-packed.pcd", cloud, compressed=True)
write_las("stale.las", [("nx", "i1"), ("ny", "f8"), ("height", "i2"), ("nz", "f4"), ("curvature", "f4")])
cloud.estimate_normals(o3d.geometry.KDTreeSearchParamKNN(16), fast_normal_computation=False)
cloud.orient_normals_to_align_with_direction([0, 0, 1])

for source, kind in itertools.product(sorted(os.listdir()), ["ply", "pcd", "las"]):
    if "-" in source and not source.endswith(kind):
        continue
    path = f"out.{source}.{kind}"
    normals(source, path)
    if kind == "las":
        las = laspy.read(path)
        got = las.xyz, np.transpose([las[name] for name in las_normal]), las.red > 0
        names = [name for name in las.point_format.extra_dimension_names if name != "height"]
        assert names == ["query", *las_normal, "Curvature"], (path, names)
        if source.endswith("las"):
            assert_array_equal(las.height, np.arange(len(points)))
    else:
        read = o3d.io.read_point_cloud(path)
        got = np.asarray(read.points), np.asarray(read.normals), np.asarray(read.colors)[:, 0]
        head = open(path, "rb").read(1000).decode("latin1")
        if kind == "ply":
            assert "".join(f"property float {name}\n" for name in ["nx", "ny", "nz", "curvature"]) in head, head
        else:
            assert " normal_x normal_y normal_z curvature\n" in head and " 4 4 4 4\nTYPE" in head and " F F F F\nCOUNT" in head, head
        assert head.count(" nx") + head.count(" normal_x") == 1 and "result_" not in head, head
    assert_allclose(got[0], points, atol=1e-3, err_msg=path)
    assert_allclose(got[1], np.asarray(cloud.normals), atol=1e-3 if "text" in source else 1e-6, err_msg=path)
    assert_array_equal(got[2], 1, err_msg=path)

normals("bare.ply", "seen.ply", "-r", "60", "--towards", "100,100,-5")
cloud.estimate_normals(o3d.geometry.KDTreeSearchParamRadius(60), fast_normal_computation=False)
cloud.orient_normals_towards_camera_location([100, 100, -5])
assert_allclose(np.asarray(o3d.io.read_point_cloud("seen.ply").normals), np.asarray(cloud.normals), atol=1e-6)
`

func TestOpen3DAndLaspyFindOurNormals(t *testing.T) {
	t.Parallel()
	readtest.Python(t, normalsScript, filepath.Join(builtPrograms(t), "geohost"), t.TempDir())
}

// The released plugin "points" has no normals, so it is the index of balls that stands for an oracle which only lists.
func TestNormalsOfAReleasedIndex(t *testing.T) {
	released := os.Getenv("RELEASED_PLUGINS")
	if released == "" {
		t.Skip("RELEASED_PLUGINS does not name the released plugins, which .ci/build-released builds")
	}
	folder, today := t.TempDir(), builtPrograms(t)
	const balls = "geohost-plugin-balls"
	must(t, os.Symlink(filepath.Join(released, "f941670", balls), filepath.Join(folder, balls)))
	rows := []byte("x,y,z,r\n")
	for i := range 100 {
		rows = fmt.Appendf(rows, "%d,%d,%d,0\n", 5_000_000+i/10, i%10, i/10)
	}
	path := filepath.Join(folder, "slope.csv")
	must(t, os.WriteFile(path, rows, 0o600))
	for _, size := range []string{"-k16", "-r3"} {
		got, err := exec.Command(filepath.Join(today, "geohost"), "normals", path, size, "--radius-col", "r", "--plugin-dir", folder, "-q",
			"--where", "abs(nx + sqrt(0.5)) + abs(ny) + abs(nz - sqrt(0.5)) < 1e-12").CombinedOutput()
		if err != nil || bytes.Count(got, []byte("\n")) != 101 {
			t.Errorf("with %s: %v\n%s", size, err, got)
		}
	}
}
