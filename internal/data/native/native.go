// Package native finds, loads and installs the shared libraries that
// tdbench calls without cgo. Each comes from a pinned wheel on PyPI.
package native

import (
	"cmp"
	"debug/elf"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"sync"

	"github.com/ebitengine/purego"
)

// SiteVariable names the environment variable that lists the folders of
// Python's installed packages. The pip package of tdbench sets it, so that the
// wheels it depends on need no second download.
const SiteVariable = "TDBENCH_SITE_PACKAGES"

// None is the value of a library's variable that does without the library.
const None = "none"

// ErrAbsent is in the error of Load if no library was named and none is there.
var ErrAbsent = errors.New("it is not installed")

var errNoFile = errors.New("there is no such file")

// Library describes a shared library. It is looked for in its variable alone if
// that is set, and otherwise among Python's packages, in the user's cache folder
// and in the system.
type Library struct {
	Name     string   // for messages; in lower case, for the cache folder
	Variable string   // the environment variable that holds its path
	Setup    string   // the command that installs it
	System   []string // file names for the system's loader

	Package, Version string           // the package on PyPI, and the version of the library in it
	PackageVersion   string           // if it is not the library's
	Wheels           map[string]Wheel // by GOOS/GOARCH

	// Licences maps the names under which the cache keeps the licence files to the
	// ends of their paths in a wheel. Not every platform's wheel has them all.
	Licences map[string]string

	// Functions maps each symbol to a pointer to the function variable that is
	// to call it.
	Functions map[string]any
	// Optional is like Functions, but a variable stays nil if its symbol is missing.
	Optional map[string]any
	// Verify, if set, may refuse a library that has all the symbols.
	Verify func() error

	mu     sync.Mutex
	path   string
	faults []error
	failed []string // their paths
}

// Wheel is one platform's build of a package.
type Wheel struct {
	Platform, SHA256 string // as in manylinux2014_x86_64

	// Files are the library and then those that it needs, as paths with slashes
	// from Python's folder of packages. The cache holds them side by side.
	Files []string
}

// Load loads the library, unless it has done so before, and returns its path.
// An error says what to do about it.
func (l *Library) Load() (path string, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.path != "" {
		return l.path, nil
	}
	if os.Getenv(l.Variable) == None {
		return "", fmt.Errorf("cannot load %s: %w, since %s is %q", l.Name, ErrAbsent, l.Variable, None)
	}
	l.faults, l.failed = nil, nil
	for _, c := range l.candidates() {
		err := l.bind(c.path)
		if err == nil {
			l.path = c.path
			return l.path, nil
		}
		if c.named || !errors.Is(err, errNoFile) {
			l.faults = append(l.faults, fmt.Errorf("cannot load %s from %s: %w; %s", l.Name, c.origin, err, c.remedy))
			l.failed = append(l.failed, c.path)
		}
	}
	if len(l.faults) > 0 {
		return "", errors.Join(l.faults...)
	}
	return "", fmt.Errorf("cannot load %s: %w; run `%s` to install it", l.Name, ErrAbsent, l.Setup)
}

// Faults returns an error for each library that was named or present but that
// Load had to pass over. Users must be told of them even if another one loaded.
func (l *Library) Faults() []error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.faults
}

type candidate struct {
	path           string
	origin, remedy string
	named          bool // by the user, so it is a fault if it is not there
}

func (l *Library) candidates() []candidate {
	if name := os.Getenv(l.Variable); name != "" {
		return []candidate{{name, l.Variable + "=" + name, "correct or unset " + l.Variable, true}}
	}
	var all []candidate
	add := func(path, remedy string) {
		all = append(all, candidate{path: path, origin: path, remedy: remedy})
	}
	if w, ok := l.Wheels[platform]; ok {
		for _, site := range filepath.SplitList(os.Getenv(SiteVariable)) {
			if filepath.IsAbs(site) {
				add(filepath.Join(site, w.Files[0]), fmt.Sprintf("run `pip install --force-reinstall %s`", l.requirement()))
			}
		}
		if dir, err := l.cacheDir(); err == nil {
			add(filepath.Join(dir, path.Base(w.Files[0])), fmt.Sprintf("run `%s` to replace it", l.Setup))
		}
	}
	for _, name := range l.System {
		add(name, fmt.Sprintf("run `%s` to install another, or set %s to one", l.Setup, l.Variable))
	}
	return all
}

// requirement names the pinned package to pip.
func (l *Library) requirement() string { return l.Package + "==" + cmp.Or(l.PackageVersion, l.Version) }

const platform = runtime.GOOS + "/" + runtime.GOARCH

func (l *Library) cacheDir() (string, error) {
	dir, err := os.UserCacheDir()
	return filepath.Join(dir, "tdbench", strings.ToLower(l.Name)+"-"+l.Version), err
}

// checkFile leaves a name without a folder to the system's loader.
func checkFile(path string) error {
	if filepath.Base(path) == path {
		return nil
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return errNoFile
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file")
	case runtime.GOOS != "linux":
		return nil
	}
	// Linux's loader ends the process on a file that is cut short.
	file, err := elf.Open(path)
	if err != nil {
		return fmt.Errorf("the file is damaged, or no shared library for Linux (%w)", err)
	}
	return file.Close()
}

func (l *Library) bind(path string) (err error) {
	err = checkFile(path)
	if err != nil {
		return err
	}
	handle, err := open(path)
	if err != nil {
		return err
	}
	defer func() {
		if err != nil {
			release(handle) // or the loader would return it again for a file that replaces it
		}
	}()
	addresses := make(map[string]uintptr, len(l.Functions))
	missing := ""
	for name := range l.Functions {
		addresses[name], err = symbol(handle, name)
		if err != nil && (missing == "" || name < missing) {
			missing = name
		}
	}
	if missing != "" {
		return fmt.Errorf("it has no function %s, so it is another library or too old a version", missing)
	}
	for name, f := range l.Functions {
		purego.RegisterFunc(f, addresses[name])
	}
	for name, f := range l.Optional {
		if address, err := symbol(handle, name); err == nil {
			purego.RegisterFunc(f, address)
		}
	}
	if l.Verify != nil {
		return l.Verify()
	}
	return nil
}

// Environment returns the variables with which a process in another folder, or
// with a bare environment, finds the libraries that this one would.
func Environment() map[string]string {
	env := map[string]string{}
	for _, entry := range os.Environ() {
		name, value, _ := strings.Cut(entry, "=")
		if !strings.HasPrefix(name, "TDBENCH_") {
			continue
		}
		env[name] = value
		if filepath.Base(value) != value && value != "" && name != SiteVariable {
			if _, err := os.Stat(value); err == nil {
				env[name], _ = filepath.Abs(value)
			}
		}
	}
	return env
}
