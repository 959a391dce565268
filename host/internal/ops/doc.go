// Package ops holds what a job can run. Each sort of op is a type:
//
//	Algorithm  a plugin's algorithm                  a table     Streaming
//	Search     kth, knn, within and count            a table     Streaming, Builtin
//	Pairs      a sum over all the queries            a table     Builtin
//	Verify     a comparison with a linear scan       a table     Builtin
//	Save       the oracle's saved form               a file
//	Plot       a picture                             a file
//
// An op knows its parameters and how to compute from open oracles. It knows nothing of pipelines, data or outputs:
// package plan checks a job against its op, and package run gives each sort what it needs.
package ops
