package native

import (
	"archive/zip"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
)

// Install puts the pinned library into the user's cache folder, unless one
// loads already and the cache holds no damaged copy. It returns the path of the
// library in use. It downloads with pip, which knows the user's index and
// proxy, and writes pip's complaints to log.
func (l *Library) Install(ctx context.Context, log io.Writer) (string, error) {
	found, err := l.Load()
	if os.Getenv(l.Variable) != "" {
		return found, err
	}
	w, ok := l.Wheels[platform]
	dir, dirErr := l.cacheDir()
	replace := ok && dirErr == nil && l.passedOver(filepath.Join(dir, path.Base(w.Files[0])))
	switch {
	case err == nil && !replace:
		return found, nil
	case !ok:
		return "", fmt.Errorf("there is no %s download for %s; install it and set %s to its library", l.Name, platform, l.Variable)
	case dirErr != nil:
		return "", dirErr
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	fmt.Fprintf(log, "Downloading %s %s with pip, from %s\n", l.Name, l.Version, l.requirement())
	archive, err := l.download(ctx, w, dir, log)
	if err != nil {
		return "", err
	}
	if err := w.unpack(archive, l.Licences, dir); err != nil {
		return "", fmt.Errorf("the download of %s: %w", l.Package, err)
	}
	return l.Load()
}

func (l *Library) passedOver(path string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Contains(l.failed, path)
}

// wheelPython is the Python for which the wheels are pinned. Left to itself, pip would
// choose a wheel by its own Python, although no Python runs the library.
const wheelPython = "3.11"

func (l *Library) download(ctx context.Context, w Wheel, dir string, log io.Writer) ([]byte, error) {
	pip, err := findPip(ctx)
	if err != nil {
		return nil, fmt.Errorf("cannot download %s: %w", l.Name, err)
	}
	scratch, err := os.MkdirTemp(dir, "download-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	args := append(pip[1:], "download", "--quiet", "--no-deps", "--retries=1", "--only-binary=:all:",
		"--implementation=cp", "--python-version", wheelPython, "--platform", w.Platform, "--dest", scratch, l.requirement())
	cmd := exec.CommandContext(ctx, pip[0], args...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("pip could not download %s: %w", l.requirement(), err)
	}
	entries, err := os.ReadDir(scratch)
	if err != nil || len(entries) != 1 {
		return nil, errors.Join(err, fmt.Errorf("pip left %d files for %s, not one", len(entries), l.Package))
	}
	return os.ReadFile(filepath.Join(scratch, entries[0].Name()))
}

func findPip(ctx context.Context) ([]string, error) {
	// -I keeps a pip.py in the working folder from being run in pip's place.
	for _, pip := range [][]string{{"pip3"}, {"pip"}, {"python3", "-I", "-m", "pip"}, {"python", "-I", "-m", "pip"}} {
		if exec.CommandContext(ctx, pip[0], append(pip[1:], "--version")...).Run() == nil {
			return pip, nil
		}
	}
	return nil, errors.New("pip is needed, and none was found")
}

// unpack checks the archive's hash and writes the wheel's files and licences to dir.
func (w Wheel) unpack(archive []byte, licences map[string]string, dir string) error {
	if sum := sha256.Sum256(archive); hex.EncodeToString(sum[:]) != w.SHA256 {
		return fmt.Errorf("it has SHA-256 %x, want %s", sum, w.SHA256)
	}
	r, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	if err != nil {
		return err
	}
	for name, from := range licences {
		err := extract(r, from, filepath.Join(dir, name))
		if err != nil && !errors.Is(err, errNotInWheel) {
			return err
		}
	}
	// The library comes last, so that it is never there without what it needs.
	for _, name := range slices.Backward(w.Files) {
		if err := extract(r, name, filepath.Join(dir, path.Base(name))); err != nil {
			return err
		}
	}
	return nil
}

var errNotInWheel = errors.New("it lacks a file")

// extract finds a file by the end of its path, since a wheel may keep its packages
// under NAME.data/purelib/.
func extract(wheel *zip.Reader, name, to string) error {
	i := slices.IndexFunc(wheel.File, func(f *zip.File) bool { return strings.HasSuffix("/"+f.Name, "/"+name) })
	if i < 0 {
		return fmt.Errorf("%w: %s", errNotInWheel, name)
	}
	data, err := fs.ReadFile(wheel, wheel.File[i].Name)
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(to, data)
}
