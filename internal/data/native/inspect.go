package native

import (
	"bytes"
	"debug/elf"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"
)

var errNoFile = errors.New("there is no such file")

// locate returns the files that Linux's loader would try for a name without a
// folder, so that they can be inspected first. If it finds none, and on other
// systems, it returns the name for the loader to look up.
func locate(name string) []string {
	if runtime.GOOS != "linux" || filepath.Base(name) != name {
		return []string{name}
	}
	var paths []string
	for _, dir := range filepath.SplitList(os.Getenv("LD_LIBRARY_PATH")) {
		paths = append(paths, filepath.Join(dir, name))
	}
	// Whatever its version, the loader's cache holds the paths as C strings.
	cache, _ := os.ReadFile("/etc/ld.so.cache")
	for text := range bytes.SplitSeq(cache, []byte{0}) {
		if bytes.HasSuffix(text, []byte("/"+name)) {
			paths = append(paths, string(text))
		}
	}
	for _, pattern := range []string{"/usr/lib/*-linux-gnu", "/usr/lib64", "/usr/lib"} {
		matches, _ := filepath.Glob(filepath.Join(pattern, name))
		paths = append(paths, matches...)
	}
	var found []string
	for _, path := range paths {
		if path, err := filepath.Abs(path); err == nil && !slices.Contains(found, path) {
			if _, err := os.Lstat(path); err == nil {
				found = append(found, path)
			}
		}
	}
	if found == nil {
		return []string{name}
	}
	return found
}

// inspect refuses a file that would crash or hang the loader. Linux's maps a
// library without looking at its length, and the first touch of a missing page
// ends the process. Those of macOS and Windows check for themselves.
func inspect(path string) error {
	if filepath.Base(path) == path {
		return nil // the loader looks it up
	}
	needed, err := inspectFile(path)
	if err != nil {
		return err
	}
	for _, name := range needed {
		sibling := filepath.Join(filepath.Dir(path), name)
		if _, err := inspectFile(sibling); err != nil && !errors.Is(err, errNoFile) {
			return fmt.Errorf("it needs %s, and %w", sibling, err)
		}
	}
	return nil
}

// inspectFile also returns the names of the libraries that the file needs.
func inspectFile(path string) (needed []string, err error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		if target, err := os.Readlink(path); err == nil {
			return nil, fmt.Errorf("it is a link to %s, which is not there", target)
		}
		return nil, errNoFile
	}
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("it is a folder, not the library's file")
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a regular file")
	case info.Size() == 0:
		return nil, errors.New("the file is empty")
	case runtime.GOOS != "linux":
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	magic := make([]byte, len(elf.ELFMAG))
	if _, err := file.ReadAt(magic, 0); err != nil || string(magic) != elf.ELFMAG {
		return nil, errors.New("the file is not a shared library for Linux")
	}
	damaged := fmt.Errorf("the file is cut short or damaged (it has %d bytes)", info.Size())
	f, err := elf.NewFile(file)
	if err != nil {
		return nil, damaged
	}
	for _, p := range f.Progs {
		if size := uint64(info.Size()); p.Filesz > size || p.Off > size-p.Filesz {
			return nil, damaged
		}
	}
	// The loader would say that there is no such file.
	if want, ok := machines[runtime.GOARCH]; ok && f.Machine != want {
		return nil, fmt.Errorf("the file is for another processor (%s)", f.Machine)
	}
	if needed, err = f.ImportedLibraries(); err != nil {
		return nil, damaged
	}
	return needed, nil
}

var machines = map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64}
