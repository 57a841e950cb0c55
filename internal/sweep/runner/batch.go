package runner

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/provenance"
	"github.com/tdbench/tdbench/internal/data/result"
	"github.com/tdbench/tdbench/internal/sweep/slurm"
)

// The files of a batch, in slurm/<ID>/ within the result folder.
const (
	batchesDir  = "slurm"
	batchFile   = "batch.json"
	ordersFile  = "orders.jsonl"
	indexFile   = "orders.index"
	scriptFile  = "task"    // no ending, or the digest of a nearby script might count it as code
	programFile = "tdbench" // a copy, so that a rebuild leaves queued tasks alone
)

// script holds no text of the user's: it finds everything in its folder.
const script = `#!/bin/sh
exec ./` + programFile + ` ` + TaskCommand + ` "$(($1 + SLURM_ARRAY_TASK_ID))"
`

// batch is one submission to Slurm, a task for each run. It is saved before
// sbatch is called, and its arrays are found by name, so no moment at which
// the submitter dies can lose track of them.
type batch struct {
	ID        string `json:"id"`
	Runs      []run  `json:"runs"`
	ArraySize int    `json:"array_size"`
	Clusters  string `json:"clusters,omitempty"` // if not the local one

	dir string
}

// place returns the array that has the batch's i-th run, and its index there.
func (b *batch) place(i int) (array string, index int) {
	return fmt.Sprintf("tdbench-%s-%d", b.ID, i/b.ArraySize), i % b.ArraySize
}

func (b *batch) arrays() []string {
	var names []string
	for i := 0; i < len(b.Runs); i += b.ArraySize {
		name, _ := b.place(i)
		names = append(names, name)
	}
	return names
}

func (s *session) newBatch(runs []run, arraySize int, clusters string) (*batch, error) {
	b := &batch{ID: strings.ToLower(rand.Text()[:8]), Runs: runs, ArraySize: arraySize, Clusters: clusters}
	b.dir = filepath.Join(string(s.folder), batchesDir, b.ID)
	if err := os.MkdirAll(b.dir, 0o777); err != nil {
		return nil, err
	}
	err := errors.Join(
		copyProgram(filepath.Join(b.dir, programFile)),
		atomicfile.WriteBytes(filepath.Join(b.dir, scriptFile), []byte(script)),
		s.writeOrders(b),
		b.save())
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(b.dir))
	}
	return b, nil
}

func (b *batch) save() error {
	return atomicfile.Write(filepath.Join(b.dir, batchFile), func(w io.Writer) error { return json.NewEncoder(w).Encode(b) })
}

func copyProgram(to string) error {
	from, err := provenance.Executable()
	if err != nil {
		return err
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(to, data); err != nil {
		return err
	}
	return os.Chmod(to, 0o755)
}

func readBatch(dir string) (*batch, error) {
	path := filepath.Join(dir, batchFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	b := &batch{dir: dir}
	if err := json.Unmarshal(data, b); err != nil || b.ArraySize < 1 {
		return nil, fmt.Errorf("%s is damaged", path)
	}
	return b, nil
}

// batches returns the earlier submissions that have not been wound up.
func (s *session) batches() []*batch {
	root := filepath.Join(string(s.folder), batchesDir)
	entries, _ := os.ReadDir(root) // absent before the first
	var all []*batch
	for _, e := range entries {
		if b, err := readBatch(filepath.Join(root, e.Name())); err == nil {
			all = append(all, b)
		}
	}
	return all
}

// windUp removes a batch whose tasks have all ended, except for the logs of
// those that left no result.
func (s *session) windUp(b *batch) {
	for i, r := range b.Runs {
		if record, err := s.folder.Get(r.Key); err == nil && record.Outcome.Status != result.Failed {
			_ = os.Remove(filepath.Join(b.dir, slurm.Log(b.place(i))))
		}
	}
	for _, name := range []string{batchFile, ordersFile, indexFile, scriptFile, programFile} {
		_ = os.Remove(filepath.Join(b.dir, name))
	}
	_, _ = os.Remove(b.dir), os.Remove(filepath.Dir(b.dir)) // they stay if they hold anything
}
