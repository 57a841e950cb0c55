// Package atomicfile writes files so that a reader, a crash or a full disk
// finds either the old contents or the new, never a part.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const tempPrefix = ".tdbench-tmp-"

// Write replaces the file at path with what write produces. If write or the
// disk fails, the old file stays as it was. The folder must exist.
func Write(path string, write func(io.Writer) error) error {
	if err := replace(path, write); err != nil {
		// The temporary file's name would only confuse.
		if pe, ok := errors.AsType[*fs.PathError](err); ok && IsTemp(pe.Path) {
			err = pe.Err
		} else if le, ok := errors.AsType[*os.LinkError](err); ok && IsTemp(le.Old) {
			err = le.Err
		}
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}

// WriteBytes is like [Write] for contents that are already in memory.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// IsTemp reports whether path names one of Write's temporary files, which a
// killed process leaves behind.
func IsTemp(path string) bool {
	return strings.HasPrefix(filepath.Base(path), tempPrefix)
}

func replace(path string, write func(io.Writer) error) error {
	// Unlike os.CreateTemp, this leaves the permissions to the umask.
	temp := filepath.Join(filepath.Dir(path), tempPrefix+rand.Text())
	f, err := os.OpenFile(temp, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	defer func() { _, _ = f.Close(), os.Remove(temp) }() // both are done already if all went well

	buf := bufio.NewWriter(f)
	if err := write(buf); err != nil {
		return err
	}
	if err := buf.Flush(); err != nil {
		return err
	}
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.Close(); err != nil {
		return err
	}
	return os.Rename(temp, path)
}
