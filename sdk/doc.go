// Package sdk defines the proximity oracle: the one interface that geohost's
// host, its plugins and Go programs share, in-process and across processes.
//
// An [Oracle] stands for a set and describes it with [Info]. It answers batches
// of queries through whichever capability interfaces it implements, such as
// [NearestOracle] and [KthOracle]. Callers ask through the function of the same
// name, such as [Kth], which checks the capability and the request first, so an
// oracle's methods may assume a valid request. [Neighborhoods] joins a listing's
// chunks, and hands over each query's neighbours whole.
//
// A [Plugin] lists kinds of oracles and algorithms; package
// github.com/geohost/geohost/sdk/plugin serves one from a main function.
//
// # Laws
//
//  1. Bounds hold: Lower <= truth <= Upper against a float64 linear scan, within
//     a relative 1e-12. For distances, sums and densities Upper <= (1+eps)*Lower,
//     and Value lies between. An eps of 0 asks for the exact answer.
//  2. Distances are plain, never squared. To a ball it is max(|q-c| - r, 0).
//     Radii are closed: a reported distance used as a radius includes that item.
//  3. With weights, k is a threshold: the k-th distance is the smallest radius
//     whose weight reaches [Threshold](k). A row of weight 0 is never a witness,
//     but is an item like any other. Listings are ordered by distance, then row.
//  4. The same request gives the same bits, whatever the thread count or vector
//     unit. Queries share work only within windows of [Window] queries.
//  5. Bad input is an error that wraps [ErrInvalid], never a panic.
//  6. Under [Geo] and [Sky] the laws hold for the arc, within a relative 1e-7 or a micrometre.
//  7. An item's geometry is the whole item: the point or ball that it is, the same for
//     every query. An oracle over other shapes gives none; see below.
//
// Oracles are safe for concurrent use, stop when their context is cancelled, and
// neither keep nor change a request's slices. Results belong to the caller; a
// streamed chunk is valid only until its callback returns. Structs may gain
// fields, so write their literals with field names.
//
// # Geometry
//
// The geometry in [Items] says what an item is, not where it is closest to a query.
// The item is the point or ball given, and its distance from any query follows from
// that. Sketches and algorithms compute with it in place of the oracle.
//
// So an oracle whose items are segments, boxes or other shapes does not offer
// [ItemsOracle], refuses a listing with geometry by [ErrUnsupported], and gives as a
// witness nothing, or a point of the set with the row [NoRow]. Closest points belong
// in [NearestResult].
//
// A sketch tests the geometry of its source before it relies on it, unless the source
// is an [ExactGeometryOracle].
package sdk
