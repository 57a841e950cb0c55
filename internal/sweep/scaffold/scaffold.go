// Package scaffold writes the working start of a new method.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"text/template"

	"github.com/tdbench/tdbench/internal/data/suggest"
	"github.com/tdbench/tdbench/methods"
)

//go:embed templates
var templateFiles embed.FS

var templates = template.Must(template.ParseFS(templateFiles, "templates/*"))

var (
	// validName is the rule of methods.Register.
	validName = regexp.MustCompile(`^[a-z][a-z0-9]*([-_][a-z0-9]+)*$`)

	// Windows keeps these file names for devices, and so Go modules ban them.
	deviceName = regexp.MustCompile(`^(con|prn|aux|nul|com[0-9]|lpt[0-9])$`)
)

const maxName = 64

// Method writes a method called name, in the language "go" or "python", for a
// user whose working folder is dir. It returns the files' paths, which start
// with dir, and advice on what to run next.
//
// It overwrites nothing, and writes either all the files or none.
func Method(dir, name, lang string) (written []string, next string, err error) {
	return write(dir, name, lang, plain)
}

// MethodWithAgent is Method for one that has code of its own at the DSOs.
func MethodWithAgent(dir, name, lang string) (written []string, next string, err error) {
	return write(dir, name, lang, withAgent)
}

// example names a method's source in each language.
type example struct{ goTemplate, pythonFile string }

var (
	plain     = example{"method.go", "example.py"}
	withAgent = example{"agent.go", "example_agent.py"}
)

func write(dir, name, lang string, from example) (written []string, next string, err error) {
	if !validName.MatchString(name) || len(name) > maxName {
		return nil, "", fmt.Errorf("invalid method name %q: start with a lower-case letter, go on with lower-case letters, "+
			"digits and single hyphens or underscores between them, and use at most %d characters", name, maxName)
	}
	if _, err := methods.Lookup(name); err == nil {
		return nil, "", fmt.Errorf("there is a method %q already; choose another name", name)
	}
	abs, err := filepath.Abs(dir)
	if err != nil {
		return nil, "", err
	}
	var s start
	switch lang {
	case "go":
		s, err = goStart(abs, name, from.goTemplate)
	case "python":
		s, err = pythonStart(abs, name, from.pythonFile)
	default:
		err = suggest.Unknown("language", lang, []string{"go", "python"})
	}
	if err != nil {
		return nil, "", err
	}
	if written, err = s.write(dir); err != nil {
		return nil, "", err
	}
	return written, s.next, nil
}

// start is what one language's scaffold consists of.
type start struct {
	files []file
	next  string
}

type file struct {
	path    string // from the user's folder
	content []byte
}

// blanks are the values that the templates take.
type blanks struct {
	Name    string
	Package string
	API     string // "methods." outside that package
	Type    string
	Test    string
	Command string // the experiment's entry for an external method
}

// YAMLName quotes the names that YAML would not take for text.
func (b blanks) YAMLName() string {
	if slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off", "y", "n"}, b.Name) {
		return strconv.Quote(b.Name)
	}
	return b.Name
}

func (s *start) add(path, templateName string, b blanks) {
	var buf bytes.Buffer
	if err := templates.ExecuteTemplate(&buf, templateName+".tmpl", b); err != nil {
		panic(err) // no input can cause this
	}
	s.files = append(s.files, file{path, buf.Bytes()})
}

func (s *start) write(dir string) (written []string, err error) {
	if err := os.MkdirAll(filepath.Clean(dir), 0o777); err != nil {
		return nil, err
	}
	for _, f := range s.files {
		path := filepath.Join(dir, f.path)
		out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			written = append(written, path)
			_, err = out.Write(f.content)
			err = errors.Join(err, out.Close())
		}
		if errors.Is(err, fs.ErrExist) {
			err = fmt.Errorf("%s exists already; choose another name or folder", path)
		}
		if err != nil {
			for _, path := range written {
				err = errors.Join(err, os.Remove(path))
			}
			return nil, err
		}
	}
	return written, nil
}

// stem returns name as the start of a file name.
func stem(name string) string {
	if deviceName.MatchString(name) {
		return name + "-method"
	}
	return name
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
