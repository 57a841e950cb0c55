// Package library holds the data of tdbench's library of instances: their
// definitions, their best-known values, and the built-in methods' results on them.
// docs/library.md describes them. The best plans and prices are in the folders of
// those names, and are no part of the program.
package library

import "embed"

// Files holds instances.yaml, values.json and the JSON files of the folder leaderboard.
//
//go:embed instances.yaml values.json leaderboard/*.json
var Files embed.FS
