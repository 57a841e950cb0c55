// Package store keeps the records and the manifest of a result folder.
//
// Every file is replaced atomically and carries a checksum, so a record is
// either whole or known to be damaged, whatever happened to its writer.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/result"
)

const (
	manifestFile = "manifest.json"
	recordsDir   = "records"
	privateDir   = ".tdbench" // locks and bookkeeping, of no use to a reader
)

var validKey = regexp.MustCompile(`^[0-9a-f]{16,64}$`)

// Folder is the path of a result folder.
type Folder string

// Create makes the folder if it does not exist.
func (f Folder) Create() error {
	return os.MkdirAll(f.path(recordsDir), 0o777)
}

func (f Folder) path(elem ...string) string {
	return filepath.Join(append([]string{string(f)}, elem...)...)
}

func (f Folder) recordPath(key string) string { return f.path(recordsDir, key+".json") }

// Put stores a record under its key.
func (f Folder) Put(r result.Record) error {
	return writeSealed(f.recordPath(r.Key), r, false)
}

// LogName returns the file, within a result folder, that holds what a run printed.
func LogName(key string) string { return filepath.Join(recordsDir, key+".log") }

// PutLog stores what a run printed. A run that printed nothing has no file.
func (f Folder) PutLog(key string, text []byte) error {
	if len(text) == 0 {
		return os.RemoveAll(f.path(LogName(key)))
	}
	return atomicfile.WriteBytes(f.path(LogName(key)), text)
}

// Get returns the record with a key. The error is [fs.ErrNotExist] if there is
// none; any other means that it cannot be used.
func (f Folder) Get(key string) (result.Record, error) {
	var r result.Record
	if err := readSealed(f.recordPath(key), &r); err != nil {
		return result.Record{}, err
	}
	if r.Key != key {
		return result.Record{}, fmt.Errorf("%s is damaged: it holds another run's record", f.recordPath(key))
	}
	return r, nil
}

// Has reports whether there is a file for a key, without reading it.
func (f Folder) Has(key string) bool {
	_, err := os.Stat(f.recordPath(key))
	return err == nil
}

// Delete removes the record with a key, if there is one, and its log.
func (f Folder) Delete(key string) error {
	return errors.Join(os.RemoveAll(f.recordPath(key)), f.PutLog(key, nil))
}

// Prune removes the records that m does not plan, and counts them.
func (f Folder) Prune(m result.Manifest) (removed int, err error) {
	planned := map[string]bool{}
	for _, e := range m.Runs {
		planned[e.Key] = true
	}
	files, err := os.ReadDir(f.path(recordsDir))
	if err != nil {
		return 0, err
	}
	for _, file := range files {
		key, ok := strings.CutSuffix(file.Name(), ".json")
		if ok && validKey.MatchString(key) && !planned[key] {
			if err := f.Delete(key); err != nil {
				return removed, err
			}
			removed++
		}
	}
	return removed, nil
}

// PutManifest replaces the manifest.
func (f Folder) PutManifest(m result.Manifest) error {
	return writeSealed(f.path(manifestFile), m, true)
}

// Manifest reads the manifest.
func (f Folder) Manifest() (result.Manifest, error) {
	var m result.Manifest
	err := readSealed(f.path(manifestFile), &m)
	if errors.Is(err, fs.ErrNotExist) {
		return m, fmt.Errorf("%s is not a result folder: it has no %s", f, manifestFile)
	}
	if err != nil {
		return m, err
	}
	for _, e := range m.Runs {
		if !validKey.MatchString(e.Key) {
			return m, fmt.Errorf("%s is damaged: %q is not a run's key", f.path(manifestFile), e.Key)
		}
	}
	return m, nil
}

// Contents is what a folder holds of a plan.
type Contents struct {
	Runs    []result.Record // in the plan's order and under its names
	Missing int             // planned runs with no record
	Damaged []error         // one for each record that cannot be used
}

// Complete reports whether every planned run has its record.
func (c Contents) Complete() bool { return c.Missing == 0 && len(c.Damaged) == 0 }

// Load reads the records that m plans, and no others.
func (f Folder) Load(m result.Manifest) Contents {
	var c Contents
	for _, e := range m.Runs {
		r, err := f.Get(e.Key)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			c.Missing++
		case err != nil:
			c.Damaged = append(c.Damaged, err)
		default:
			r.Label, r.Swept, r.Reused = e.Label, e.Swept, e.Reused
			c.Runs = append(c.Runs, r)
		}
	}
	return c
}
