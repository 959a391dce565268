// Package wire carries the sdk's interfaces over gRPC, as sdk/proto specifies.
//
// [Register] serves an [sdk.Plugin], and [Connect] presents the other end as an
// [sdk.Plugin] again, so neither a plugin nor the host sees the protocol. The
// server checks requests and turns panics into errors. The client checks the
// shape of answers and names the plugin at fault.
//
// From the bottom up: a codec moves bytes between columns and gRPC's buffers, a
// stream turns frames into batches, and a layout binds a batch's columns to the
// fields of a request or a result, for both directions at once.
package wire
