// Package python holds the client for methods written in Python, so that
// "tdbench new method NAME --lang python" can write it out.
package python

import "embed"

// Files holds the client, tdbench.py, and two methods that use it: example.py, and
// example_agent.py, which runs code at each DSO.
//
//go:embed tdbench.py example.py example_agent.py
var Files embed.FS
