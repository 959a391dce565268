// Package input reads the data of a plan. The runner takes oracles' rows and jobs' queries from it, and the
// stages of package output come back to it for the rows that a result is about.
//
//   - A [Store] says how to read each entry of data, and holds the results that jobs leave for later jobs.
//   - [Sources] reads in the background the data that oracles are built from. A large file is streamed to its
//     plugin in parts, unless the host needs its values too.
//   - A [Job] is a planned job with its open oracles. It gives the job's [Queries], a [Window] at a time.
package input
