package wire

import (
	"google.golang.org/protobuf/proto"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
)

// Prepare does ahead of time what protobuf does at the first use of each type of message, which is
// most of the cost of a small command's calls. It changes nothing else, and may run beside any call.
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
