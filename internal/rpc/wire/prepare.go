package wire

import (
	"google.golang.org/protobuf/proto"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
)

// Prepare triggers protobuf's lazy initialisation of each message type, which is otherwise most of the cost of a small
// command's calls. It has no other effect, and is safe to run concurrently with any call.
func Prepare() {
	// These are in the order in which a command first needs them.
	for _, message := range []proto.Message{
		&pb.Empty{}, &pb.Description{}, &pb.OracleKind{}, &pb.Param{}, &pb.Value{}, &pb.Inputs{}, &pb.AlgorithmKind{},
		&pb.Frame{}, &pb.Task{}, &pb.Metric{}, &pb.Batch{}, &pb.Column{}, &pb.Progress{}, &pb.Info{},
		&pb.Question{}, &pb.Probes{}, &pb.Handle{},
	} {
		proto.Size(message)
	}
}
