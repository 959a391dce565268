// Package search answers queries from a tree, one at a time or a few together.
//
// Searches compare keys, as package metric defines them, and convert only their answers. A band
// is a closed range of keys. A subtree's box gives a near and a far key that bound its items' keys
// exactly, so no search needs a tolerance to prune. A subtree whose two keys are equal, such as a
// pile of duplicates, is called tied. A tied node is weighed as one item, and opened only to name rows.
//
// A [Searcher] holds the current query and one value for each job. Each of those owns its scratch
// space. They share the query, and set its probe's band before each call of a kernel.
//
//   - descent sorts the whole tree against a band. Counts, the band search and listings are built on it.
//   - bandSearch finds the k-th key in a band that is guessed, or else narrowed level by level.
//   - nearestFirst finds a few nearest items with no guess.
//   - crowdSearch answers a rank that falls among very many items at one distance, and finds their lowest rows.
//   - lister lists items in order, and powerSummer sums their distances.
//   - divider gives a neighbourhood as whole subtrees and single items, for sums over it.
//   - scanner reads the whole set once for many queries, where boxes prune nothing. It replaces the query.
//   - grouper finds a few nearest items for eight nearby queries in one walk, in 2-D and 3-D. It alone has a tolerance,
//     since its keys are rough ones in float32. They only choose each query's finalists, which are then measured exactly.
//     It replaces the query too, and leaves to the other searches whatever it cannot narrow down, or only slowly.
//
// A [History], which the caller keeps, predicts the next band from earlier answers, and may reuse one outright.
package search
