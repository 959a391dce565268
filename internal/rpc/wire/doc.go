// Package wire carries the sdk's interfaces over gRPC, as sdk/proto specifies.
//
// [Register] serves an [sdk.Plugin], and [Connect] presents the other end as an
// [sdk.Plugin] again, so neither a plugin nor the host sees the protocol. The
// server checks requests and turns panics into errors. The client checks the
// shape of answers and names the plugin at fault.
//
// The layers, from the bottom up, are these. The codec copies bytes between columns and gRPC's buffers. A stream
// cuts a batch of columns into frames, and joins them again. A layout maps a batch's columns to the fields of a
// request or a result, and serves both for sending and for receiving.
package wire
