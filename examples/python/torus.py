"""A geohost plugin in Python: the surface of a torus about the z axis.

It needs grpcio and grpcio-tools (Debian: python3-grpcio, python3-grpc-tools), and
compiles the protocol when it starts. config/torus.yaml runs it.
"""

import importlib
import math
import os
import struct
import sys
import tempfile
from concurrent import futures
from pathlib import Path
from typing import Any, Iterator

import grpc
from grpc_tools import protoc

PROTO = Path(__file__).resolve().parents[2] / "sdk/proto/geohost/v1"
CHUNK = 1 << 18


def load_protocol() -> tuple[Any, Any]:
    with tempfile.TemporaryDirectory(dir=os.environ["PLUGIN_UNIX_SOCKET_DIR"]) as out:
        protoc.main(["protoc", f"-I{PROTO}", f"--python_out={out}", f"--grpc_python_out={out}", "geohost.proto"])
        sys.path.insert(0, out)
        return importlib.import_module("geohost_pb2"), importlib.import_module("geohost_pb2_grpc")


pb, services = load_protocol()


def radii(handle: str) -> tuple[float, float]:
    """A handle is the torus's two radii, so the plugin keeps no state."""
    ring, tube = handle.split()
    return float(ring), float(tube)


def nearest(ring: float, tube: float, x: float, y: float, z: float) -> tuple[float, list[float]]:
    around, out = math.atan2(y, x), math.hypot(x, y) - ring
    across = math.atan2(z, out)
    reach = ring + tube * math.cos(across)
    return abs(math.hypot(out, z) - tube), [reach * math.cos(around), reach * math.sin(around), tube * math.sin(across)]


class Plugin:
    def Describe(self, _request: Any, _context: Any) -> Any:
        params = [
            pb.Param(name=name, type="float", doc=f"the {name}'s radius", default_value=pb.Value(float_value=default))
            for name, default in (("ring", 2), ("tube", 0.5))
        ]
        kind = pb.OracleKind(name="surface", doc="A torus about the z axis.", params=params, offers=[pb.NEAREST])
        return pb.Description(name="torus", oracles=[kind])

    def Open(self, frames: Iterator[Any], context: Any) -> Iterator[Any]:
        params = list(frames)[0].task.params
        ring, tube = params["ring"].float_value, params["tube"].float_value
        if not 0 < tube <= ring:
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, "the tube's radius must be from 0 to the ring's")
        yield pb.Frame(opened=pb.Handle(oracle=f"{ring!r} {tube!r}"))

    def Close(self, _request: Any, _context: Any) -> Any:
        return pb.Empty()

    # The host calls these only for kinds that ask for them.
    Derive = Check = Load = Run = None


class Oracles:
    def Describe(self, handle: Any, _context: Any) -> Any:
        ring, tube = radii(handle.oracle)
        corner = [ring + tube, ring + tube, tube]
        return pb.Info(dim=3, min=[-x for x in corner], max=corner, columns=["x", "y", "z"], capabilities=[pb.NEAREST])

    def Ask(self, frames: Iterator[Any], _context: Any) -> Iterator[Any]:
        header, announcement, *rest = frames
        data, offset, queries = b"".join(frame.data for frame in rest), 0, b""
        for column in announcement.batch.columns:
            if column.name == "points":
                queries = data[offset:offset + 8 * column.count]
            offset += 8 * column.count
        ring, tube = radii(header.question.oracle)
        answers = [nearest(ring, tube, x, y, z) for x, y, z in struct.iter_unpack("<3d", queries)]
        columns = {"value": [value for value, _ in answers], "points": [x for _, point in answers for x in point]}
        announced = [pb.Column(name=name, type=pb.Column.FLOAT64, count=len(cells)) for name, cells in columns.items()]
        yield pb.Frame(batch=pb.Batch(dim=3, columns=announced))
        data = b"".join(struct.pack(f"<{len(cells)}d", *cells) for cells in columns.values())
        for start in range(0, len(data), CHUNK):
            yield pb.Frame(data=data[start:start + CHUNK])


def main() -> None:
    server = grpc.server(futures.ThreadPoolExecutor(max_workers=4))
    services.add_PluginServicer_to_server(Plugin(), server)
    services.add_OraclesServicer_to_server(Oracles(), server)
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "plugin")
    server.add_insecure_port(f"unix:{socket}")
    server.start()
    print(f"1|1|unix|{socket}|grpc", flush=True)
    sys.stdin.read()  # It ends when the host does.
    server.stop(None)


if __name__ == "__main__":
    main()
