package library

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/tdbench/tdbench/internal/data/result"
)

// StoredFile returns where, in the library's folder, a submission's runs on a tier are.
// Without a name it is the file of the built-in methods.
func StoredFile(tier, name string) string {
	if name != "" {
		tier += "." + name
	}
	return "leaderboard/" + tier + ".json"
}

// Stored returns the runs on a tier that the library's folder holds: those of the
// built-in methods, and then those of each submission.
func Stored(folder fs.FS, tier string) (b result.Leaderboard, err error) {
	if err := readJSON(folder, StoredFile(tier, ""), &b); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return b, err
	}
	names, err := fs.Glob(folder, StoredFile(tier, "*"))
	for _, name := range names {
		var outside result.Leaderboard
		if err := readJSON(folder, name, &outside); err != nil {
			return b, fmt.Errorf("%s: %w", name, err)
		}
		b.Runs, b.Submissions = append(b.Runs, outside.Runs...), append(b.Submissions, outside.Submissions...)
	}
	return b, err
}

// The files that the folder of every submission has, beside the method's source.
const (
	experimentFile = "experiment.yaml"
	citationFile   = "citation.txt"
)

// ReadSubmission describes the outside method of a name, from its files in the library's
// folder. Hidden files and Python's caches are no part of it.
func ReadSubmission(folder fs.FS, name string) (result.Submission, error) {
	dir, sum := path.Join("submissions", name), sha256.New()
	citation, err := fs.ReadFile(folder, path.Join(dir, citationFile))
	s := result.Submission{Name: name, Citation: strings.Join(strings.Fields(string(citation)), " ")}
	if err != nil {
		return s, err
	} else if s.Citation == "" {
		return s, fmt.Errorf("%s is empty", path.Join(dir, citationFile))
	} else if _, err := fs.Stat(folder, path.Join(dir, experimentFile)); err != nil {
		return s, err
	}
	sources := 0
	err = fs.WalkDir(folder, dir, func(file string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if ignored := strings.HasPrefix(d.Name(), ".") || d.Name() == "__pycache__"; ignored && d.IsDir() {
			return fs.SkipDir
		} else if ignored || d.IsDir() {
			return nil
		}
		if d.Name() != citationFile && d.Name() != experimentFile {
			sources++
		}
		text, err := fs.ReadFile(folder, file)
		fmt.Fprintf(sum, "%q %q\n", file, strings.ReplaceAll(string(text), "\r\n", "\n")) // git may change line ends
		return err
	})
	if err == nil && sources == 0 {
		err = fmt.Errorf("%s lacks the method's source", dir)
	}
	s.Source = fmt.Sprintf("%x", sum.Sum(nil))
	return s, err
}
