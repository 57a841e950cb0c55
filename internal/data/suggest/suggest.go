// Package suggest words the error for a misspelt name.
package suggest

import (
	"fmt"
	"strings"
)

// Unknown returns an error saying that name is no known thing of the given
// kind, with the nearest of the known names.
func Unknown(kind, name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("unknown %s %q; there are none", kind, name)
	}
	return fmt.Errorf("unknown %s %q; the nearest is %q (known: %s)",
		kind, name, Nearest(name, known), strings.Join(known, ", "))
}

// Nearest returns the first of the known names with the fewest edits from
// name, ignoring case, or "" if there are none.
func Nearest(name string, known []string) string {
	best, least := "", 0
	for i, k := range known {
		d := distance([]rune(strings.ToLower(name)), []rune(strings.ToLower(k)))
		if i == 0 || d < least {
			best, least = k, d
		}
	}
	return best
}

// distance counts insertions, deletions, substitutions and swaps of neighbours.
func distance(a, b []rune) int {
	older, prev, cur := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range prev {
		prev[j] = j
	}
	for i := range a {
		cur[0] = i + 1
		for j := range b {
			substitute := prev[j]
			if a[i] != b[j] {
				substitute++
			}
			cur[j+1] = min(substitute, prev[j+1]+1, cur[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				cur[j+1] = min(cur[j+1], older[j-1]+1)
			}
		}
		older, prev, cur = prev, cur, older
	}
	return prev[len(b)]
}
