package external

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	// An interpreter is not part of the method, and may differ between the
	// nodes of a cluster that must agree on a run's key.
	interpreter = regexp.MustCompile(`(?i)^(python[0-9.]*|py|pypy3?|uv|julia|matlab|octave(-cli)?|rscript|node|(ba|da|z)?sh|env|go|java)(\.exe)?$`)
	sourceFile  = regexp.MustCompile(`(?i)\.(py|pyx|jl|m|r|sh|js|mjs|go|java|jar|so|pyd|dll|dylib|mex\w*)$`)

	// Code with one of these may use a file beside it without naming it.
	computedImport = regexp.MustCompile(`\b(importlib|__import__|runpy|exec\(|eval\(|feval|str2func|readdir|package main)`)
)

// Digest identifies the command and the code it runs, wherever its folder is.
//
// It covers the program unless that is a known interpreter, the files that the
// arguments name, and the code beside them that they may import. A source file
// or folder may be imported if covered code mentions its name, which holds in
// any language and leaves the digest alone when another method is added.
func Digest(c Config) (string, error) {
	if c.inCaller() {
		// A function may depend on anything in its process. The secret is new at
		// each start, so its runs are never reused.
		_, secret, err := findCaller()
		return fmt.Sprintf("%x", sha256.Sum256([]byte(secret))), err
	}
	program, err := locate(c)
	if err != nil {
		return "", err
	}
	if c.Dir, err = filepath.Abs(c.Dir); err != nil {
		return "", err
	}
	var files []string
	interpreted := interpreter.MatchString(filepath.Base(program))
	if !interpreted {
		files = append(files, program)
	}
	for i, arg := range c.Command[1:] {
		path := resolve(c.Dir, arg)
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() {
			files = append(files, path)
		} else if err != nil && interpreted && i == 0 && sourceFile.MatchString(arg) && !strings.Contains(arg, "=") {
			return "", fmt.Errorf("cannot run the script: %w", err)
		}
	}

	s := sources{sums: map[string]string{}, candidates: map[string]bool{}, listed: map[string]bool{}}
	s.list(c.Dir)
	// A module may also be named by an argument, as in "python3 -m mine".
	s.unread = []string{strings.Join(c.Command[1:], " ")}
	if slices.Contains(c.Command, ".") { // as in "go run ."
		s.unread = append(s.unread, "package main")
	}
	for _, path := range files {
		if err := s.add(path); err != nil {
			return "", err
		}
	}
	if err := s.followImports(); err != nil {
		return "", err
	}

	h := sha256.New()
	fmt.Fprintf(h, "%q\n", c.Command)
	for _, sum := range slices.Sorted(maps.Values(s.sums)) {
		fmt.Fprintln(h, sum)
	}
	return fmt.Sprintf("%x", h.Sum(nil)), nil
}

// sources is the growing set of files that a method may run.
type sources struct {
	sums       map[string]string // path → name and checksum
	candidates map[string]bool   // source files and folders beside those
	listed     map[string]bool   // folders whose entries have become candidates
	unread     []string          // code not yet searched for the candidates' names
	read       []string
}

// maxSource is the size past which a file is not searched for names.
const maxSource = 4 << 20

func (s *sources) add(path string) error {
	if _, ok := s.sums[path]; ok {
		return nil
	}
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer closeAll(f)
	h := sha256.New()
	head, err := io.ReadAll(io.TeeReader(io.LimitReader(f, maxSource), h))
	if err == nil {
		_, err = io.Copy(h, f)
	}
	if err != nil {
		return err
	}
	s.sums[path] = fmt.Sprintf("%q %x", filepath.Base(path), h.Sum(nil))
	if code := string(head); !strings.ContainsRune(code, 0) {
		s.unread = append(s.unread, code)
		s.list(filepath.Dir(path))
		// Python looks beside the file that a link points to.
		if target, err := filepath.EvalSymlinks(path); err == nil && isLink(path) {
			s.list(filepath.Dir(target))
		}
	}
	return nil
}

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}

func (s *sources) list(dir string) {
	if s.listed[dir] {
		return
	}
	s.listed[dir] = true
	for _, path := range importable(dir) {
		s.candidates[path] = true
	}
}

// importable returns the source files and the folders in dir, without hidden
// ones and installed packages. The program could not read what this cannot.
func importable(dir string) []string {
	entries, _ := os.ReadDir(dir)
	var paths []string
	for _, e := range entries {
		name := e.Name()
		if name == "pyvenv.cfg" || name == "conda-meta" {
			return nil
		}
		if name[0] == '.' || name == "node_modules" || name == "site-packages" {
			continue
		}
		path := filepath.Join(dir, name)
		mode := e.Type()
		if mode&fs.ModeSymlink != 0 {
			if info, err := os.Stat(path); err == nil {
				mode = info.Mode()
			}
		}
		if mode.IsDir() || mode.IsRegular() && sourceFile.MatchString(name) {
			paths = append(paths, path)
		}
	}
	return paths
}

// followImports adds the candidates that the code mentions, until it mentions
// no more.
func (s *sources) followImports() error {
	for len(s.unread) > 0 {
		s.read, s.unread = append(s.read, s.unread...), nil
		code := strings.Join(s.read, "\n")
		computed := computedImport.MatchString(code)
		for _, path := range slices.Sorted(maps.Keys(s.candidates)) {
			// MATLAB's packages and classes are folders such as +name and @name.
			name, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(path), "+@"), ".")
			// Its folder "private" is on the path unasked.
			if mentions(code, name) || name == "private" || computed && sourceFile.MatchString(path) {
				delete(s.candidates, path)
				if err := s.addTree(path, maxDepth); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// maxDepth bounds the descent into a package, and so also loops of links.
const maxDepth = 6

func (s *sources) addTree(path string, depth int) error {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		if err := s.add(path); !errors.Is(err, fs.ErrPermission) {
			return err
		}
		return nil
	}
	if depth == 0 {
		return nil
	}
	for _, p := range importable(path) {
		if err := s.addTree(p, depth-1); err != nil {
			return err
		}
	}
	return nil
}

// mentions reports whether name occurs in code as a whole word.
func mentions(code, name string) bool {
	inWord := func(i int) bool {
		if i < 0 || i >= len(code) {
			return false
		}
		c := code[i]
		return c == '_' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
	}
	for at := 0; name != ""; at++ {
		i := strings.Index(code[at:], name)
		if i < 0 {
			break
		}
		at += i
		if !inWord(at-1) && !inWord(at+len(name)) {
			return true
		}
	}
	return false
}
