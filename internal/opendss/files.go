package opendss

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tdbench/tdbench/internal/data/textfile"
)

// File is a file that a script has read.
type File struct {
	Dir, Name string // the folder of the time, and the name as the script has it
	Binary    bool
	SHA256    string // of the text as decoded
}

// load finds and reads the file, and returns its path, contents and hash.
func (f File) load() (path string, data []byte, sum string, err error) {
	if path, err = locate(f.Dir, f.Name); err != nil {
		return "", nil, "", err
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
	case !info.Mode().IsRegular():
		err = fmt.Errorf("%s is not a file", path)
	case !f.Binary:
		var text string
		text, err = textfile.ReadWithNULs(path)
		data = []byte(withoutNULs(text))
	case info.Size() > textfile.MaxBytes:
		err = fmt.Errorf("%s is larger than the limit of %d MiB", path, textfile.MaxBytes>>20)
	default:
		data, err = os.ReadFile(path)
	}
	hash := sha256.Sum256(data)
	return path, data, hex.EncodeToString(hash[:]), err
}

var padding = regexp.MustCompile(`(^|\s)[\x00\x1a]+|[\x00\x1a]+(\s|$)`)

// withoutNULs drops the NUL bytes that old editors leave around words, and the
// DOS end mark among them. One inside a word would cut the line short on its way
// to the engine, so it becomes a character that no number or keyword has.
func withoutNULs(text string) string {
	if !strings.Contains(text, "\x00") {
		return text
	}
	return strings.ReplaceAll(padding.ReplaceAllString(text, "$1$2"), "\x00", "\ufffd")
}

var driveLetter = regexp.MustCompile(`^[A-Za-z]:[/\\]`)

// locate finds a file or folder as Windows would: with either kind of slash and
// in any letter case.
func locate(dir, name string) (string, error) {
	path := name
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	if driveLetter.MatchString(name) {
		return "", fmt.Errorf("%s: no such file or folder; give its path from %s instead", name, dir)
	}
	slashed := strings.ReplaceAll(name, `\`, "/")
	path = dir
	if strings.HasPrefix(slashed, "/") {
		path = "/"
	}
	for part := range strings.SplitSeq(slashed, "/") {
		if _, err := os.Stat(filepath.Join(path, part)); err == nil {
			path = filepath.Join(path, part)
			continue
		}
		entries, _ := os.ReadDir(path) // a folder that cannot be listed has no match
		var matches []string
		for _, e := range entries {
			if strings.EqualFold(e.Name(), part) {
				matches = append(matches, e.Name())
			}
		}
		switch len(matches) {
		case 0:
			return "", fmt.Errorf("%s: no such file or folder in %s", name, dir)
		case 1:
			path = filepath.Join(path, matches[0])
		default:
			return "", fmt.Errorf("%s could be %s in %s; spell it as one of them", name, strings.Join(matches, " or "), path)
		}
	}
	return path, nil
}
