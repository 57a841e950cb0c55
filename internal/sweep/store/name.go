package store

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"
)

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[0-9]|lpt[0-9])(\.|$)`)

// For returns the folder for an experiment, directly under out. A name that is
// not a valid file name on every platform is mended, and gains a short digest
// so that different names keep different folders.
func For(out, name string) Folder {
	const maxBytes = 100
	safe := strings.Map(func(r rune) rune {
		if strings.ContainsRune(`/\<>:"|?*`, r) || !unicode.IsPrint(r) {
			return '_'
		}
		return r
	}, name)
	safe = strings.ToValidUTF8(safe[:min(len(safe), maxBytes)], "")
	safe = strings.Trim(safe, ". ")
	if safe == "" || windowsDevice.MatchString(safe) {
		safe = "_" + safe
	}
	if safe != name {
		sum := sha256.Sum256([]byte(name))
		safe = fmt.Sprintf("%s-%x", safe, sum[:4])
	}
	return Folder(filepath.Join(out, safe))
}
