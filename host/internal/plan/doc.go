// Package plan turns a pipeline into a [Plan]: its jobs in the order in which they run, each checked against its op
// and its oracles. Planning reads no rows, opens no oracle, creates no file and never changes the pipeline, so
// whatever it refuses is refused before any work is done.
//
// It has two steps, since plugins take time to start:
//
//  1. A [Graph] answers what the pipeline alone can tell. It finds what each entry of data is (a [File], [Inline]
//     rows, a job's [Result] or a [Saved] oracle), and orders the jobs. That is enough for the runner to start the
//     plugins and the reading of files in the background.
//  2. A [Planner] then waits for each plugin as it needs its kinds, and makes an [Oracle] or a [Job] of each entry.
//
// Nothing changes a plan once it has been returned. All that changes during a run belongs to package run.
package plan
