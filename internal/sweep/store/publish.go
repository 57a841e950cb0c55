package store

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
)

// Publish has write fill an empty folder with tables and figures, and moves
// them in only if it succeeds. It removes what the previous Publish wrote and
// this one did not, so that no table outlives its results, and it returns the
// names of the files.
func (f Folder) Publish(ctx context.Context, write func(dir string) error) ([]string, error) {
	unlock, err := f.lock(ctx, "publish.lock", false, nil)
	if err != nil {
		return nil, err
	}
	defer unlock()
	f.sweep()

	stage, err := os.MkdirTemp(f.path(privateDir), stagePrefix)
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(stage) }()
	if err := write(stage); err != nil {
		return nil, err
	}
	files, err := os.ReadDir(stage)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, file := range files {
		names = append(names, file.Name())
	}

	list := f.path(privateDir, "published")
	previous, _ := os.ReadFile(list) // without it there is nothing to remove
	for name := range strings.SplitSeq(string(previous), "\n") {
		ours := filepath.IsLocal(name) && name == filepath.Base(name) && name != manifestFile
		if ours && !slices.Contains(names, name) {
			_ = os.Remove(f.path(name))
		}
	}
	if err := atomicfile.WriteBytes(list, []byte(strings.Join(names, "\n"))); err != nil {
		return nil, err
	}
	for _, name := range names {
		err = errors.Join(err, os.Rename(filepath.Join(stage, name), f.path(name)))
	}
	return names, err
}

const stagePrefix = "stage-"

// sweep removes what killed writers left behind. Shards and cluster tasks write
// without a lock, so only age shows that a file is abandoned.
func (f Folder) sweep() {
	for _, dir := range []string{f.path(), f.path(recordsDir), f.path(privateDir)} {
		files, _ := os.ReadDir(dir)
		for _, file := range files {
			temporary := atomicfile.IsTemp(file.Name()) ||
				dir == f.path(privateDir) && strings.HasPrefix(file.Name(), stagePrefix)
			if !temporary {
				continue
			}
			if info, err := file.Info(); err == nil && time.Since(info.ModTime()) > time.Hour {
				_ = os.RemoveAll(filepath.Join(dir, file.Name()))
			}
		}
	}
}
