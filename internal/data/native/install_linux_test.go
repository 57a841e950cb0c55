package native

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// fakePip puts a pip on the path that downloads a wheel with the given library,
// if it is told for which Python, and returns the wheel's hash.
func fakePip(t *testing.T, library []byte) string {
	t.Helper()
	var archive bytes.Buffer
	z := zip.NewWriter(&archive)
	f, err := z.Create("box-1.data/purelib/box/libtrial.so")
	if err != nil {
		t.Fatal(err)
	}
	fmt.Fprintf(f, "%s", library)
	if _, err := z.Create("box/licenses/trial/COPYING"); err != nil {
		t.Fatal(err)
	}
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "box.whl"), archive.Bytes())
	write(t, filepath.Join(dir, "pip3"), []byte(`#!/bin/sh
case "$*" in --version | *"--python-version 3.11 "*" box==7") ;; *) exit 1 ;; esac
while [ $# -gt 0 ]; do [ "$1" = --dest ] && cp "${0%/*}/box.whl" "$2"; shift; done; exit 0
`))
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	return fmt.Sprintf("%x", sha256.Sum256(archive.Bytes()))
}

func TestInstallReplacesADamagedCopy(t *testing.T) {
	whole := systemLibrary(t)
	l := trial(t, fakePip(t, whole))
	cached := filepath.Join(os.Getenv("XDG_CACHE_HOME"), "tdbench", "trial-1", "libtrial.so")
	write(t, cached, whole[:len(whole)/2])
	if _, err := l.Load(); err == nil || !strings.Contains(err.Error(), "run `setup` to replace it") {
		t.Fatalf("the damaged copy gave %v", err)
	}
	if path, err := l.Install(t.Context(), io.Discard); err != nil || path != cached || l.Faults() != nil {
		t.Errorf("got %q, %v, and the faults %v", path, err, l.Faults())
	}
	if _, err := os.Stat(filepath.Join(filepath.Dir(cached), "LICENSE-trial.txt")); err != nil {
		t.Errorf("the licence was not kept: %v", err)
	}
}

func TestInstallChecksTheHash(t *testing.T) {
	fakePip(t, systemLibrary(t))
	l := trial(t, "0123")
	if _, err := l.Install(t.Context(), io.Discard); err == nil || !strings.Contains(err.Error(), "SHA-256") {
		t.Errorf("got %v", err)
	}
	if left, _ := filepath.Glob(filepath.Join(os.Getenv("XDG_CACHE_HOME"), "*", "*", "*")); left != nil {
		t.Errorf("it left %v", left)
	}
}
