package main

import (
	"path/filepath"
	"testing"

	"github.com/geohost/geohost/internal/format/readtest"
)

// cloudsScript has other programs write files, runs the command on them, and opens its results with those programs.
const cloudsScript = `
import itertools, os, subprocess, sys
import ase.build, ase.io, laspy, numpy as np, open3d as o3d, pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

command, folder = sys.argv[1:]
os.chdir(folder)

def geohost(*args):
    done = subprocess.run([command, *args], capture_output=True, text=True)
    assert done.returncode == 0, (args, done.stderr)
    return done.stderr

def convert(source, target, *flags):
    return geohost("clean", source, "-r", "1e9", "--min-neighbors", "1", "-o", target, *flags)

# Colours and normals, from each format to each.
rng = np.random.default_rng(1)
points = rng.integers(0, 300_000, (6, 3)) / 1000
colours = np.vstack([[255, 255, 255], [0, 0, 0], rng.integers(0, 256, (4, 3))])
normals = rng.normal(size=(6, 3))
normals /= np.linalg.norm(normals, axis=1, keepdims=True)
cloud = o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points))
cloud.colors, cloud.normals = o3d.utility.Vector3dVector(colours / 255), o3d.utility.Vector3dVector(normals)
o3d.io.write_point_cloud("in.ply", cloud)
o3d.io.write_point_cloud("in.pcd", cloud)
channels, las_normal = ["red", "green", "blue"], ["NormalX", "NormalY", "NormalZ"]
table = pd.DataFrame(points, columns=list("xyz"))
table[channels], table[["nx", "ny", "nz"]] = colours, normals
table.to_csv("in.csv", index=False)
header = laspy.LasHeader(point_format=2)
header.scales, header.offsets = [0.001] * 3, [100] * 3
header.add_extra_dims([laspy.ExtraBytesParams(name, "f8") for name in las_normal])
scan = laspy.LasData(header)
scan.x, scan.y, scan.z = points.T
for name, values in zip(channels + las_normal, [*(colours.T * 257), *normals.T]):
    scan[name] = values
scan.write("in.las")

def opened(path, source):
    if path.endswith("las"):
        las = laspy.read(path)
        return las.xyz, np.transpose([las[c] >> 8 for c in channels]), np.transpose([las[n] for n in las_normal])
    if path.endswith("csv"):
        rows = pd.read_csv(path)
        normal = {"las": las_normal, "pcd": ["normal_x", "normal_y", "normal_z"]}.get(source, ["nx", "ny", "nz"])
        return rows[list("xyz")], rows[channels] // (256 if source == "las" else 1), rows[normal]
    read = o3d.io.read_point_cloud(path)
    return np.asarray(read.points), np.round(np.asarray(read.colors) * 255), np.asarray(read.normals)

for source, target in itertools.product(["ply", "pcd", "las", "csv"], repeat=2):
    path = f"{source}.{target}"
    convert("in." + source, path)
    got = opened(path, source)
    assert_allclose(got[0], points, atol=2e-5, err_msg=path)
    assert_array_equal(got[1], colours, err_msg=path)
    assert_allclose(got[2], normals, atol=1e-7, err_msg=path)

# Open3D's text has no header, but its extension says what the columns are.
for extension, part, want in [("xyzrgb", 1, colours), ("pts", 1, colours), ("xyzn", 2, normals)]:
    o3d.io.write_point_cloud("in." + extension, cloud)
    convert("in." + extension, "text.ply")
    assert_allclose(opened("text.ply", extension)[part], want, atol=1e-9, err_msg=extension)

# An opaque colour that PCL declares a float has the bits of a NaN.
with open("opaque.pcd", "wb") as file:
    file.write(b"FIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F F\nPOINTS 2\nDATA binary\n")
    file.write(np.array([0, 0, 0, 0xFFFF0000, 0, 0, 0, 0xFF906030], "<u4").tobytes())
convert("opaque.pcd", "opaque.csv")
assert pd.read_csv("opaque.csv")[["rgb", *channels]].values.tolist() == [[0xFFFF0000, 255, 0, 0], [0xFF906030, 144, 96, 48]]

# Millimetres fit in 32 bits near the origin. Far from it, Open3D still reads every digit.
assert b"SIZE 4 4 4 " in open("las.pcd", "rb").read()
table[list("xyz")] = far = points + [500_000, 4_000_000, 0]
table.to_csv("far.csv", index=False)
assert "64 bits" in convert("far.csv", "far.pcd")
assert_array_equal(opened("far.pcd", "csv")[0], far)
assert_array_equal(opened("far.pcd", "csv")[1], colours)
assert "open3d.t.io" in convert("far.csv", "far.xyz")
assert_array_equal(opened("far.xyz", "csv")[0], far)
o3d.io.write_point_cloud("bare.xyz", cloud)
convert("bare.xyz", "again.xyz")
assert_allclose(o3d.t.io.read_point_cloud("again.xyz").point.positions.numpy(), points, atol=2e-5)

# Molecules and crystals, less a stray atom.
ethanol = ase.build.molecule("CH3CH2OH")
slab = ase.build.bulk("Cu", cubic=True).repeat(2)
slab.cell[2, 2], slab.pbc = 60, [True, True, False]
slab.set_initial_charges(rng.random(len(slab)))
for atoms, name, format in [(ethanol, "plain.xyz", "xyz"), (ethanol, "default.xyz", None), (slab, "slab.extxyz", None)]:
    ase.io.write(name, atoms + ase.Atoms("He", [(0, 0, 30)]), format=format)
    geohost("clean", name, "-r", "3", "--min-neighbors", "1", "-o", "clean-" + name)
    geohost("count", "clean-" + name, "-r", "0", "-o", "counted-" + name)
    for got in map(ase.io.read, ["clean-" + name, "counted-" + name]):
        assert list(got.symbols) == list(atoms.symbols) and list(got.pbc) == list(atoms.pbc), name
        assert_allclose(got.cell[:], atoms.cell[:])
        assert_allclose(got.positions, atoms.positions, atol=1e-8)
        assert_allclose(got.get_initial_charges(), atoms.get_initial_charges(), atol=1e-8)
    assert_array_equal(got.arrays["count"], 1)
with open("run.lammpstrj", "w") as file:
    file.write("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp ff\n0 8\n0 8\n0 30\n")
    file.write("ITEM: ATOMS id element x y z\n1 Cu 0 0 1\n2 He 0 0 20\n3 Ag 7 0 1\n")
geohost("count", "run.lammpstrj", "-r", "2", "--where", "count > 1", "-o", "out.lammpstrj")
got = ase.io.read("out.lammpstrj", format="lammps-dump-text")
assert (str(got.symbols), list(got.cell.lengths()), list(got.pbc)) == ("CuAg", [8, 8, 30], [True, True, False])

# Text comes back as it was once the guard against formulas is off.
phones = pd.DataFrame({"x": [0, 1], "y": [0, 0], "phone\n(work)": ["+33 1 23 45", "=A1"]})
phones.to_csv("phones.csv", index=False)
convert("phones.csv", "unguarded.csv", "--no-formula-guard")
pd.testing.assert_frame_equal(pd.read_csv("unguarded.csv"), phones)
`

func TestOtherProgramsOpenOurCloudsAndMolecules(t *testing.T) {
	t.Parallel()
	readtest.Python(t, cloudsScript, filepath.Join(builtPrograms(t), "geohost"), t.TempDir())
}
