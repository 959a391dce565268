// Package run carries out a plan, and owns all that changes meanwhile. A [Runner] takes these steps:
//
//  1. [Runner.Prefetch] starts the plugins and the reading of data, so that they overlap each other and the planning.
//  2. [Runner.Run] creates every job's output, so that a bad path fails before any work is done.
//  3. It prepares every job that waits for no other job's result. That opens the job's [Oracles], checks its
//     parameters against them, and opens its queries. The rows that oracles were built from are then freed.
//  4. It runs each job, which sends its tables through the stages of package output, and then closes the oracles
//     and frees the results that no later job needs. It returns to step 3 when it meets a job that is not prepared.
//
// An oracle whose data has groups is opened as a family, with an oracle for each group. A search asks their router as
// it would ask one set. Any other op runs once for each group, and its tables are joined before the stages see them.
//
// A job whose source is grouped by its frames or files takes steps 3 and 4 once for each, into one output.
//
// The first error ends the run, and leaves no file of any job that had not finished.
package run
