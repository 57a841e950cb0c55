package scaffold

import (
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// awkwardNames are valid, and would break a scaffold that used them as they are.
var awkwardNames = []string{
	"a-b", "a_b", "a-1", "a1", "func", "init", "main", "string", "context", "methods", "cli", "testing",
	"my_test", "my_windows", "my_arm64", "doc", "doc-method", "registry", "new", "aux", "null", "json", "tdbench",
	strings.Repeat("x", maxName),
}

func mustWrite(t *testing.T, dir, name, lang string) (written []string, next string) {
	t.Helper()
	written, next, err := Method(dir, name, lang)
	if err != nil {
		t.Fatal(err)
	}
	for i, path := range written {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if filepath.Ext(path) == ".go" {
			if tidy, err := format.Source(content); err != nil || !slices.Equal(tidy, content) {
				t.Errorf("%s is not as gofmt would have it: %v", path, err)
			}
		}
		written[i], _ = filepath.Rel(dir, path)
		written[i] = filepath.ToSlash(written[i])
	}
	return written, next
}

func put(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// run runs a command in dir, without the network. go test does not vet there, since one
// test runs go vet itself.
func run(t *testing.T, dir string, command ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOWORK=off", "GOFLAGS=-buildvcs=false -ldflags=-s -vet=off")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", strings.Join(command, " "), err, out)
	}
	return string(out)
}

// copyCheckout copies parts of the checkout, with go.mod and go.sum, to dir.
func copyCheckout(t *testing.T, dir string, folders ...string) {
	t.Helper()
	for _, folder := range folders {
		if err := os.CopyFS(filepath.Join(dir, folder), os.DirFS(filepath.Join("../../..", folder))); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"go.mod", "go.sum"} {
		content, err := os.ReadFile(filepath.Join("../../..", name))
		if err != nil {
			t.Fatal(err)
		}
		put(t, filepath.Join(dir, name), string(content))
	}
}

func TestRefusals(t *testing.T) {
	for _, test := range []struct{ name, lang, want string }{
		{"", "go", "invalid method name"},
		{"Probe", "go", "invalid method name"},
		{"../probe", "go", "invalid method name"},
		{"2fast", "python", "invalid method name"},
		{"a--b", "go", "invalid method name"},
		{"probe\n", "go", "invalid method name"},
		{strings.Repeat("x", maxName+1), "go", "at most 64"},
		{"subgradient", "go", `there is a method "subgradient" already`},
		{"subgradient", "python", `there is a method "subgradient" already`},
		{"probe", "pyton", `the nearest is "python"`},
		{"kept", "go", "kept.yaml exists already"},
		{"kept", "python", "kept.yaml exists already"},
	} {
		dir := t.TempDir()
		put(t, filepath.Join(dir, "kept.yaml"), "the user's")
		if _, _, err := Method(dir, test.name, test.lang); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q in %s: got %v, want %q", test.name, test.lang, err, test.want)
		}
		entries, _ := os.ReadDir(dir)
		if kept, _ := os.ReadFile(filepath.Join(dir, "kept.yaml")); len(entries) != 1 || string(kept) != "the user's" {
			t.Errorf("%q in %s left %v and %q", test.name, test.lang, entries, kept)
		}
	}
}

func TestEveryNameRegistersInTheTree(t *testing.T) {
	t.Parallel()
	root := t.TempDir()
	copyCheckout(t, root, "methods", "internal/data/suggest", "internal/solver", "internal/data/pricefile", "internal/data/atomicfile", "internal/data/textfile")
	for i, name := range awkwardNames {
		from, want := root, "methods/"
		if i%2 == 1 {
			from, want = filepath.Join(root, "internal"), "../methods/"
		}
		if written, _ := mustWrite(t, from, name, "go"); len(written) != 1 || !strings.HasPrefix(written[0], want) {
			t.Errorf("%s: wrote %v, want one file in %s", name, written, want)
		}
	}
	if _, _, err := Method(root, "a_b", "go"); err == nil || !strings.Contains(err.Error(), "a-b-method.go") {
		t.Errorf("a name that only the source has taken: got %v", err)
	}

	put(t, filepath.Join(root, "main.go"), `package main

import "github.com/tdbench/tdbench/methods"

func main() {
	for _, d := range methods.All() {
		println(d.Name)
	}
}`)
	listed := strings.Fields(run(t, root, "go", "run", "."))
	for _, name := range awkwardNames {
		if !slices.Contains(listed, name) {
			t.Errorf("%s is not among %v", name, listed)
		}
	}
}

func TestEveryNameRunsInOnesOwnModule(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "my bench")
	written, _ := mustWrite(t, dir, "probe", "go")
	if want := []string{"probe.go", "probe_test.go", "probe.yaml", "main.go", "go.mod", "go.sum"}; !slices.Equal(written, want) {
		t.Errorf("wrote %v, want %v", written, want)
	}
	for _, name := range awkwardNames {
		if written, _ := mustWrite(t, dir, name, "go"); len(written) != 3 {
			t.Errorf("a further method wrote %v", written)
		}
	}
	run(t, dir, "go", "vet")
	run(t, dir, "go", "build", "-o", "bench.exe")
	for _, name := range awkwardNames {
		run(t, dir, filepath.Join(dir, "bench.exe"), "check", stem(name)+".yaml")
	}
	out := run(t, dir, filepath.Join(dir, "bench.exe"), "solve", "--case", "illustrative", "--method", "my_test", "--param", "step=0.1", "--gap", "0.01", "--json")
	if !strings.Contains(out, `"converged"`) {
		t.Errorf("the method did not converge:\n%s", out)
	}
}

func TestExistingCodeIsLeftToTheUser(t *testing.T) {
	for source, want := range map[string]string{
		"package main\nfunc main() {}\nvar probeMethod int": "Have your main call cli.Main()",
		"package lab\nvar probeMethod int":                  "Import package lab",
	} {
		dir := t.TempDir()
		put(t, filepath.Join(dir, "go.mod"), "module lab\n")
		put(t, filepath.Join(dir, "lab.go"), source)
		written, next := mustWrite(t, dir, "probe", "go")
		if len(written) != 3 || !strings.Contains(next, want) || !strings.Contains(next, "go mod edit -require=") {
			t.Errorf("wrote %v and advised:\n%s", written, next)
		}
		if code, _ := os.ReadFile(filepath.Join(dir, "probe.go")); !strings.Contains(string(code), "type probeMethod2 struct") {
			t.Errorf("the type clashes with the user's variable:\n%s", code)
		}
	}
}

func TestTheUserCanNameTheClone(t *testing.T) {
	clone, dir := filepath.Join(t.TempDir(), "a clone"), t.TempDir()
	copyCheckout(t, clone)
	t.Setenv("TDBENCH_SOURCE", clone)
	mustWrite(t, dir, "probe", "go")
	if got := run(t, dir, "go", "list", "-m", "-f", "{{.Dir}}", modulePath); strings.TrimSpace(got) != clone {
		t.Errorf("the module uses %s, want %s", got, clone)
	}

	// The module would panic at its start if the clone had the name too.
	put(t, filepath.Join(clone, "methods", "new.go"), `package methods; func init() { Register("later", "", nil) }`)
	if _, _, err := Method(dir, "later", "go"); err == nil || !strings.Contains(err.Error(), "new.go") {
		t.Errorf("a name that the clone has taken: got %v", err)
	}
}

func TestWithoutACloneTheStepsAreGiven(t *testing.T) {
	var s start
	advice := strings.Join(s.require(module{}, module{}), "\n")
	if len(s.files) > 0 || !strings.Contains(advice, "go mod init") || !strings.Contains(advice, "-replace="+modulePath+"=/path/to/tdbench") {
		t.Errorf("wrote %d files and advised:\n%s", len(s.files), advice)
	}
}

func TestPythonFiles(t *testing.T) {
	dir := t.TempDir()
	for _, test := range [][]string{
		{"probe", "probe.py", "probe.yaml", "tdbench.py"},
		{"json", "json_method.py", "json.yaml"},
		{"tdbench", "tdbench_method.py", "tdbench.yaml"},
	} {
		if written, _ := mustWrite(t, dir, test[0], "python"); !slices.Equal(written, test[1:]) {
			t.Errorf("wrote %v, want %v", written, test[1:])
		}
	}
	if code, _ := os.ReadFile(filepath.Join(dir, "probe.py")); strings.Count(string(code), "\n") >= 40 {
		t.Error("the example has 40 lines or more")
	}
	put(t, filepath.Join(dir, "tdbench.py"), "edited")
	if _, next := mustWrite(t, dir, "other", "python"); !strings.Contains(next, "was kept") {
		t.Errorf("advised:\n%s", next)
	}
}
