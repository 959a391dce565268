// Package search answers one query at a time from a tree.
//
// Searches compare keys, as package metric defines them, and convert only their answers. A band
// is a closed range of keys. A subtree's box gives a near and a far key that bound its items' keys
// exactly, so no search needs a tolerance to prune. A subtree whose two keys are equal, such as a
// pile of duplicates, is called tied: it counts as one heavy item, and is not opened.
//
// A [Searcher] holds the current query and one value for each job. Each of those owns its
// scratch space, and only reads the query:
//
//   - descent sorts the whole tree against a band, and is what the rest are built on;
//   - bandSearch finds the k-th key in a band that is guessed, or else narrowed level by level;
//   - bestFirst finds a few nearest items with no guess;
//   - [History] predicts the next band from earlier answers, and may reuse one outright;
//   - lister lists items in order;
//   - scanner reads the whole set once for many queries, where boxes prune nothing.
package search
