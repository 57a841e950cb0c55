package scaffold

import (
	"bytes"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/tdbench/tdbench/python"
)

// pythonModules names the standard library and a few other modules. A script
// called json.py would be imported in the place of json.
//
//go:embed python-modules.txt
var pythonModules string

func pythonStart(dir, name, source string) (start, error) {
	const clientName = "tdbench.py"
	client, err := python.Files.ReadFile(clientName)
	if err != nil {
		return start{}, err
	}
	example, err := python.Files.ReadFile(source)
	if err != nil {
		return start{}, err
	}
	script := stem(name) + ".py"
	if slices.Contains(strings.Fields(pythonModules), name) {
		script = name + "_method.py"
	}
	interpreter := "python3"
	if runtime.GOOS == "windows" {
		interpreter = "python"
	}
	experiment := stem(name) + ".yaml"

	s := start{
		files: []file{{script, example}},
		next:  fmt.Sprintf("Edit %[1]s, then check it and compare it with the built-in methods:\n  tdbench check --command \"%[2]s %[1]s\"\n  tdbench run %[3]s", script, interpreter, experiment),
	}
	s.add(experiment, "experiment.yaml", blanks{Name: name, Command: fmt.Sprintf("command: [%s, %s], ", interpreter, script)})
	// The methods of one folder share a client.
	if present, err := os.ReadFile(filepath.Join(dir, clientName)); err != nil {
		s.files = append(s.files, file{clientName, client})
	} else if !bytes.Equal(present, client) {
		s.next += "\nThe " + clientName + " that was here differs from this release's, and was kept."
	}
	return s, nil
}
