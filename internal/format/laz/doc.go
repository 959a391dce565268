// Package laz decodes the point records of a LAZ file: LAS whose points are compressed.
//
// The method is that of Isenburg's "LASzip: lossless compression of LiDAR data". The points come in chunks,
// each of which can be decoded alone. A chunk starts with one plain record. Every field of each later
// record is predicted from the records before it, and what the prediction missed is arithmetic-coded.
//
// From the bottom up:
//
//   - coder.go, models.go and residuals.go turn bytes into symbols, and symbols into the errors of predictions.
//   - position.go, time.go and colour.go predict the fields that all point formats share.
//   - sequential.go decodes a chunk of point formats 0 to 3, in which all fields share one stream.
//   - layered.go and extended.go decode a chunk of formats 6 to 8. There each field has a stream of its
//     own, called a layer, which can be skipped, and each of a scanner's four channels has its own predictions.
//   - scheme.go reads what a file says of its compression, table.go finds its chunks, and reader.go decodes them on all cores.
//
// The format has no checksums. Damage shows because a stream's decoder must end at exactly its last byte.
package laz
