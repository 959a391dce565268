// Package group makes a set of its own of each group of some rows, whatever the kind of oracle.
//
// [Groups] says which group each row is in. [Open] opens a kind once for each group, and returns a [Router]: one oracle
// that passes each query of a batch to its group's, and gives the answers in the batch's order. The router runs in the
// plugin's process if the plugin offers that, so that any number of groups cross the wire in one call, and
// otherwise in the host. Rows keep their numbers throughout.
package group
