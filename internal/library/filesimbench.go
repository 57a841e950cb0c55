package library

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"

	"github.com/tdbench/tdbench/internal/data/textfile"
)

// SimBench holds the arguments with which the Python package's from_simbench writes a folder.
type SimBench struct {
	Code    string  `json:"code"`
	Day     []int   `json:"day"`
	BelowKV float64 `json:"below_kv"`
}

// FromSimBench reports whether the instance needs such a folder. That takes Python, so it
// is no part of the set all. Its plan would disclose SimBench's profiles, and is not shipped.
func (in *Instance) FromSimBench() bool {
	return slices.ContainsFunc(in.Files, func(f File) bool { return f.SimBench != nil })
}

// PythonVariable names the environment variable with the Python that builds such folders.
const PythonVariable = "TDBENCH_PYTHON"

// simbenchScript hides the importer's notes on what it leaves out, since they are the
// library's choices and not the user's.
const simbenchScript = `
import json, sys, warnings
warnings.simplefilter("ignore")
import tdbench
tdbench.from_simbench(folder=sys.argv[1], **json.loads(sys.argv[2]))
`

const simbenchAdvice = "it needs the Python package with its pinned SimBench: in a clone, `pip install '.[real]'`"

// build writes the folder of f into dir, in place of any that is there.
func (f File) build(ctx context.Context, dir string) error {
	arguments, err := json.Marshal(f.SimBench)
	if err != nil {
		return err
	}
	stage, err := os.MkdirTemp(dir, ".build-")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(stage) }()
	python := cmp.Or(os.Getenv(PythonVariable), "python3")
	cmd := exec.CommandContext(ctx, python, "-c", simbenchScript, f.Name, string(arguments))
	cmd.Dir = stage // where no file of the user's can pass for a module
	if output, err := cmd.CombinedOutput(); err != nil {
		output = bytes.TrimSpace(output)
		lastLine := output[bytes.LastIndexByte(output, '\n')+1:]
		return fmt.Errorf("%s: %s\n  %s", python, cmp.Or(string(lastLine), err.Error()), simbenchAdvice)
	}
	if err := f.Check(stage); err != nil {
		return fmt.Errorf("%w\n  %s", err, simbenchAdvice)
	}
	if err := os.RemoveAll(filepath.Join(dir, f.Name)); err != nil {
		return err
	}
	return os.Rename(filepath.Join(stage, f.Name), filepath.Join(dir, f.Name))
}

// readTables returns what a folder's checksum covers: the path and text of each CSV file.
func readTables(folder string) (all []byte, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".csv" {
			return err
		}
		text, err := textfile.Read(filepath.Join(folder, name))
		all = fmt.Appendf(all, "%s %d\n%s", name, len(text), text)
		return err
	})
	return all, err
}
