package suggest

import "strings"

// Misspelt returns the nearest of the known names, and whether name is so like
// it that it was probably meant: a few edits away, or its first words alone.
func Misspelt(name string, known []string) (string, bool) {
	name = strings.ToLower(name)
	near := Nearest(name, known)
	if near != "" && distance([]rune(name), []rune(strings.ToLower(near))) <= min(3, 1+len(near)/6) {
		return near, true
	}
	for _, k := range known {
		if strings.HasPrefix(strings.ToLower(k), name+"_") {
			return k, true
		}
	}
	return near, false
}
