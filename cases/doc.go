// Package cases combines a transmission network and distribution feeders into
// a coordination problem.
//
// Start from a [Preset], change it with [Settings.Set], and make the problem
// with [Settings.Build]. [Keys] lists the settings. A network is built in, or
// is a MATPOWER case file or a folder of CSV tables; [Check] summarises one
// and lists what is wrong with it.
//
// docs/cases.md explains the settings and their limits, and docs/formats.md the files.
package cases
